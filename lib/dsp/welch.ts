import { InputError } from '../signal/errors';
import { fftSize, spectrumOf } from './fft';
import { dot, mean } from './statistics';

export interface PowerSpectrum {
  /** Hz from one bin to the next; the first bin is at 0 Hz. */
  step: number;
  /** One-sided power density, in the signal's unit squared per Hz. */
  density: Float64Array;
  /** How many segments were averaged. */
  segments: number;
}

/**
 * Welch's averaged periodogram (1967), with a Hann window, half overlap, and each segment's mean removed.
 * Segments never span a missing sample; where no whole one fits, there is no spectrum.
 */
export function welch(x: Float64Array, fs: number, segmentLength: number): PowerSpectrum | undefined {
  if (!Number.isInteger(segmentLength) || segmentLength < 4) {
    throw new InputError(`The segment length is ${segmentLength}`, 'Give a whole number of at least 4 samples');
  }
  const size = fftSize(segmentLength);
  const taper = new Float64Array(segmentLength).map((_, i) => Math.sin((Math.PI * i) / segmentLength) ** 2);
  const tapered = new Float64Array(segmentLength);
  const density = new Float64Array(size / 2 + 1);
  let segments = 0;
  for (let from = 0, end = 1; end <= x.length; end++) {
    if (Number.isNaN(x[end - 1])) from = end;
    if (end - from < segmentLength) continue;
    const level = mean(x.subarray(from, end));
    for (let i = 0; i < segmentLength; i++) tapered[i] = (x[from + i] - level) * taper[i];
    const bins = spectrumOf(tapered, size);
    for (let k = 0; k < density.length; k++) density[k] += bins[2 * k] ** 2 + bins[2 * k + 1] ** 2;
    segments++;
    from += Math.ceil(segmentLength / 2);
  }
  if (segments === 0) return undefined;
  const scale = 1 / (segments * fs * dot(taper, taper));
  // 0 Hz and half the rate have no mirror image to fold in.
  for (let k = 0; k < density.length; k++) density[k] *= k === 0 || k === size / 2 ? scale : 2 * scale;
  return { step: fs / size, density, segments };
}
