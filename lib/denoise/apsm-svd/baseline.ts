import { Wrap, hann, sampleRing } from './grid';

/** The baseline is computed once for this many samples, and joined by straight lines. */
export const BLOCK = 32;
const BLOCKS = 255;

/** Parts a stream into its baseline, a moving mean that leaves out missing samples, and the rest. */
export class Baseline {
  readonly level = sampleRing();
  /** The stream less its baseline; zero where a sample is missing. */
  readonly rest = sampleRing();
  /** 1 for a real sample, 0 for a missing one. */
  readonly present = sampleRing();
  /** `level` and `rest` are final before this sample. */
  end = 0;
  private readonly sums = new Float64Array(BLOCKS + 1);
  private readonly counts = new Float64Array(BLOCKS + 1);
  private readonly window: Float64Array;
  private taken = 0;
  private last = 0;

  /** It looks `reach` blocks to each side. */
  constructor(private readonly reach: number) {
    this.window = new Float64Array(2 * reach).map((_, k) => hann(k + 0.5 - reach, reach - 0.5));
  }

  /** Takes whole blocks. */
  push(data: Float64Array, missing: Uint8Array): void {
    const { rest, present } = this;
    for (let from = 0; from < data.length; from += BLOCK) {
      let sum = 0;
      let count = 0;
      for (let k = from, i = (this.taken * BLOCK) & Wrap.Sample; k < from + BLOCK; k++, i++) {
        count += present[i] = 1 - missing[k];
        sum += rest[i] = missing[k] ? 0 : data[k];
      }
      this.sums[this.taken & BLOCKS] = sum;
      this.counts[this.taken & BLOCKS] = count;
      if (++this.taken >= this.reach) this.extend();
    }
  }

  private extend(): void {
    const { level, rest, present, window, last } = this;
    let sum = 0;
    let count = 0;
    for (let k = 0, block = this.taken - window.length; k < window.length; k++, block++) {
      sum += window[k] * this.sums[block & BLOCKS];
      count += window[k] * this.counts[block & BLOCKS];
    }
    this.last = count > 0 ? sum / count : last;
    if (this.taken === this.reach) return;
    const slope = (this.last - last) / BLOCK;
    for (let k = 0, i = this.end & Wrap.Sample; k < BLOCK; k++, i++) {
      level[i] = last + slope * k;
      rest[i] = present[i] * (rest[i] - level[i]);
    }
    this.end += BLOCK;
  }
}
