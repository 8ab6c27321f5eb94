/** Calls `estimate` with the sorted contents of each window of `width` samples. */
function slideSorted(padded: Float64Array, width: number, estimate: (sorted: Float64Array) => number): Float64Array {
  const output = new Float64Array(Math.max(0, padded.length - width + 1));
  const sorted = padded.slice(0, width).sort();
  for (let i = 0; i < output.length; i++) {
    if (i > 0) replaceSorted(sorted, padded[i - 1], padded[i + width - 1]);
    output[i] = estimate(sorted);
  }
  return output;
}

function replaceSorted(sorted: Float64Array, leaving: number, entering: number): void {
  let k = 0;
  for (let high = sorted.length - 1; k < high;) {
    const middle = (k + high) >> 1;
    if (sorted[middle] < leaving) k = middle + 1;
    else high = middle;
  }
  for (; k + 1 < sorted.length && sorted[k + 1] < entering; k++) sorted[k] = sorted[k + 1];
  for (; k > 0 && sorted[k - 1] > entering; k--) sorted[k] = sorted[k - 1];
  sorted[k] = entering;
}

/** The median of each window of an odd `width`. */
export function slidingMedian(padded: Float64Array, width: number): Float64Array {
  return slideSorted(padded, width, (sorted) => sorted[width >> 1]);
}

const MYRIAD_STEPS = 12;

/**
 * The myriad of each window: the value b that minimises the product of K² + (x − b)². K is `linearity` times the
 * window's median absolute deviation, which makes the filter independent of the unit. The search is by fixed-point
 * steps from the median, so it finds the minimum in the bulk of the samples.
 */
export function slidingMyriad(padded: Float64Array, width: number, linearity: number): Float64Array {
  return slideSorted(padded, width, (sorted) => {
    let centre = sorted[width >> 1];
    const kSquared = (linearity * medianDeviation(sorted)) ** 2;
    for (let step = 0; step < MYRIAD_STEPS && kSquared > 0; step++) {
      let pull = 0;
      let weights = 0;
      for (let k = 0; k < width; k++) {
        const distance = sorted[k] - centre;
        const weight = kSquared / (kSquared + distance * distance);
        pull += weight * distance;
        weights += weight;
      }
      centre += pull / weights;
    }
    return centre;
  });
}

function medianDeviation(sorted: Float64Array): number {
  const middle = sorted.length >> 1;
  let deviation = 0;
  for (let taken = 0, low = middle - 1, high = middle + 1; taken < middle; taken++) {
    const below = sorted[middle] - sorted[low];
    const above = sorted[high] - sorted[middle];
    deviation = Math.min(below, above);
    if (below < above) low--;
    else high++;
  }
  return deviation;
}
