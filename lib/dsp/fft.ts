import FFT from 'fft.js';

const plans = new Map<number, FFT>();

function plan(size: number): FFT {
  let found = plans.get(size);
  if (!found) plans.set(size, (found = new FFT(size)));
  return found;
}

/** The smallest transform size that holds `length` samples. */
export function fftSize(length: number): number {
  return 2 ** Math.max(2, Math.ceil(Math.log2(length)));
}

/** All `size` bins of a real signal padded with zeros, as pairs of real and imaginary part. */
export function spectrumOf(x: ArrayLike<number>, size: number = fftSize(x.length)): Float64Array {
  const padded = new Float64Array(size);
  padded.set(x);
  const spectrum = new Float64Array(2 * size);
  plan(size).realTransform(spectrum, padded);
  plan(size).completeSpectrum(spectrum);
  return spectrum;
}

/** The complex signal of a spectrum, as pairs of real and imaginary part. */
export function inverseOf(spectrum: Float64Array): Float64Array {
  const signal = new Float64Array(spectrum.length);
  plan(spectrum.length / 2).inverseTransform(signal, spectrum);
  return signal;
}

/** The Hilbert transform: the imaginary part of the analytic signal whose real part is `x`. */
export function hilbert(x: ArrayLike<number>): Float64Array {
  const size = fftSize(2 * x.length);
  const spectrum = spectrumOf(x, size).fill(0, size).fill(0, 0, 2);
  const analytic = inverseOf(spectrum);
  return new Float64Array(x.length).map((_, i) => 2 * analytic[2 * i + 1]);
}
