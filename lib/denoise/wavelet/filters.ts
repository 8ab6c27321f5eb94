import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { sum, variance } from '../../dsp/statistics';

export type WaveletFamily = 'daubechies' | 'symlet';

type Complex = [re: number, im: number];

const PHASE_POINTS = 64;
const known = new Map<string, Float64Array>();

/**
 * The orthonormal low-pass filter of `2 * moments` taps, by spectral factorisation (Daubechies, Ten Lectures on
 * Wavelets, 6.1 and 8.1). Each zero may lie inside or outside the unit circle: Daubechies' wavelets take all inside,
 * and symlets take the choice whose phase is nearest to a line.
 */
export function scalingFilter(family: WaveletFamily, moments: number): Float64Array {
  const key = `${family} ${moments}`;
  let filter = known.get(key);
  if (!filter) {
    const factors = innerFactors(moments);
    const chosen = family === 'symlet' ? leastAsymmetric(factors) : factors;
    const taps = [...chosen, ...Array.from({ length: moments }, () => [1, 1])].reduce(multiply, [1]);
    const scale = Math.SQRT2 / sum(taps);
    known.set(key, (filter = Float64Array.from(taps, (tap) => scale * tap)));
  }
  return filter;
}

/** The high-pass partner of a scaling filter. */
export function waveletFilter(scaling: Float64Array): Float64Array {
  return scaling.toReversed().map((tap, k) => (k % 2 === 0 ? tap : -tap));
}

/** One real polynomial for each zero, or conjugate pair of zeros, inside the unit circle. */
function innerFactors(moments: number): number[][] {
  // P(y) is the sum of C(moments - 1 + k, k) y^k, where y = (2 - z - 1/z) / 4.
  const polynomial = [1];
  for (let k = 1; k < moments; k++) polynomial.push((polynomial[k - 1] * (moments - 1 + k)) / k);
  return rootsOf(polynomial)
    .filter(([, im]) => im >= 0)
    .map(([re, im]) => {
      const [a, b] = [1 - 2 * re, -2 * im];
      const [c, d] = squareRoot([a * a - b * b - 1, 2 * a * b]);
      const [x, y] = Math.hypot(a + c, b + d) < 1 ? [a + c, b + d] : [a - c, b - d];
      return im === 0 ? [1, -x] : [1, -2 * x, x * x + y * y];
    });
}

/** Reversing a factor moves its zeros outside. The first stays, since reversing all only mirrors the filter. */
function leastAsymmetric(factors: number[][]): number[][] {
  const phases = factors.map(nonlinearPhase);
  const flipped = (choice: number, k: number) => ((2 * choice) >> k) & 1;
  const bends = Array.from({ length: Math.ceil(2 ** (factors.length - 1)) }, (_, choice) => {
    const total = new Float64Array(PHASE_POINTS).map((_, i) =>
      sum(phases.map((phase, k) => (flipped(choice, k) ? -phase[i] : phase[i]))),
    );
    return variance([...total, ...total.map((value) => -value)]);
  });
  const best = bends.indexOf(Math.min(...bends));
  return factors.map((factor, k) => (flipped(best, k) ? factor.toReversed() : factor));
}

/** With its zeros inside the unit circle, a factor's phase is 0 at both ends of the band: it has no linear part. */
function nonlinearPhase(factor: number[]): Float64Array {
  return new Float64Array(PHASE_POINTS).map((_, i) => {
    const along = (wave: (angle: number) => number) =>
      sum(factor.map((tap, k) => tap * wave((k * Math.PI * (i + 0.5)) / PHASE_POINTS)));
    return Math.atan2(along(Math.sin), along(Math.cos));
  });
}

/** The eigenvalues of the companion matrix. Coefficients rise in power. */
function rootsOf(polynomial: number[]): Complex[] {
  const degree = polynomial.length - 1;
  if (degree === 0) return [];
  const companion = Matrix.zeros(degree, degree);
  for (let k = 0; k < degree; k++) {
    companion.set(0, k, -polynomial[degree - 1 - k] / polynomial[degree]);
    if (k > 0) companion.set(k, k - 1, 1);
  }
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(companion);
  return realEigenvalues.map((re, k) => [re, imaginaryEigenvalues[k]]);
}

function squareRoot([re, im]: Complex): Complex {
  const radius = Math.sqrt(Math.hypot(re, im));
  const angle = Math.atan2(im, re) / 2;
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
}

function multiply(a: number[], b: number[]): number[] {
  const product = new Array<number>(a.length + b.length - 1).fill(0);
  a.forEach((x, i) => b.forEach((y, j) => (product[i + j] += x * y)));
  return product;
}
