import { SampleQueue } from '../../signal/sample-queue';

/** Moving averages in a row: a bell-shaped low-pass without phase shift, whose cost does not grow with its width. */
export class Smoother {
  /** Its index is that of the input. Before its start, the input counts as 0. */
  readonly output: SampleQueue;
  readonly reach: number;
  private readonly boxes: { ring: Float64Array; next: number; total: number }[];

  constructor(widthsInSeconds: number[], rate: number, start: number) {
    const reaches = widthsInSeconds.map((width) => Math.round((width * rate) / 2));
    this.boxes = reaches.map((reach) => ({ ring: new Float64Array(2 * reach + 1), next: 0, total: 0 }));
    this.reach = reaches.reduce((total, reach) => total + reach);
    this.output = new SampleQueue(start - this.reach);
  }

  push(samples: Float64Array): void {
    const values = this.output.extend(samples.length);
    values.set(samples);
    for (const box of this.boxes) {
      const { ring } = box;
      const scale = 1 / ring.length;
      let { next, total } = box;
      for (let i = 0; i < values.length; i++) {
        total += values[i] - ring[next];
        ring[next] = values[i];
        if (++next === ring.length) {
          // Summed afresh on each round, so that rounding errors do not pile up.
          for (total = 0; next > 0;) total += ring[--next];
        }
        values[i] = total * scale;
      }
      box.next = next;
      box.total = total;
    }
  }
}
