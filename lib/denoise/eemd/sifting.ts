import type { Random } from '../../dsp/random';
import { variance } from '../../dsp/statistics';

/** Wu and Huang (2009) fix the number of sifts at ten: the modes then lie an octave apart, in every trial alike. */
const SIFTS = 10;

/** Empirical mode decomposition (Huang et al., 1998) of signals of one length, in buffers that it reuses. */
export class Sifter {
  private readonly knots: Int32Array;
  private readonly heights: Float64Array;
  private readonly curvatures: Float64Array;
  private readonly pivots: Float64Array;
  private readonly envelopes: Float64Array;
  private readonly mode: Float64Array;

  constructor(length: number) {
    const mostKnots = (length >> 1) + 3;
    this.knots = new Int32Array(mostKnots);
    this.heights = new Float64Array(mostKnots);
    this.curvatures = new Float64Array(mostKnots);
    this.pivots = new Float64Array(mostKnots);
    this.envelopes = new Float64Array(length);
    this.mode = new Float64Array(length);
  }

  /** Takes the fastest mode out of `rest`. The result is valid until the next call; it is zero once only a trend is left. */
  extract(rest: Float64Array): Float64Array {
    const { mode, envelopes } = this;
    mode.set(rest);
    for (let sift = 0; sift < SIFTS; sift++) {
      envelopes.fill(0);
      if (!this.addEnvelope(1) || !this.addEnvelope(-1)) {
        if (sift === 0) mode.fill(0);
        break;
      }
      for (let i = 0; i < mode.length; i++) mode[i] -= 0.5 * envelopes[i];
    }
    for (let i = 0; i < mode.length; i++) rest[i] -= mode[i];
    return mode;
  }

  /** Adds the spline through the maxima (`sign` 1) or minima (-1); false if there are fewer than two. */
  private addEnvelope(sign: number): boolean {
    const { mode, knots, heights } = this;
    const end = mode.length - 1;
    let last = 1;
    for (let i = 1; i < end; i++) {
      // Written without a branch, which noise would make unpredictable.
      knots[last] = i;
      last += Number(sign * (mode[i] - mode[i - 1]) > 0) & Number(sign * (mode[i] - mode[i + 1]) >= 0);
    }
    if (last < 3) return false;
    knots[last] = end;
    for (let k = 1; k < last; k++) heights[k] = mode[knots[k]];
    // At each end the envelope stays level with the nearest extremum, unless the signal lies beyond it.
    heights[0] = sign * Math.max(sign * heights[1], sign * mode[0]);
    heights[last] = sign * Math.max(sign * heights[last - 1], sign * mode[end]);
    this.solveSpline(last);
    this.addSpline(last);
    return true;
  }

  /** A sixth of the natural cubic spline's second derivative at each knot, by Thomas's algorithm. */
  private solveSpline(last: number): void {
    const { knots, heights, curvatures, pivots } = this;
    curvatures[0] = pivots[0] = curvatures[last] = 0;
    let left = knots[1];
    let slope = (heights[1] - heights[0]) / left;
    for (let k = 1; k < last; k++) {
      const right = knots[k + 1] - knots[k];
      const nextSlope = (heights[k + 1] - heights[k]) / right;
      const inverse = 1 / (2 * (left + right) - left * pivots[k - 1]);
      pivots[k] = right * inverse;
      curvatures[k] = (nextSlope - slope - left * curvatures[k - 1]) * inverse;
      left = right;
      slope = nextSlope;
    }
    for (let k = last - 1; k > 0; k--) curvatures[k] -= pivots[k] * curvatures[k + 1];
  }

  private addSpline(last: number): void {
    const { knots, heights, curvatures, envelopes } = this;
    for (let k = 0; k < last; k++) {
      const from = knots[k];
      const span = knots[k + 1] - from;
      const height = heights[k];
      const linear = (heights[k + 1] - height) / span - span * (2 * curvatures[k] + curvatures[k + 1]);
      const square = 3 * curvatures[k];
      const cubic = (curvatures[k + 1] - curvatures[k]) / span;
      for (let t = 0; t < span; t++) envelopes[from + t] += height + t * (linear + t * (square + t * cubic));
    }
    envelopes[knots[last]] += heights[last];
  }
}

export interface Ensemble {
  /** Each pair is two trials, with the same noise added and subtracted. */
  pairs: number;
  /** Standard deviation of the added noise, over that of the signal. */
  noise: number;
  random: Random;
}

/**
 * The `count` fastest modes of `x`, each a mean over noisy trials. The noise of each pair cancels (Yeh, Shieh and
 * Huang, 2010), so what the modes leave of `x` is exactly the mean residue.
 */
export function ensembleModes(x: Float64Array, count: number, { pairs, noise, random }: Ensemble): Float64Array[] {
  const modes = Array.from({ length: count }, () => new Float64Array(x.length));
  const sifter = new Sifter(x.length);
  const [added, rest] = [new Float64Array(x.length), new Float64Array(x.length)];
  const spread = noise * Math.sqrt(variance(x));
  const trials = spread > 0 ? 2 * pairs : 1;
  for (let trial = 0; trial < trials; trial++) {
    for (let i = 0; i < x.length; i++) {
      added[i] = trial % 2 === 0 ? spread * random.normal() : -added[i];
      rest[i] = x[i] + added[i];
    }
    for (const total of modes) {
      const mode = sifter.extract(rest);
      for (let i = 0; i < x.length; i++) total[i] += mode[i] / trials;
    }
  }
  return modes;
}
