import { fftSize, inverseOf, spectrumOf } from './fft';
import { dot, mean } from './statistics';

/** A window whose energy is below this share of its block's is lost in the transform's rounding. */
const RESOLUTION = 1e-13;

/** For each shift of `kernel` along `x` at which it fits, the sum of their products; by FFT. */
export function slidingProducts(x: Float64Array, kernel: Float64Array): Float64Array {
  const size = fftSize(x.length);
  const product = spectrumOf(x, size);
  const other = spectrumOf(kernel, size);
  for (let k = 0; k < product.length; k += 2) {
    const real = product[k] * other[k] + product[k + 1] * other[k + 1];
    product[k + 1] = product[k + 1] * other[k] - product[k] * other[k + 1];
    product[k] = real;
  }
  const sums = inverseOf(product);
  const products = new Float64Array(Math.max(0, x.length - kernel.length + 1));
  for (let i = 0; i < products.length; i++) products[i] = sums[2 * i];
  return products;
}

export function withoutMean(x: Float64Array): Float64Array {
  const level = mean(x);
  const centred = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) centred[i] = x[i] - level;
  return centred;
}

/** `x` less the straight line that fits it best. */
export function withoutTrend(x: Float64Array): Float64Array {
  const centred = withoutMean(x);
  const middle = (x.length - 1) / 2;
  let moment = 0;
  for (let i = 0; i < x.length; i++) moment += (i - middle) * centred[i];
  const slope = moment / rampEnergy(x.length) || 0;
  for (let i = 0; i < x.length; i++) centred[i] -= slope * (i - middle);
  return centred;
}

/** The sum of squares of a ramp with steps of 1 and a mean of 0. */
function rampEnergy(length: number): number {
  return (length * (length * length - 1)) / 12;
}

export interface Match {
  /** From -1 to 1. */
  coefficients: Float64Array;
  /** The size of the template's part in each window, in the unit of the signal. */
  projections: Float64Array;
}

/**
 * Normalised cross-correlation of `template` with each window of `x`. With `detrend`, an offset or a slope in either
 * has no effect. A window that is flat or holds a missing sample gives 0.
 */
export function matchTemplate(x: Float64Array, template: Float64Array, detrend: boolean): Match {
  const { length } = template;
  const kernel = detrend ? withoutTrend(template) : template;
  const norm = Math.sqrt(dot(kernel, kernel));
  const origin = detrend ? (x.find((value) => !Number.isNaN(value)) ?? 0) : 0;
  const filled = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) filled[i] = x[i] - origin || 0;
  const projections = slidingProducts(filled, kernel);
  const coefficients = new Float64Array(projections.length);
  const least = RESOLUTION * dot(filled, filled);
  const ramp = rampEnergy(length);
  let sum = 0;
  let squares = 0;
  let moment = 0;
  let lastMissing = -1;
  for (let last = 0, first = 1 - length; last < x.length; last++, first++) {
    if (Number.isNaN(x[last])) lastMissing = last;
    sum += filled[last];
    squares += filled[last] ** 2;
    moment += last * filled[last];
    if (first < 0) continue;
    const tilt = moment - (sum * (first + last)) / 2;
    const energy = detrend ? squares - (sum * sum) / length - (tilt * tilt) / ramp : squares;
    const defined = lastMissing < first && energy > least && norm > 0;
    projections[first] = defined ? projections[first] / norm : 0;
    if (defined) coefficients[first] = Math.max(-1, Math.min(1, projections[first] / Math.sqrt(energy)));
    sum -= filled[first];
    squares -= filled[first] ** 2;
    moment -= first * filled[first];
  }
  return { coefficients, projections };
}
