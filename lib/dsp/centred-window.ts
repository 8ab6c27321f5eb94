import { SampleQueue } from '../signal/sample-queue';

/**
 * Feeds a filter that looks `reach` samples to each side. Beyond the stream's ends it sees the end values repeated.
 * Each call returns the samples for the newly computable outputs: `2 * reach` more than there are outputs.
 */
export class CentredWindow {
  private readonly queue = new SampleQueue();

  constructor(private readonly reach: number) {}

  push(samples: Float64Array): Float64Array {
    const { queue, reach } = this;
    queue.dropBefore(queue.end - 2 * reach);
    if (queue.end === 0 && samples.length > 0) queue.extend(reach, samples[0]);
    queue.push(samples);
    return queue.view();
  }

  flush(): Float64Array {
    const { queue, reach } = this;
    return this.push(new Float64Array(queue.end === 0 ? 0 : reach).fill(queue.at(queue.end - 1)));
  }

  /** How many outputs a returned stretch gives. */
  outputs(padded: Float64Array): number {
    return Math.max(0, padded.length - 2 * this.reach);
  }
}
