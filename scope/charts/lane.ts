import { AutoScale, type Range } from '../data/auto-scale';
import type { Span } from '../data/clocks';
import { type Curve, decimate } from '../data/decimate';
import { paperFor } from '../data/paper';
import { type Trace, indicesIn, marksOn, valueAt } from '../data/traces';
import { element } from '../dom';
import { formatDuration, formatTime, formatToStep, withUnit } from '../format';
import { traceColour } from '../look';
import { drawGaps, drawPaper } from './backdrop';
import { Caption } from './caption';
import { Chart } from './chart';
import { drawMarks, drawProbes } from './marks';
import type { Pen } from './pen';

const TIME_STEPS = [
  1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800,
];
/** By the ink that it takes, a trace turns dense above one figure and back below another, so that it does not flicker. */
const DENSE_INK = { above: 12, below: 8 };

let scratch = new Float64Array(0);

export interface LaneScene {
  traces: Trace[];
  curves: Curve[];
  /** All traces in view, which decides where their marks go; empty for no marks. */
  markedTraces: Trace[];
  span: Span;
  /** What the scale is to fit; without it, the scale holds. */
  extent?: Range;
  paper: boolean;
  /** The times of the two cursors, or of the pointer. */
  probes: number[];
  gutter: number;
  noteOf(trace: Trace): string;
}

/** How many times its plot's width the pen travels up and down along a curve. */
function inkOf(pen: Pen, { y }: Curve): number {
  let travel = 0;
  for (let i = 1; i < y.length; i++) travel += Math.abs(y[i] - y[i - 1]) || 0;
  return (travel * pen.box.height) / (pen.yRange[1] - pen.yRange[0]) / pen.box.width;
}

function readout(trace: Trace, probes: number[], step: number): string {
  const values = probes.map((seconds) => valueAt(trace, seconds));
  const text = (value: number): string => (Number.isNaN(value) ? '–' : formatToStep(value, step));
  if (values.length < 2) return values.map(text).join();
  const [a, b] = values;
  return `A ${text(a)}   B ${text(b)}   Δ ${withUnit(text(b - a), trace.unit)}`;
}

/** One plot against time, with one trace or several. */
export class Lane {
  readonly chart: Chart;
  readonly root: HTMLElement;
  readonly scale = new AutoScale();
  private readonly caption = new Caption();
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
    const fitted = this.scale.follow(scene.extent, now);
    const paper = scene.paper ? paperFor(span.to - span.from, fitted, unit, this.chart.size) : undefined;
    const y = paper?.y ?? fitted;
    const paint = (pen: Pen): void => {
      if (paper) drawPaper(pen, paper);
      for (const curve of curves) drawGaps(pen, curve);
      this.drawTraces(pen, traces, curves);
      for (const trace of scene.markedTraces.length > 0 ? traces : []) {
        drawMarks(pen, trace, marksOn(trace, scene.markedTraces, span));
      }
      drawProbes(pen, traces, probes);
    };
    this.chart.show({ x: [span.from, span.to], y, yStep: paper?.amplitude, gutter, paint });

    const step = 10 ** Math.floor(Math.log10((y[1] - y[0]) / 200));
    const items = traces.map((trace) => ({
      label: trace.label,
      colour: trace.colour,
      note: [unit, scene.noteOf(trace)].filter(Boolean).join(' · '),
      value: readout(trace, probes, step),
    }));
    if (!paper) return this.caption.show(items);
    const height = withUnit(formatToStep(paper.amplitude, paper.amplitude), unit);
    this.caption.show([...items, { label: '', note: `□ ${formatDuration(paper.seconds)} × ${height}` }]);
  }

  destroy(): void {
    this.chart.destroy();
  }

  /** Noise gets a hairline, and lies behind the other traces, so that it hides none of them. */
  private drawTraces(pen: Pen, traces: Trace[], curves: Curve[]): void {
    traces.forEach(({ key }, k) => {
      const ink = inkOf(pen, curves[k]);
      if (ink > DENSE_INK.above) this.dense.add(key);
      if (ink < DENSE_INK.below) this.dense.delete(key);
    });
    for (const dense of [true, false]) {
      traces.forEach(({ key, colour }, k) => {
        if (this.dense.has(key) !== dense) return;
        pen.line(curves[k], traceColour(colour), dense ? pen.hairline : 1.5, dense && traces.length > 1 ? 0.6 : 1);
      });
    }
  }
}
