// The cost function of the paper on impulse noise in ECG, and its slope.

/** log(cosh(β·error)) / β (equation 2): a square for small errors, and a straight line for large ones. */
export function logCosh(error: number, beta: number): number {
  const size = Math.abs(beta * error);
  return (size + Math.log1p(Math.exp(-2 * size)) - Math.LN2) / beta;
}

/** The paper's stand-in for tanh (equation 7). Its slope at zero is 2, not 1. */
export function piecewiseTanh(x: number): number {
  return Math.abs(x) > 1 ? Math.sign(x) : x * (2 - Math.abs(x));
}

/** β = 3 / (m + 3σ) (equation 9), where `threshold` is the second 3. */
export function adaptiveBeta(mean: number, deviation: number, threshold: number): number {
  return 3 / (Math.abs(mean) + threshold * deviation);
}
