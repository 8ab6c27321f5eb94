import { clamp, mean, peakOffset } from '../../dsp/statistics';
import { AFTER, Beat, type BeatReader, FADE, OUTLINE, PARTS, type Part, QRS_PART, distance } from './beat';
import { RATE } from './grid';
import { Shortlist } from './shortlist';

/** The beats that stand in for another, in one of its parts. Their weights sum to 1. */
export interface Neighbours {
  beats: Beat[];
  weights: number[];
}

const LONGEST_INTERVAL = 2 * RATE;
const INTERVALS_KEPT = 8;
/** Alignment moves a beat by at most this many samples. */
const LONGEST_SHIFT = 6;
/** A beat is aligned with the most similar few of this many of the latest. */
const ALIGNING_SPAN = 48;
const ALIGNING_NEIGHBOURS = 6;
/** Each part takes its neighbours from a pool of the beats with the most similar QRS complexes. */
const POOL = 32;
const NEIGHBOURS = 20;
/** The error that outlines do not show: per unit of a row's noise power, and as shares of the QRS complex's power. */
const NOISE_COST = 0.6;
const TIMING_COST = 0.2;
const LEAST_ERROR = 0.002;
/** Shapes drift, so a row this many samples away counts as twice as far off. */
const DOUBLING_AGE = 100 * RATE;

const FLAT = new Float64Array(OUTLINE);

/** Fills one part of `outline` with the neighbours' weighted mean. */
export function meanOutline({ beats, weights }: Neighbours, { first, count }: Part, outline: Float64Array): void {
  outline.fill(0, first, first + count);
  for (let j = 0; j < beats.length; j++) {
    const other = beats[j].outline;
    const weight = weights[j];
    for (let k = first; k < first + count; k++) outline[k] += weight * other[k];
  }
}

/** The recent beats, aligned with each other: the periodic segment matrix. */
export class Library {
  private readonly beats: Beat[] = [];
  private readonly intervals: number[] = [];
  /** For alignment; by the QRS complex; and out of those, for one part. */
  private readonly closest = new Shortlist(ALIGNING_NEIGHBOURS);
  private readonly pool = new Shortlist(POOL);
  private readonly chosen = new Shortlist(NEIGHBOURS);
  private readonly trial = new Float64Array(OUTLINE);
  private readonly target = new Float64Array(OUTLINE);
  /** The latest beat, until the next one tells where its row ends. */
  private open?: Beat;
  private latest = -Infinity;

  constructor(private readonly reader: BeatReader) {}

  /** The mean of the latest RR intervals, in samples. */
  get usualInterval(): number {
    return mean(this.intervals) || LONGEST_INTERVAL;
  }

  /** Takes in a detected beat, and forgets all but the last `memory`. */
  admit(found: number, confidence: number, memory: number): Beat {
    const { beats, intervals } = this;
    const beat = new Beat();
    beat.at = this.align(found);
    beat.confidence = confidence;
    const interval = beat.at - this.latest;
    beat.interval = clamp(interval, 1, LONGEST_INTERVAL);
    beat.prematurity = Math.max(-1, 1 - beat.interval / this.usualInterval);
    this.reader.describe(beat);
    this.close(Math.round(beat.interval) - beat.lead + FADE);
    while (beats.length > memory) beats.shift();
    if (interval < 2 * LONGEST_INTERVAL && intervals.push(interval) > INTERVALS_KEPT) intervals.shift();
    this.open = beat;
    this.latest = beat.at;
    return beat;
  }

  /** No further beat lies before sample `end`. */
  settle(end: number): void {
    if (end > this.latest + LONGEST_INTERVAL) this.close(AFTER);
  }

  /** For each part of a beat, the others that are expected to be the least off. The beat itself is never among them. */
  neighbours(beat: Beat): Neighbours[] {
    const { beats, pool, chosen } = this;
    const { outline } = beat;
    const energy = distance(outline, FLAT, QRS_PART);
    pool.length = 0;
    for (let j = beats.length - 1; j >= 0; j--) {
      const other = beats[j];
      if (other === beat) continue;
      const timing = (beat.interval - other.interval) / (beat.interval + other.interval);
      const unseen = NOISE_COST * other.noise[1] + energy * (LEAST_ERROR + TIMING_COST * timing * timing);
      const ageing = 1 + Math.abs(beat.at - other.at) / DOUBLING_AGE;
      if (ageing * unseen < pool.bar) pool.offer(j, ageing * (distance(outline, other.outline, QRS_PART) + unseen));
    }
    return PARTS.map((part, p) => {
      chosen.length = 0;
      for (let k = 0; k < pool.length; k++) {
        const other = beats[pool.ids[k]];
        const own = part === QRS_PART ? 0 : distance(outline, other.outline, part) + 2 * NOISE_COST * other.noise[p];
        chosen.offer(pool.ids[k], pool.errors[k] + own);
      }
      return this.weigh(chosen);
    });
  }

  /** By the inverse square of the error: all errors include the beat's own noise, so a noisy beat gets even weights. */
  private weigh({ ids, errors, length }: Shortlist): Neighbours {
    const beats: Beat[] = [];
    const weights: number[] = [];
    let total = 0;
    for (let k = 0; k < length; k++) {
      const ratio = errors[k] > 0 ? errors[0] / errors[k] : 1;
      beats.push(this.beats[ids[k]]);
      weights.push(ratio * ratio);
      total += ratio * ratio;
    }
    for (let k = 0; k < length; k++) weights[k] /= total;
    return { beats, weights };
  }

  /** Moves a beat, to a fraction of a sample, to where it best fits the mean of those that are like it. */
  private align(found: number): number {
    const { beats, closest, trial } = this;
    if (beats.length === 0) return found;
    this.reader.readPart(found, QRS_PART, trial);
    closest.length = 0;
    for (let j = beats.length - 1; j >= Math.max(0, beats.length - ALIGNING_SPAN); j--) {
      closest.offer(j, distance(trial, beats[j].outline, QRS_PART) + NOISE_COST * beats[j].noise[1]);
    }
    meanOutline(this.weigh(closest), QRS_PART, this.target);
    const direction = this.misfit(found - 1) < this.misfit(found + 1) ? -1 : 1;
    let at = found;
    let behind = this.misfit(at - direction);
    let here = this.misfit(at);
    let ahead = this.misfit(at + direction);
    for (let step = 0; step < LONGEST_SHIFT && ahead < here; step++) {
      at += direction;
      behind = here;
      here = ahead;
      ahead = this.misfit(at + direction);
    }
    return at + direction * peakOffset(behind, here, ahead);
  }

  private misfit(at: number): number {
    this.reader.readPart(at, QRS_PART, this.trial);
    return distance(this.trial, this.target, QRS_PART);
  }

  private close(after: number): void {
    if (this.open && this.reader.readRow(this.open, after)) this.beats.push(this.open);
    this.open = undefined;
  }
}
