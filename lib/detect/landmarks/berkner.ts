// The exact Berkner transform and its maxima lines (Gumery et al. 2008, equations 3 to 6). Time grows with the number
// of samples times the largest scale, so this is for short signals, and the oracle for the fast path.
import { InputError } from '../../signal/errors';
import { type ScaleRange, berknerWavelet, centreOf, sigmaOf } from './scales';

/** A chain of maxima (`sign` 1) or minima (-1) of the transform across scales. */
export interface MaximaLine {
  /** Where it stands at the finest scale. */
  origin: number;
  sign: number;
  /** One for each scale of the range at which it is a modulus maximum, finest first. */
  points: { scale: number; at: number; coefficient: number }[];
}

/** Beyond this many standard deviations a binomial window is below rounding error. */
const PADDING_SIGMAS = 9;

/** The transform of a signal that goes on at its end values, one scale at a time. */
class Recurrence {
  readonly padding: number;
  scale = 0;
  values: Float64Array;
  previous: Float64Array;

  constructor(
    signal: ArrayLike<number>,
    private readonly moment: number,
    largest: number,
  ) {
    if (![moment, largest].every((value) => Number.isInteger(value) && value >= 0)) {
      throw new InputError(`The moment is ${moment} and the scale ${largest}`, 'Give whole numbers from 0 up');
    }
    this.padding = Math.ceil(PADDING_SIGMAS * sigmaOf(largest)) + moment + 2;
    const difference = berknerWavelet(0, moment);
    const sample = (k: number) => signal[Math.min(signal.length - 1, Math.max(0, k - this.padding - (moment >> 1)))];
    this.values = new Float64Array(signal.length + 2 * this.padding).map((_, k) =>
      difference.reduce((total, tap, j) => total + tap * sample(k + j), 0),
    );
    this.previous = this.values.slice();
  }

  /** Equation 6. It averages with the left and right neighbour in turn, and returns which (-1 or 1). */
  step(): number {
    const { values: source, previous: target } = this;
    const side = (++this.scale + this.moment) % 2 === 0 ? -1 : 1;
    for (let k = 1; k < source.length - 1; k++) target[k] = (source[k] + source[k + side]) / 2;
    this.values = target;
    this.previous = source;
    return side;
  }
}

/** The coefficients at one scale. Where `scale + moment` is odd, coefficient k stands at sample k + ½. */
export function berknerTransform(signal: ArrayLike<number>, scale: number, moment: number): Float64Array {
  const recurrence = new Recurrence(signal, moment, scale);
  while (recurrence.scale < scale) recurrence.step();
  return recurrence.values.slice(recurrence.padding, recurrence.padding + signal.length);
}

/** The lines that reach into the range of scales, in the order of their origins. */
export function maximaLines(signal: ArrayLike<number>, { moment, from, to }: ScaleRange): MaximaLine[] {
  const recurrence = new Recurrence(signal, moment, to);
  const { padding } = recurrence;
  const families = [1, -1].map((sign) => ({
    sign,
    origins: new Int32Array(recurrence.values.length).map((_, k) => k - padding),
    lines: new Map<number, MaximaLine>(),
  }));
  while (recurrence.scale < to) {
    const side = recurrence.step();
    const { scale, values, previous } = recurrence;
    for (const { sign, origins, lines } of families) {
      inherit(origins, previous, side, sign);
      for (let k = 1; scale >= from && k < values.length - 1; k++) {
        if (!isModulusMaximum(values[k - 1], values[k], values[k + 1], sign)) continue;
        const line = lines.get(origins[k]) ?? { origin: origins[k] + centreOf(0, moment), sign, points: [] };
        line.points.push({ scale, at: k - padding + centreOf(scale, moment), coefficient: values[k] });
        lines.set(origins[k], line);
      }
    }
  }
  return families
    .flatMap(({ lines }) => [...lines.values()])
    .filter(({ origin }) => origin >= 0 && origin < signal.length)
    .sort((a, b) => a.origin - b.origin);
}

export function isModulusMaximum(before: number, value: number, after: number, sign: number): boolean {
  return sign * value > 0 && sign * value > sign * before && sign * value >= sign * after;
}

/** A maximum of the averages comes from the larger of its two terms, which was a maximum itself. */
function inherit(origins: Int32Array, terms: Float64Array, side: number, sign: number): void {
  const last = terms.length - 2;
  for (let k = side > 0 ? 1 : last; k >= 1 && k <= last; k += side) {
    if (sign * terms[k + side] > sign * terms[k]) origins[k] = origins[k + side];
  }
}
