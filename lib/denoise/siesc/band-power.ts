import { type Biquad, IirFilter } from '../../dsp/iir';
import { SampleQueue } from '../../signal/sample-queue';

/** The power in a band of frequencies, in cells of a fixed number of samples. */
export class BandPower {
  /** Before the stream's start there is silence. */
  readonly cells: SampleQueue;
  private readonly filter: IirFilter;
  private readonly filtered = new SampleQueue();

  constructor(
    sections: Biquad[],
    private readonly width: number,
    silentCells: number,
  ) {
    this.filter = new IirFilter(sections);
    this.cells = new SampleQueue(-silentCells);
    this.cells.extend(silentCells);
  }

  push(samples: Float64Array): void {
    const { filtered, width } = this;
    this.filter.process(samples, filtered.extend(samples.length));
    const cells = this.cells.extend(Math.floor(filtered.length / width));
    const values = filtered.view();
    for (let k = 0, i = 0; k < cells.length; k++) {
      let total = 0;
      for (let j = 0; j < width; j++, i++) total += values[i] * values[i];
      cells[k] = total / width;
    }
    filtered.dropBefore(this.cells.end * width);
  }

  /** The mean over cells `from` up to `to`. */
  mean(from: number, to: number): number {
    let total = 0;
    for (let k = from; k < to; k++) total += this.cells.at(k);
    return total / (to - from);
  }
}
