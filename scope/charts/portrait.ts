import { type Range, extentOf } from '../data/auto-scale';
import { type Trace, samplesIn } from '../data/traces';
import { Keyed, element, setChildren, setText } from '../dom';
import { formatDuration, formatToStep } from '../format';
import { traceColour } from '../look';
import { type Analysis, Figure, MOST_FIGURES, type Subject } from './analysis';

const MOST_POINTS = 4000;
/** About a quarter of a QRS complex, which opens its loop widest. */
const USUAL_DELAY_MS = 20;
const LONGEST_DELAY_MS = 200;

function showOrbit(
  { chart, caption, scale }: Figure,
  trace: Trace,
  samples: Float64Array,
  lag: number,
  now: number,
): void {
  const recent = samples.subarray(-MOST_POINTS - lag);
  const orbit = { x: recent.subarray(lag), y: recent.subarray(0, -lag) };
  const [low, high] = scale.follow(extentOf([recent]), now);
  // Both axes have the same scale, so that a circle is round.
  const { width, height } = chart.size;
  const around = (pixels: number): Range => {
    const half = ((high - low) / 2) * (pixels / Math.min(width, height));
    return [(low + high) / 2 - half, (low + high) / 2 + half];
  };
  chart.show({
    x: around(width),
    y: around(height),
    paint(pen) {
      const colour = traceColour(trace.colour);
      pen.hairline(orbit, colour, 0.7);
      pen.dot(pen.x(orbit.x.at(-1) ?? NaN), pen.y(orbit.y.at(-1) ?? NaN), 3.5, colour);
    },
  });
  caption.show([{ label: trace.label, colour: trace.colour, note: trace.unit }]);
}

/** Each trace against itself a moment earlier: the delay embedding that the S index works in. */
export class PortraitView implements Analysis {
  readonly root: HTMLElement;
  private readonly grid = element('div', 'figures square');
  private readonly figures = new Keyed<Figure>();
  private readonly delay = element('input');
  private readonly delayText = element('output');

  constructor(private readonly redraw: () => void) {
    Object.assign(this.delay, { type: 'range', min: 1, max: LONGEST_DELAY_MS, value: USUAL_DELAY_MS, oninput: redraw });
    const control = element('label', 'control', 'τ', this.delay, this.delayText);
    const foot = element('div', 'analysis-foot', element('span', '', 'x(t − τ) against x(t)'), control);
    this.root = element('div', 'analysis', this.grid, foot);
  }

  show({ traces, spanOf }: Subject, now: number): boolean {
    const shown = traces.slice(0, MOST_FIGURES);
    const figures = this.figures.sync(
      shown,
      ({ key }) => key,
      () => new Figure({ formatX: formatToStep }, this.redraw),
    );
    setChildren(
      this.grid,
      figures.map(({ root }) => root),
    );
    const lagOf = ({ stream }: Trace): number =>
      Math.max(1, Math.round((this.delay.valueAsNumber * stream.info.fs) / 1000));
    shown.forEach((trace, k) => showOrbit(figures[k], trace, samplesIn(trace, spanOf(trace)), lagOf(trace), now));
    setText(this.delayText, formatDuration(Number((lagOf(shown[0]) / shown[0].stream.info.fs).toPrecision(2))));
    return figures.some(({ scale }) => scale.unsettled);
  }

  destroy(): void {
    this.figures.clear();
  }
}
