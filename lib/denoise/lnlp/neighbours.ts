/** Delay vectors are compared at this many points at most, each a mean of the samples it stands for. */
const MOST_POINTS = 24;
/** Neighbours may start at about this many places within a window's length; it bounds the cost at high rates. */
const STARTS_PER_WINDOW = 100;

/** Finds, among the delay vectors of one block, those nearest to a given one. A vector is named by its first sample. */
export class NeighbourSearch {
  private readonly smoothed: Float64Array;
  private readonly lag: number;
  private readonly points: number;
  private readonly step: number;
  private readonly lastStart: number;
  private readonly starts: Int32Array;
  private readonly distances: Float64Array;

  constructor(x: Float64Array, width: number, count: number) {
    this.lag = Math.ceil(width / MOST_POINTS);
    this.points = Math.floor(width / this.lag);
    this.step = Math.ceil(width / STARTS_PER_WINDOW);
    this.lastStart = x.length - width;
    this.smoothed = new Float64Array(x.length - this.lag + 1);
    for (let k = 0; k < this.lag; k++) for (let i = 0; i < this.smoothed.length; i++) this.smoothed[i] += x[i + k];
    this.starts = new Int32Array(count);
    this.distances = new Float64Array(count);
  }

  /** The nearest first, which is the vector itself. Valid until the next call. */
  nearest(start: number): Int32Array {
    const { smoothed, lag, step, starts, distances } = this;
    const span = this.points * lag;
    const worst = starts.length - 1;
    distances.fill(Infinity)[0] = 0;
    starts[0] = start;
    let found = 1;
    // Going back in time meets the likeliest neighbours first, after which most others are given up early.
    for (let other = this.lastStart - ((this.lastStart - start) % step); other >= 0; other -= step) {
      const limit = distances[worst];
      let distance = 0;
      for (let k = 0; k < span && distance < limit; k += lag) {
        const difference = smoothed[start + k] - smoothed[other + k];
        distance += difference * difference;
      }
      if (distance >= limit || other === start) continue;
      let place = Math.min(found++, worst);
      for (; distances[place - 1] > distance; place--) {
        distances[place] = distances[place - 1];
        starts[place] = starts[place - 1];
      }
      distances[place] = distance;
      starts[place] = other;
    }
    return starts.subarray(0, found);
  }
}
