import { clamp } from '../../lib/dsp/statistics';
import { welch } from '../../lib/dsp/welch';
import { extentOf } from '../data/auto-scale';
import { type Trace, samplesIn } from '../data/traces';
import { element, setText } from '../dom';
import { formatToStep, formatValue } from '../format';
import { look, traceColour } from '../look';
import { type Analysis, Figure, type Subject, Throttled } from './analysis';

const REFRESH_MS = 250;
const SEGMENT = { shortest: 16, longest: 2048 };
const MOST_SAMPLES = 2 ** 18;
const DEPTH_DB = 80;
const BANDS_HZ = [500, 150, 70, 20, 5];

interface Spectrum {
  trace: Trace;
  step: number;
  x: Float64Array;
  y: Float64Array;
}

function spectrumOf(trace: Trace, samples: Float64Array): Spectrum[] {
  // A quarter of the window gives at least seven segments to average; between gaps, shorter ones may have to do.
  const segment = clamp(2 ** Math.floor(Math.log2(samples.length / 4)), SEGMENT.shortest, SEGMENT.longest);
  const { fs } = trace.stream.info;
  const power = welch(samples, fs, segment) ?? welch(samples, fs, Math.max(SEGMENT.shortest, segment / 4));
  if (!power) return [];
  const { density, step } = power;
  const decibels = density.map((value) => (value > 0 ? 10 * Math.log10(value) : NaN));
  return [{ trace, step, x: density.map((_, k) => k * step), y: decibels }];
}

/** The power spectra of the stretch in view. */
export class SpectrumView implements Analysis {
  readonly root: HTMLElement;
  private readonly figure: Figure;
  private readonly note = element('span');
  private readonly band = element('select');
  private readonly spectra = new Throttled<Spectrum[]>(REFRESH_MS);
  /** The pointer's place, as a share of the width. */
  private pointer?: number;

  constructor(redraw: () => void) {
    this.figure = new Figure({ formatX: (value, step) => `${formatToStep(value, step)} Hz` }, redraw);
    this.band.append(new Option('all', 'Infinity'), ...BANDS_HZ.map((top) => new Option(`to ${top} Hz`, `${top}`)));
    this.band.onchange = redraw;
    const foot = element('div', 'analysis-foot', this.note, element('label', 'control', 'Band', this.band));
    this.root = element('div', 'analysis', element('div', 'figures', this.figure.root), foot);
    const { area } = this.figure.chart;
    area.onpointermove =
      area.onpointerdown =
      area.onpointerleave =
        ({ type, offsetX }) => {
          this.pointer = type === 'pointerleave' ? undefined : offsetX / area.clientWidth;
          redraw();
        };
  }

  show({ traces, spanOf, revision }: Subject, now: number): boolean {
    const spectra = this.spectra.get(revision, now, () =>
      traces.flatMap((trace) =>
        spectrumOf(trace, samplesIn(trace, spanOf(trace)).subarray(-MOST_SAMPLES / traces.length)),
      ),
    );
    const top = Math.min(Number(this.band.value), Math.max(...traces.map(({ stream }) => stream.info.fs / 2)));
    if (this.figure.isDue(spectra, top, this.pointer)) this.draw(spectra, top, now);
    return this.figure.scale.unsettled || this.spectra.stale;
  }

  destroy(): void {
    this.figure.destroy();
  }

  private draw(spectra: Spectrum[], top: number, now: number): void {
    const { chart, caption, scale } = this.figure;
    const extent = extentOf(spectra.map(({ y, step }) => y.subarray(1, top / step + 1)));
    const hertz = this.pointer === undefined ? undefined : this.pointer * top;
    chart.show({
      x: [0, top],
      y: scale.follow(extent && [Math.max(extent[0], extent[1] - DEPTH_DB), extent[1]], now),
      paint(pen) {
        for (const spectrum of spectra) {
          const crowded = top / spectrum.step > chart.size.width;
          const colour = traceColour(spectrum.trace.colour);
          if (crowded) pen.hairline(spectrum, colour);
          else pen.line(spectrum, colour, 1.4);
        }
        if (hertz !== undefined) pen.upright(pen.x(hertz), look.colours.muted);
      },
    });
    caption.show(
      spectra.map(({ trace, y, step }) => ({
        label: trace.label,
        colour: trace.colour,
        value: hertz === undefined ? '' : `${formatValue(y[Math.round(hertz / step)] ?? NaN)} dB`,
      })),
    );
    if (spectra.length === 0) return setText(this.note, 'Too few samples in view');
    const [unit, otherUnit] = new Set(spectra.map(({ trace }) => trace.unit));
    const detail = hertz === undefined ? `${formatValue(spectra[0].step)} Hz bins` : `at ${formatValue(hertz)} Hz`;
    setText(this.note, `Welch, dB re 1 ${(otherUnit === undefined && unit) || 'unit'}²/Hz · ${detail}`);
  }
}
