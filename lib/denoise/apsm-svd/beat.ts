import { clamp, mean } from '../../dsp/statistics';
import type { Bands } from './bands';
import { SAMPLES, readBetween, sampleRing, samplesIn } from './grid';
import { T } from './tuning';

/** A row of the segment matrix runs from this many samples before the R peak ... */
export const BEFORE = samplesIn(0.32);
/** ... to at most this many after it. */
export const AFTER = samplesIn(0.9);
/** Rows, and the parts of a row, fade into each other over twice this many samples. */
export const FADE = 10;
/** Half of the span that counts as the QRS complex. */
export const QRS = 36;
/** A beat can be described once the bands are final this far past it. */
export const NEEDED_AFTER = samplesIn(0.5);

/** Where the P wave, the QRS complex and the T wave are sampled for comparison, in samples from the R peak. */
export const PARTS = [
  { from: -100, stride: 8, count: 9 },
  { from: -QRS, stride: 3, count: 25 },
  { from: 40, stride: 12, count: 10 },
] as const;

export interface Beat {
  /** The R peak, after alignment with similar beats. */
  at: number;
  confidence: number;
  /** Samples since the beat before. */
  interval: number;
  /** The share by which that is shorter than usual. */
  prematurity: number;
  /** For each part: its outline about its own mean. */
  outlines: Float64Array[];
  /** For each part: the power of the muscle noise in and around it. */
  noise: number[];
  /** Its row of the segment matrix, once the next beat has told where that ends. */
  row?: Float64Array;
}

/** How many samples before its R peak a beat takes over from the one before. */
export const leadOf = ({ interval }: Beat): number => Math.round(clamp(T.leadShare * interval, QRS, samplesIn(T.lead)));

/** Reads beats off the stream. */
export class BeatReader {
  /** The stream with the muscle noise's band turned down, so that likeness depends little on it. */
  private readonly muffled = sampleRing();
  private end = 0;

  constructor(
    private readonly bands: Bands,
    private readonly present: Float64Array,
  ) {}

  advance(): void {
    const [, below45, below22, below11] = this.bands.fast;
    const { w1, w2 } = T;
    for (let i = this.end & SAMPLES; this.end < this.bands.fastEnd; this.end++, i = (i + 1) & SAMPLES) {
      this.muffled[i] = w1 * below45[i] + (w2 - w1) * below22[i] + (1 - w2) * below11[i];
    }
  }

  outline(at: number, part: number, output: Float64Array = new Float64Array(PARTS[part].count)): Float64Array {
    readBetween(this.muffled, at + PARTS[part].from, PARTS[part].stride, output);
    const level = mean(output);
    for (let k = 0; k < output.length; k++) output[k] -= level;
    return output;
  }

  noise(at: number): number[] {
    const r = Math.round(at);
    const [early, before] = [this.hiss(r - 108, r - 72), this.hiss(r - 72, r - QRS)];
    const [after, late] = [this.hiss(r + QRS, r + 80), this.hiss(r + 80, r + 160)];
    return [(early + before) / 2, (before + after) / 2, (after + 2 * late) / 3];
  }

  /** Nothing if a sample of it is missing. */
  row(at: number, after: number): Float64Array | undefined {
    const row = new Float64Array(BEFORE + after);
    for (let k = 0, first = Math.floor(at) - BEFORE; k < row.length; k++) {
      if (this.present[(first + k) & SAMPLES] === 0) return undefined;
    }
    readBetween(this.bands.fast[0], at - BEFORE, 1, row);
    return row;
  }

  private hiss(from: number, to: number): number {
    const [all, , below22] = this.bands.fast;
    let total = 0;
    for (let i = from; i < to; i++) total += (all[i & SAMPLES] - below22[i & SAMPLES]) ** 2;
    return total / (to - from);
  }
}
