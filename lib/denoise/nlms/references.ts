import type { Samples } from '../../signal/gap-bridge';

/** The reference's offset is its mean over about this long. */
export const OFFSET_SECONDS = 30;
// Far below any signal, and far above the subnormal numbers on which processors crawl.
const NEGLIGIBLE = 1e-100;

export interface Layout {
  fs: number;
  references: number;
  taps: number;
  /** Samples in one interval. */
  interval: number;
  /** Whether to take the references' offsets out. */
  centred: boolean;
  /** Time constant of the smoothed copy of each reference in seconds, or 0 for none. */
  tail: number;
  /** Corner of the high-pass for learning, in Hz. */
  emphasis: number;
}

/** The step of a one-pole low-pass with its corner at `hertz`, which is kept clear of the Nyquist frequency. */
export function poleStep(hertz: number, fs: number): number {
  return 1 - Math.exp(-2 * Math.PI * Math.min(hertz / fs, 0.25));
}

export function withoutDust(value: number): number {
  return Math.abs(value) < NEGLIGIBLE ? 0 : value;
}

/** One reference's filters. */
class Line {
  count = 0;
  offset = 0;
  slow = 0;
  tail = 0;
  emphasisedTail = 0;
}

/** The inputs of the weights over one interval: input `j` at position `i` is `plain[offsets[j] + i]`. */
export class References {
  readonly offsets: Int32Array;
  readonly plain: Float64Array;
  /** The same inputs behind the high-pass. */
  readonly emphasised: Float64Array;
  /** 0 where an input rests on a missing sample. */
  readonly usable: Uint8Array;
  private readonly lines: Line[];
  private readonly span: number;
  private usableFrom = 0;

  constructor(readonly layout: Layout) {
    const { references, taps, interval, tail } = layout;
    this.span = taps + 2 * interval;
    this.lines = Array.from({ length: references }, () => new Line());
    this.offsets = Int32Array.from(
      this.lines.flatMap((_, r) => {
        const lags = Array.from({ length: taps }, (_, lag) => r * this.span + taps - lag);
        return tail > 0 ? [...lags, r * this.span + taps + interval] : lags;
      }),
    );
    this.plain = new Float64Array(references * this.span);
    this.emphasised = new Float64Array(references * this.span);
    this.usable = new Uint8Array(interval).fill(1);
  }

  /** Takes `count` samples, from index `from` of each reference, to position `at` of the interval. */
  load(references: Samples[], from: number, at: number, count: number): void {
    for (let r = 0; r < references.length; r++) {
      this.filter(this.lines[r], references[r], from, r * this.span + this.layout.taps + at, count);
    }
    if (this.usableFrom <= at && !references.some(({ missing }) => missing)) return;
    for (let i = 0; i < count; i++) {
      for (const { missing } of references) if (missing?.[from + i]) this.usableFrom = at + i + this.layout.taps + 1;
      if (at + i < this.usableFrom) this.usable[at + i] = 0;
    }
  }

  nextInterval(): void {
    const { plain, emphasised, span } = this;
    const { taps, interval } = this.layout;
    for (let r = 0; r < this.lines.length; r++) {
      for (let k = r * span; k < r * span + taps; k++) {
        plain[k] = plain[k + interval];
        emphasised[k] = emphasised[k + interval];
      }
      const line = this.lines[r];
      line.offset = withoutDust(line.offset);
      line.slow = withoutDust(line.slow);
      line.tail = withoutDust(line.tail);
      line.emphasisedTail = withoutDust(line.emphasisedTail);
    }
    this.usable.fill(1);
    this.usableFrom = Math.max(0, this.usableFrom - interval);
  }

  private filter(line: Line, { data, missing }: Samples, from: number, target: number, count: number): void {
    const { plain, emphasised } = this;
    const { fs, interval, centred } = this.layout;
    const slowStep = poleStep(this.layout.emphasis, fs);
    const tailStep = 1 - Math.exp(-1 / (this.layout.tail * fs));
    const memory = Math.ceil(OFFSET_SECONDS * fs);
    let { offset, slow, tail, emphasisedTail, count: seen } = line;
    let offsetStep = centred ? 1 / memory : 0;
    for (let i = 0; i < count; i++) {
      let value = 0;
      let fast = 0;
      if (missing === undefined || missing[from + i] === 0) {
        const sample = data[from + i];
        if (seen < memory) {
          if (seen++ === 0) slow = sample;
          if (centred) offsetStep = 1 / seen;
        }
        offset += offsetStep * (sample - offset);
        value = sample - offset;
        fast = sample - slow;
        slow += slowStep * fast;
      }
      plain[target + i] = value;
      emphasised[target + i] = fast;
      plain[target + interval + i] = tail += tailStep * (value - tail);
      emphasised[target + interval + i] = emphasisedTail += tailStep * (fast - emphasisedTail);
    }
    line.count = seen;
    line.offset = offset;
    line.slow = slow;
    line.tail = tail;
    line.emphasisedTail = emphasisedTail;
  }
}
