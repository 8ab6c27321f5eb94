import { clamp } from '../../dsp/statistics';
import type { Bands } from './bands';
import { Wrap, readBetween, sampleRing, samplesIn } from './grid';

/** A row of the segment matrix runs from this many samples before the R peak ... */
export const BEFORE = samplesIn(0.32);
/** ... to at most this many after it. */
export const AFTER = samplesIn(1.2);
/** Rows, and the parts of a row, fade into each other over twice this many samples. */
export const FADE = 10;
/** Half of the span that counts as the QRS complex. */
export const QRS = samplesIn(0.1);
/** A beat can be described once the bands are final this far past it. */
export const NEEDED_AFTER = samplesIn(0.5);

/** A stretch of a beat that is compared by itself: `count` samples, `stride` apart, starting `from` the R peak. */
export interface Part {
  from: number;
  stride: number;
  count: number;
  /** Where its samples begin in an outline. */
  first: number;
}

export const P_PART: Part = { from: -100, stride: 8, count: 9, first: 25 };
export const QRS_PART: Part = { from: -QRS, stride: 3, count: 25, first: 0 };
export const T_PART: Part = { from: 40, stride: 12, count: 10, first: 34 };
export const PARTS = [P_PART, QRS_PART, T_PART];
export const OUTLINE = P_PART.count + QRS_PART.count + T_PART.count;

/** A beat takes over from the one before this share of their interval ahead of its R peak, within limits. */
const LEAD_SHARE = 0.33;
const LONGEST_LEAD = samplesIn(0.28);
/** The gains that likeness gives to 22-45 Hz and to 11-22 Hz, where muscle noise is strongest. */
const MUFFLED_HIGH = 0.2;
const MUFFLED_MIDDLE = 0.6;

export class Beat {
  /** The R peak, after alignment with similar beats. */
  at = NaN;
  confidence = NaN;
  /** Samples since the beat before. */
  interval = NaN;
  /** The share by which that is shorter than usual. */
  prematurity = NaN;
  /** The samples of each part, about the part's own mean. */
  readonly outline = new Float64Array(OUTLINE);
  /** For each part: the power of the muscle noise in and around it. */
  readonly noise = new Float64Array(PARTS.length);
  /** Its row of the segment matrix. Where the next beat takes over, at `length`, zeros follow. */
  readonly row = new Float64Array(BEFORE + AFTER);
  length = 0;

  /** How many samples before its R peak it takes over from the beat before. */
  get lead(): number {
    return Math.round(clamp(LEAD_SHARE * this.interval, QRS, LONGEST_LEAD));
  }
}

/** The mean square by which two outlines differ in one part. */
export function distance(a: Float64Array, b: Float64Array, { first, count }: Part): number {
  let total = 0;
  for (let k = first; k < first + count; k++) {
    const difference = a[k] - b[k];
    total += difference * difference;
  }
  return total / count;
}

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
    const { muffled } = this;
    const { fast, fastEnd } = this.bands;
    const [below45, below22, below11] = [fast[1], fast[2], fast[3]];
    for (let left = fastEnd - this.end, i = this.end & Wrap.Sample; left > 0; left--, i = (i + 1) & Wrap.Sample) {
      muffled[i] = below11[i] + MUFFLED_MIDDLE * (below22[i] - below11[i]) + MUFFLED_HIGH * (below45[i] - below22[i]);
    }
    this.end = Math.max(this.end, fastEnd);
  }

  /** Fills one part of an outline, for an R peak at `at`. */
  readPart(at: number, { from, stride, count, first }: Part, outline: Float64Array): void {
    readBetween(this.muffled, at + from, stride, outline, first, count);
    let total = 0;
    for (let k = first; k < first + count; k++) total += outline[k];
    const level = total / count;
    for (let k = first; k < first + count; k++) outline[k] -= level;
  }

  /** Fills the beat's outline and noise. The QRS complex hides its own noise, which is judged from its sides. */
  describe(beat: Beat): void {
    for (const part of PARTS) this.readPart(beat.at, part, beat.outline);
    const peak = Math.round(beat.at);
    const before = this.hiss(peak - 2 * QRS, QRS);
    const after = this.hiss(peak + QRS, QRS);
    beat.noise[0] = (this.hiss(peak - 3 * QRS, QRS) + before) / 2;
    beat.noise[1] = (before + after) / 2;
    beat.noise[2] = (after + 2 * this.hiss(peak + 2 * QRS, 2 * QRS)) / 3;
  }

  /** Fills the beat's row up to `after` samples past its R peak. Gives false if one of its samples is missing. */
  readRow(beat: Beat, after: number): boolean {
    const { present } = this;
    const length = BEFORE + clamp(after, QRS + 2 * FADE, AFTER);
    for (let i = (Math.floor(beat.at) - BEFORE) & Wrap.Sample, end = i + length; i < end; i++) {
      if (present[i & Wrap.Sample] === 0) return false;
    }
    readBetween(this.bands.fast[0], beat.at - BEFORE, 1, beat.row, 0, length);
    beat.row.fill(0, length);
    beat.length = length;
    return true;
  }

  /** The power above 22 Hz. */
  private hiss(from: number, count: number): number {
    const [all, below22] = [this.bands.fast[0], this.bands.fast[2]];
    let total = 0;
    for (let i = from & Wrap.Sample, end = i + count; i < end; i += 2) {
      const value = all[i & Wrap.Sample] - below22[i & Wrap.Sample];
      total += value * value;
    }
    return (2 * total) / count;
  }
}
