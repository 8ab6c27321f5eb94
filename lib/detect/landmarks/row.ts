import { clamp, peakOffset } from '../../dsp/statistics';
import { isModulusMaximum } from './berkner';
import type { Rung } from './ladder';

/** A maxima line, reduced to what equation 8 needs. */
export interface Line {
  origin: number;
  sign: number;
  /** The sum of h(N) along it. */
  weight: number;
}

/** A coefficient this small beside its terms is rounding error. */
const ROUNDING = 1e-12;

/** A rung's coefficients: number k reads `data` from k - `first` on. */
export interface Row {
  rung: Rung;
  data: Float64Array;
  first: number;
  /** Room for a hop's coefficients. */
  values: Float64Array;
}

function coefficient(data: Float64Array, taps: Float64Array, from: number): number {
  let total = 0;
  for (let j = 0; j < taps.length; j++) total += taps[j] * data[from + j];
  return total;
}

/** Four coefficients at a time, which share their taps and samples. Beyond `count` the results mean nothing. */
function coefficients(data: Float64Array, taps: Float64Array, from: number, count: number, target: Float64Array): void {
  for (let k = 0; k < count; k += 4) {
    let i = from + k;
    let x0 = data[i++];
    let x1 = data[i++];
    let x2 = data[i++];
    let c0 = 0;
    let c1 = 0;
    let c2 = 0;
    let c3 = 0;
    for (let j = 0; j < taps.length; j++) {
      const tap = taps[j];
      const x3 = data[i++];
      c0 += tap * x0;
      c1 += tap * x1;
      c2 += tap * x2;
      c3 += tap * x3;
      x0 = x1;
      x1 = x2;
      x2 = x3;
    }
    target[k] = c0;
    target[k + 1] = c1;
    target[k + 2] = c2;
    target[k + 3] = c3;
  }
}

/** A line for each modulus maximum among coefficients `from` up to `to`. */
export function scan({ rung, data, first, values }: Row, from: number, to: number): Line[] {
  const { taps, step, centre, weight, lead, largestTap } = rung;
  const found: Line[] = [];
  const start = (from - 1 - first) | 0;
  const count = (to - from + 2) | 0;
  coefficients(data, taps, start, count, values);
  for (let k = 1; k < count - 1; k++) {
    const sign = values[k] > 0 ? 1 : -1;
    if (!isModulusMaximum(values[k - 1], values[k], values[k + 1], sign)) continue;
    const offset = peakOffset(values[k - 1], values[k], values[k + 1]);
    const top = sign * (values[k] + 0.25 * offset * (values[k + 1] - values[k - 1]));
    if (top <= ROUNDING * largestTap * Math.abs(data[start + k + lead])) continue;
    found.push({ origin: (first + start + k + offset + centre) * step, sign, weight: weight * top });
  }
  return found;
}

/** Moves each line uphill to the top between samples, staying within coefficients `low` to `high`. */
export function climb({ rung, data, first, values }: Row, lines: Line[], low: number, high: number): void {
  const { taps, step, centre } = rung;
  for (const line of lines) {
    const { sign } = line;
    let k = (clamp(Math.round(line.origin / step - centre), low, high) - first) | 0;
    coefficients(data, taps, k - 1, 3, values);
    let before = values[0];
    let value = values[1];
    let after = values[2];
    while (sign * after > sign * value && sign * after > sign * before && first + k < high) {
      before = value;
      value = after;
      after = coefficient(data, taps, ++k + 1);
    }
    while (sign * before > sign * value && first + k > low) {
      after = value;
      value = before;
      before = coefficient(data, taps, --k - 1);
    }
    line.origin = (first + k + peakOffset(before, value, after) + centre) * step;
  }
}
