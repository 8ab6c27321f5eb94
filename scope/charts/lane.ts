import type { Mark } from '../../nodes/scope/protocol';
import { AutoScale, type Range } from '../data/auto-scale';
import type { Span } from '../data/clocks';
import { type Curve, decimate } from '../data/decimate';
import { type Paper, paperFor } from '../data/paper';
import { type Trace, indicesIn, valueAt } from '../data/traces';
import { element } from '../dom';
import { formatDuration, formatTime, formatToStep, withUnit } from '../format';
import { traceColour } from '../look';
import { drawGaps, drawPaper } from './backdrop';
import { drawBars } from './bars';
import { Caption, type CaptionItem } from './caption';
import { Chart } from './chart';
import { MarkLayer, drawProbes } from './marks';
import type { Pen } from './pen';

const TIME_STEPS = [
  1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800,
];
/** Sharp turns for each pixel of width: a trace turns dense above one figure and back below another, so it does not flicker. */
const DENSE = { above: 0.25, below: 0.15 };

const SAMPLES_FOR_BARS = 12;

let scratch = new Float64Array(0);

export interface LaneScene {
  traces: Trace[];
  curves: Curve[];
  marks?: Map<Trace, Mark[]>;
  span: Span;
  /** What the scale is to fit; without it, the scale holds. */
  extent?: Range;
  paper: boolean;
  /** The times of the two cursors, or of the pointer. */
  probes: number[];
  gutter: number;
  noteOf(trace: Trace): string;
}

function turnsPerPixel(pen: Pen, { y }: Curve): number {
  const pixel = (pen.unit * (pen.yRange[1] - pen.yRange[0])) / pen.box.height;
  let turns = 0;
  for (let i = 2; i < y.length; i++) if ((y[i] - y[i - 1]) * (y[i - 1] - y[i - 2]) < -pixel * pixel) turns++;
  return (turns * pen.unit) / pen.box.width;
}

function readout(trace: Trace, probes: number[], step: number): string {
  const values = probes.map((seconds) => valueAt(trace, seconds));
  const text = (value: number): string => (Number.isNaN(value) ? '–' : formatToStep(value, step));
  if (values.length < 2) return values.map(text).join();
  const [a, b] = values;
  return `A ${text(a)}   B ${text(b)}   Δ ${withUnit(text(b - a), Number.isNaN(b - a) ? '' : trace.unit)}`;
}

function squareOf({ seconds, amplitude }: Paper, unit: string): CaptionItem {
  return {
    shape: 'square',
    note: `${formatDuration(seconds)} × ${withUnit(formatToStep(amplitude, amplitude), unit)}`,
  };
}

/** One plot against time, with one trace or several. */
export class Lane {
  readonly chart: Chart;
  readonly root: HTMLElement;
  readonly scale = new AutoScale();
  private readonly caption = new Caption();
  private readonly marks = new MarkLayer();
  private readonly dense = new Set<string>();

  constructor(timeAxis: boolean, onResize: () => void) {
    this.chart = new Chart({ formatX: timeAxis ? formatTime : undefined, xSteps: TIME_STEPS }, onResize);
    this.root = element('div', timeAxis ? 'lane with-axis' : 'lane', this.caption.root, this.chart.root);
  }

  /** A trace within `span`, with about two points for each pixel. */
  curveOf({ stream, channel }: Trace, span: Span): Curve {
    const { fs } = stream.info;
    const size = Math.ceil(((span.to - span.from) * fs) / this.chart.size.width);
    const { from, to } = indicesIn(stream, { from: span.from - size / fs, to: span.to + size / fs });
    if (scratch.length < to - from) scratch = new Float64Array(2 * (to - from));
    const curve = decimate(stream.store.read(channel, from, to, scratch), from, size);
    for (let i = 0; i < curve.x.length; i++) curve.x[i] /= fs;
    return curve;
  }

  show(scene: LaneScene, now: number): void {
    const { traces, curves, span, probes, gutter } = scene;
    const [{ unit }] = traces;
    this.marks.take(traces, scene.marks);
    const fitted = this.marks.makeRoom(this.scale.follow(scene.extent, now), this.chart.size.height);
    const paper = scene.paper ? paperFor(span.to - span.from, fitted, unit, this.chart.size) : undefined;
    const y = paper?.y ?? fitted;
    const paint = (pen: Pen): void => {
      if (paper) drawPaper(pen, paper);
      for (const curve of curves) drawGaps(pen, curve);
      this.drawTraces(pen, traces, curves);
      this.marks.draw(pen);
      drawProbes(pen, traces, probes);
    };
    this.chart.show({ x: [span.from, span.to], y, yStep: paper?.amplitude, gutter, paint });

    // For tests and the benchmark, which cannot read an axis.
    Object.assign(this.root.dataset, span);

    const step = 10 ** Math.floor(Math.log10((y[1] - y[0]) / 200));
    const items = traces.map((trace) => ({
      label: trace.label,
      colour: trace.colour,
      note: [unit, scene.noteOf(trace)].filter(Boolean).join(' · '),
      value: readout(trace, probes, step),
    }));
    this.caption.show(items, [...this.marks.legend, ...(paper ? [squareOf(paper, unit)] : [])]);
  }

  destroy(): void {
    this.chart.destroy();
  }

  /** Noise gets a hairline, and lies pale behind the other traces, so that it hides none of them. */
  private drawTraces(pen: Pen, traces: Trace[], curves: Curve[]): void {
    traces.forEach(({ key, colour, stream }, k) => {
      const turns = turnsPerPixel(pen, curves[k]);
      if (turns > DENSE.above) this.dense.add(key);
      if (turns < DENSE.below) this.dense.delete(key);
      if (!this.dense.has(key)) return;
      const samplesPerPixel = ((pen.xRange[1] - pen.xRange[0]) * stream.info.fs * pen.unit) / pen.box.width;
      const opacity = traces.length > 1 ? 0.45 : 1;
      if (samplesPerPixel >= SAMPLES_FOR_BARS) drawBars(pen, curves[k], traceColour(colour), opacity);
      else pen.hairline(curves[k], traceColour(colour), opacity);
    });
    traces.forEach(({ key, colour }, k) => {
      if (!this.dense.has(key)) pen.line(curves[k], traceColour(colour), this.dense.size > 0 ? 1.9 : 1.5);
    });
  }
}
