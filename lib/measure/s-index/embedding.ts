import { slidingProducts, withoutMean } from '../../dsp/correlation';
import { variance } from '../../dsp/statistics';
import { HIGHEST_DIMENSION } from './settings';

/** Kennel's two criteria for a false neighbour: the added distance relative to the old one, and to the signal's size. */
const DISTANCE_RATIO = 15;
const SIZE_RATIO = 2;
const FEW_FALSE = 0.02;
/** Distances below this share of the signal's deviation are rounding, not structure. */
const RESOLUTION = 1e-6;
/** Neighbours are sought among at most so many points, for one in `TESTED_STRIDE` of them. */
const MOST_POINTS = 400;
const TESTED_STRIDE = 3;

export interface Embedding {
  dimension: number;
  /** In samples. */
  lag: number;
}

/** The lag, in samples, nearest to where the autocovariance first reaches zero. */
export function firstZeroLag(x: Float64Array): number {
  const centred = withoutMean(x);
  const padded = new Float64Array(x.length + (x.length >> 1));
  padded.set(centred);
  const autocovariance = slidingProducts(padded, centred);
  const lag = autocovariance.findIndex((value) => value <= 0);
  if (lag < 0) return x.length >> 1;
  return Math.max(1, autocovariance[lag - 1] < -autocovariance[lag] ? lag - 1 : lag);
}

/** Shortens the lag, and if need be the dimension, so that the coordinates keep half of `length` samples. */
export function fitted({ dimension, lag }: Embedding, length: number): Embedding {
  const room = length >> 1;
  const kept = Math.min(dimension, room + 1);
  return { dimension: kept, lag: Math.max(1, Math.min(lag, Math.floor(room / Math.max(1, kept - 1)))) };
}

/** The share of nearest neighbours that one more coordinate tears apart (Kennel, Brown and Abarbanel). */
function falseShare(x: Float64Array, { dimension, lag }: Embedding): number {
  const count = x.length - dimension * lag;
  const stride = Math.ceil(count / MOST_POINTS);
  const power = variance(x);
  let tested = 0;
  let torn = 0;
  for (let i = 0; i < count; i += TESTED_STRIDE * stride) {
    let least = Infinity;
    let added = 0;
    for (let j = 0; j < count; j += stride) {
      // Points close in time are neighbours in any dimension.
      if (Math.abs(i - j) <= lag / 2) continue;
      let distance = RESOLUTION ** 2 * power;
      for (let k = 0; k < dimension && distance < least; k++) distance += (x[i + k * lag] - x[j + k * lag]) ** 2;
      if (distance >= least) continue;
      least = distance;
      added = (x[i + dimension * lag] - x[j + dimension * lag]) ** 2;
    }
    if (least === Infinity) continue;
    tested++;
    if (added > DISTANCE_RATIO ** 2 * least || least + added > SIZE_RATIO ** 2 * power) torn++;
  }
  return torn / tested;
}

/** The first dimension with few false nearest neighbours or, where noise prevents that, where they stop falling. */
export function falseNeighbourDimension(x: Float64Array, lag: number): number {
  let best = { dimension: 2, share: Infinity };
  for (let dimension = 1; dimension <= HIGHEST_DIMENSION && dimension * lag <= x.length / 2; dimension++) {
    const share = falseShare(x, { dimension, lag });
    if (share <= FEW_FALSE) return dimension;
    if (share < best.share) best = { dimension, share };
    else if (dimension > 2) break;
  }
  return best.dimension;
}
