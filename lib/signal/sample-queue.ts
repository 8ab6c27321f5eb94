import { type Allocate, allocateFresh } from './arena';

/**
 * A delay line: the stretch of a stream from index `start` up to `end`, in one unbroken array.
 * Memory follows the longest stretch held.
 */
export class SampleQueue {
  private buffer = new Float64Array(64);
  private head = 0;
  private tail = 0;

  constructor(private first = 0) {}

  get start(): number {
    return this.first;
  }

  get end(): number {
    return this.first + this.length;
  }

  get length(): number {
    return this.tail - this.head;
  }

  push(samples: ArrayLike<number>): void {
    this.reserve(samples.length);
    this.buffer.set(samples, this.tail);
    this.tail += samples.length;
  }

  /** Adds `count` samples of one value, and returns a view of them to write into. */
  extend(count: number, value = 0): Float64Array {
    this.reserve(count);
    this.tail += count;
    return this.buffer.subarray(this.tail - count, this.tail).fill(value);
  }

  at(index: number): number {
    return this.buffer[this.head + index - this.first];
  }

  /** Stream indices `from` up to `to`, which must be held. Valid until the queue next grows. */
  view(from: number = this.start, to: number = this.end): Float64Array {
    if (from < this.start || to > this.end) {
      throw new RangeError(`Samples ${from} to ${to} are outside the held ${this.start} to ${this.end}`);
    }
    return this.buffer.subarray(this.head + from - this.first, this.head + to - this.first);
  }

  /** Removes the oldest `count` samples and returns a copy of them. */
  take(count: number, allocate: Allocate = allocateFresh): Float64Array {
    const taken = allocate(Math.min(count, this.length));
    taken.set(this.buffer.subarray(this.head, this.head + taken.length));
    this.dropBefore(this.first + count);
    return taken;
  }

  dropBefore(index: number): void {
    const count = Math.max(0, Math.min(index - this.first, this.length));
    this.head += count;
    this.first += count;
  }

  private reserve(count: number): void {
    if (this.tail + count <= this.buffer.length) return;
    const length = this.length;
    // Keeping half of the buffer free makes moving the samples a constant cost for each.
    if (2 * (length + count) > this.buffer.length) {
      const grown = new Float64Array(2 * (length + count));
      grown.set(this.buffer.subarray(this.head, this.tail));
      this.buffer = grown;
    } else this.buffer.copyWithin(0, this.head, this.tail);
    this.head = 0;
    this.tail = length;
  }
}
