// The measures by which Gumery et al. (2008) compare ECG cancellers. Positions and widths are in samples.
import { variance } from '../dsp/statistics';
import { InputError } from '../signal/errors';
import { compare } from './comparison';

/** Equation 9, δ, in percent: the energy of the error over that of the pure EMG. Missing samples are left out. */
export function relativeError(cleaned: Float64Array, emg: Float64Array): number {
  if (cleaned.length !== emg.length) {
    throw new InputError(
      `The signals have ${cleaned.length} and ${emg.length} samples`,
      'Give the same stretch of each',
    );
  }
  return compare(cleaned, emg)?.delta ?? NaN;
}

/**
 * Equation 10, δ′: the summed square by which the aligned QRS waves differ from their average. It needs no pure EMG,
 * and is in the signal's unit squared. The paper's `width` is 0.125 s.
 */
export function templateError(signal: Float64Array, beats: readonly number[], width: number): number {
  const { waves, average } = alignedWaves(signal, beats, width);
  let total = 0;
  for (const wave of waves) for (let i = 0; i < wave.length; i++) total += (wave[i] - average[i]) ** 2;
  return total;
}

/**
 * Equations 11 and 12, in samples: the standard deviation of where the aligned waves cross zero into their highest
 * peak. On the pure ECG it is εa, and on the recorded signal ε′a. The average wave says whether that peak points up
 * or down. It is NaN with fewer than two waves that cross.
 */
export function alignmentError(signal: Float64Array, beats: readonly number[], width: number): number {
  const { waves, average } = alignedWaves(signal, beats, width);
  const sign = Math.sign(average.reduce((top, value) => (Math.abs(value) > Math.abs(top) ? value : top), 0));
  const crossings = waves.map((wave) => crossingIntoPeak(wave, sign)).filter(Number.isFinite);
  return Math.sqrt((variance(crossings) * crossings.length) / (crossings.length - 1));
}

function crossingIntoPeak(wave: Float64Array, sign: number): number {
  let k = wave.reduce((top, value, i) => (sign * value > sign * wave[top] ? i : top), 0);
  if (sign * wave[k] <= 0) return NaN;
  while (k >= 0 && sign * wave[k] > 0) k--;
  return k < 0 ? NaN : k + wave[k] / (wave[k] - wave[k + 1]);
}

/** The windows centred on the beats, which may lie between samples. Those with a gap or an end are left out. */
function alignedWaves(
  signal: Float64Array,
  beats: readonly number[],
  width: number,
): { waves: Float64Array[]; average: Float64Array } {
  if (!(width >= 2 && width <= signal.length)) {
    throw new InputError(`The width is ${width} samples`, `Give 2 to ${signal.length}, the length of the signal`);
  }
  const blank = new Float64Array(Math.round(width));
  const waves = beats
    .map((at) => blank.map((_, i) => valueAt(signal, at - (blank.length >> 1) + i)))
    .filter((wave) => wave.every(Number.isFinite));
  const average = blank.map((_, i) => waves.reduce((total, wave) => total + wave[i], 0) / waves.length);
  return { waves, average };
}

function valueAt(signal: Float64Array, at: number): number {
  const below = Math.floor(at);
  return signal[below] + (at - below) * (signal[Math.ceil(at)] - signal[below]);
}
