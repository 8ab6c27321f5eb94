import { SampleQueue } from '../../signal/sample-queue';
import { type Block, type Result, type Stage, tooShort } from '../../signal/stage';
import type { Reconstruction } from './published';

/** Seconds: three rows at the slowest heart rates but the very lowest. */
const SHORTEST_STREAM = 5;
/** Seconds; from here the window grows to its full length. */
const WARM_UP = 10;
/** Samples; a longer window would hold up the event loop. */
const LONGEST_WINDOW = 50000;
/** No more than this share of a window lies ahead of what it emits. */
const MOST_AHEAD = 0.6;
/** The share of the lookahead that each window emits; the remainder lets the rows over that stretch be complete. */
const HOP_SHARE = 0.5;

/** Runs a method for whole recordings on a stream: each stretch is taken from a window that reaches past it. */
export class WindowedStage implements Stage<unknown> {
  private readonly held = new SampleQueue();
  private readonly output = new SampleQueue();
  private readonly length: number;
  private readonly hop: number;
  private readonly margin: number;
  private windowEnd: number;
  private period = NaN;

  constructor(
    private readonly reconstruct: (x: Float64Array, fs: number) => Reconstruction,
    { window, lookahead }: { window: number; lookahead: number },
    private readonly fs: number,
  ) {
    this.length = Math.min(Math.round(window * fs), LONGEST_WINDOW);
    this.windowEnd = Math.min(this.length, Math.round(WARM_UP * fs));
    const delay = Math.min(lookahead * fs, MOST_AHEAD * this.length, this.windowEnd);
    this.hop = Math.floor(HOP_SHARE * delay);
    this.margin = Math.floor(delay) - this.hop;
  }

  push({ signals: [{ data }] }: Block): Result {
    this.held.push(data);
    for (; this.windowEnd <= this.held.end; this.windowEnd += this.hop) {
      this.emit(this.windowEnd, this.windowEnd - this.margin);
    }
    return this.result();
  }

  flush(): Result {
    const { held, fs } = this;
    if (held.end < SHORTEST_STREAM * fs) {
      return { length: held.length, signals: [held.view()], warning: tooShort(held.end / fs, SHORTEST_STREAM) };
    }
    this.emit(held.end, held.end);
    return this.result();
  }

  private emit(windowEnd: number, end: number): void {
    const { held, output } = this;
    held.dropBefore(windowEnd - this.length);
    const { signal, period } = this.reconstruct(held.view(held.start, windowEnd), this.fs);
    output.push(signal.subarray(output.end - held.start, end - held.start));
    this.period = period;
  }

  private result(): Result {
    const signal = this.output.take(this.output.length);
    const status: Result['status'] = Number.isNaN(this.period)
      ? { text: 'learning', level: 'working' }
      : { text: `period ${(this.period / this.fs).toFixed(2)} s` };
    return { length: signal.length, signals: [signal], status };
  }
}
