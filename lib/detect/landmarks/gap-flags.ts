import type { Samples } from '../../signal/gap-bridge';
import { SampleQueue } from '../../signal/sample-queue';

/** Holding the last value for this long hardly changes a wave. */
const HARMLESS_SECONDS = 0.012;

/** Tells gaps from the odd lost sample, which a radio link drops all the time. */
export class GapFlags {
  /** 1 for each sample in a gap, from where the gap outlasts a harmless one. */
  readonly flags = new SampleQueue();
  /** The last flagged sample. */
  last = -Infinity;
  private readonly harmless: number;
  private run = 0;

  constructor(fs: number) {
    this.harmless = HARMLESS_SECONDS * fs;
  }

  push({ data, missing }: Samples): void {
    const from = this.flags.end;
    const flags = this.flags.extend(data.length);
    if (!missing) this.run = 0;
    for (let i = 0; missing && i < flags.length; i++) {
      this.run = missing[i] ? this.run + 1 : 0;
      if (this.run <= this.harmless) continue;
      flags[i] = 1;
      this.last = from + i;
    }
  }
}
