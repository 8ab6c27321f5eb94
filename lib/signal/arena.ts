const MOST_VALUES = 2 ** 17;

export type Allocate = (length: number) => Float64Array;

export const allocateFresh: Allocate = (length) => new Float64Array(length);

/** Hands out arrays that last until `reset`. Fresh memory for every frame would cost more than a filter's work on it. */
export class Arena {
  private buffer = new Float64Array(0);
  private used = 0;

  /** The array holds stale values. */
  readonly allocate: Allocate = (length) => {
    this.used += length;
    return this.used <= this.buffer.length
      ? this.buffer.subarray(this.used - length, this.used)
      : allocateFresh(length);
  };

  reset(): void {
    const wanted = Math.min(MOST_VALUES, 2 * this.used);
    if (this.used > this.buffer.length && wanted > this.buffer.length) this.buffer = new Float64Array(wanted);
    this.used = 0;
  }
}
