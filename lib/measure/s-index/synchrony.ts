// The synchronisation indices of the paper on noise reduction in rowers' ECG.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { withoutMean } from '../../dsp/correlation';
import { hilbert } from '../../dsp/fft';
import { clamp, correlation, dot, mean } from '../../dsp/statistics';
import { type Embedding, fitted } from './embedding';

/** One less the entropy of a correlation matrix's eigenvalues, relative to its greatest value (equation 7). */
function entropyIndex(eigenvalues: number[]): number {
  const size = eigenvalues.length;
  const entropy = eigenvalues.reduce(
    (total, value) => total - (value > 0 ? (value / size) * Math.log(value / size) : 0),
    0,
  );
  return clamp(1 - entropy / Math.log(size), 0, 1);
}

function coordinates(x: Float64Array, embedding: Embedding): Float64Array[] {
  const { dimension, lag } = fitted(embedding, x.length);
  return Array.from({ length: dimension }, (_, c) => x.subarray(c * lag, x.length - (dimension - 1 - c) * lag));
}

/** Carmeli's index: the correlation of all coordinates of both signals with each other. */
export function carmeliIndex(signal: Float64Array, template: Float64Array, embedding: Embedding): number {
  const all = [...coordinates(signal, embedding), ...coordinates(template, embedding)];
  const matrix = Matrix.eye(all.length);
  for (let j = 0; j < all.length; j++) {
    for (let k = 0; k < j; k++) {
      const value = correlation(all[j], all[k]);
      matrix.set(j, k, value).set(k, j, value);
    }
  }
  return entropyIndex(new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues);
}

/** The real and imaginary parts of a signal's analytic form, for each coordinate. */
function analyticCoordinates(x: Float64Array, embedding: Embedding): [Float64Array, Float64Array][] {
  const real = withoutMean(x);
  const imaginary = coordinates(hilbert(real), embedding);
  return coordinates(real, embedding).map((part, c) => [part, imaginary[c]]);
}

/**
 * The modified index: for each coordinate, the signal is turned by the mean phase difference and correlated with the
 * template. The mean is circular. As published every sample counts alike in it; with `weighted` each counts by its
 * amplitude, so that the baseline, where the phase is only noise, has no say.
 */
export function modifiedIndex(
  signal: Float64Array,
  template: Float64Array,
  embedding: Embedding,
  weighted = true,
): number {
  const templates = analyticCoordinates(template, embedding);
  const indices = analyticCoordinates(signal, embedding).map(([x, y], c) => {
    const [u, v] = templates[c];
    let cosine = weighted ? dot(x, u) + dot(y, v) : 0;
    let sine = weighted ? dot(y, u) - dot(x, v) : 0;
    for (let i = 0; i < x.length && !weighted; i++) {
      const size = Math.sqrt(x[i] * x[i] + y[i] * y[i]) * Math.sqrt(u[i] * u[i] + v[i] * v[i]) || 1;
      cosine += (x[i] * u[i] + y[i] * v[i]) / size;
      sine += (y[i] * u[i] - x[i] * v[i]) / size;
    }
    const phase = Math.atan2(sine, cosine);
    const [keep, turn] = [Math.cos(phase), Math.sin(phase)];
    const coefficient = correlation(
      x.map((value, i) => keep * value + turn * y[i]),
      u,
    );
    // With both scaled to unit variance, these are the eigenvalues of their covariance.
    return entropyIndex([1 + coefficient, 1 - coefficient]);
  });
  return mean(indices);
}
