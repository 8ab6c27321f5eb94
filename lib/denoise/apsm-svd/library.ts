import { dot, mean, peakOffset } from '../../dsp/statistics';
import { AFTER, type Beat, type BeatReader, FADE, PARTS, leadOf } from './beat';
import { RATE } from './grid';
import { T } from './tuning';

/** A beat that stands in for another, in one part. The weights of all sum to 1. */
export interface Neighbour {
  beat: Beat;
  row: Float64Array;
  weight: number;
  /** The mean square by which it is expected to be off. */
  error: number;
}

const ALIGNING_NEIGHBOURS = 6;
const LONGEST_INTERVAL = 2 * RATE;

export function distance(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += (a[k] - b[k]) * (a[k] - b[k]);
  return total / a.length;
}

/** The positions of the `count` smallest errors, the smallest first. */
function smallest(errors: Float64Array, length: number, count: number): number[] {
  const best: number[] = [];
  for (let j = 0; j < length; j++) {
    const error = errors[j];
    if (!(error < (best.length === count ? errors[best[count - 1]] : Infinity))) continue;
    let k = Math.min(best.length, count - 1);
    for (; k > 0 && errors[best[k - 1]] > error; k--) best[k] = best[k - 1];
    best[k] = j;
  }
  return best;
}

/** The recent beats, aligned with each other: the periodic segment matrix. */
export class Library {
  private readonly beats: Beat[] = [];
  private readonly errors = new Float64Array(1024);
  private readonly scratch = new Float64Array(PARTS[1].count);
  /** The latest beat, until it has its row. */
  private open?: Beat;
  private latest = -Infinity;
  private intervals: number[] = [];

  constructor(private readonly reader: BeatReader) {}

  /** The mean of the latest RR intervals, in samples. */
  get usualInterval(): number {
    return mean(this.intervals) || LONGEST_INTERVAL;
  }

  admit(found: number, confidence: number, memory: number): Beat {
    const { reader } = this;
    const at = this.align(found);
    const outlines = PARTS.map((_, part) => reader.outline(at, part));
    const interval = Math.min(Math.max(1, at - this.latest), LONGEST_INTERVAL);
    const prematurity = Math.max(-1, 1 - interval / this.usualInterval);
    const beat = { at, confidence, interval, prematurity, outlines, noise: reader.noise(at) };
    this.close(Math.round(interval) - leadOf(beat) + FADE);
    if (this.beats.length > memory) this.beats.splice(0, this.beats.length - memory);
    if (at - this.latest < 2 * LONGEST_INTERVAL) this.intervals = [...this.intervals.slice(-7), at - this.latest];
    this.open = beat;
    this.latest = at;
    return beat;
  }

  /** No further beat lies before sample `end`. */
  settle(end: number): void {
    if (end > this.latest + LONGEST_INTERVAL) this.close(AFTER);
  }

  /** For each part of a beat, the others that are most like it. */
  neighbours(beat: Beat): Neighbour[][] {
    const { errors } = this;
    const qrs = beat.outlines[1];
    const energy = dot(qrs, qrs) / qrs.length;
    const mismatch = (other: Beat) =>
      T.rr * energy * ((beat.interval - other.interval) / (beat.interval + other.interval)) ** 2;
    this.beats.forEach((other, j) => {
      const age = Math.abs(beat.at - other.at) / RATE;
      const error = distance(qrs, other.outlines[1]) + T.beta * other.noise[1] + T.eps * energy + mismatch(other);
      errors[j] = other === beat ? Infinity : error * (1 + T.age * age);
    });
    const pool = smallest(errors, this.beats.length, T.pool).map((j) => ({ other: this.beats[j], error: errors[j] }));
    return beat.outlines.map((outline, part) => {
      pool.forEach(({ other, error }, j) => {
        const own = T.lam * distance(outline, other.outlines[part]) + T.beta * other.noise[part];
        errors[j] = part === 1 ? error : T.qrsShare * error + own;
      });
      return this.weigh(smallest(errors, pool.length, T.K), (j) => pool[j].other);
    });
  }

  private weigh(chosen: number[], beatAt: (position: number) => Beat): Neighbour[] {
    const { errors } = this;
    const weights = chosen.map((j) => (errors[j] > 0 ? errors[chosen[0]] / errors[j] : 1) ** T.pow);
    const total = weights.reduce((a, b) => a + b, 0);
    return chosen.map((j, k) => {
      const beat = beatAt(j);
      return { beat, row: beat.row as Float64Array, weight: weights[k] / total, error: errors[j] };
    });
  }

  /** Moves a beat, to a fraction of a sample, to where it best fits the mean of those that are like it. */
  private align(found: number): number {
    const { reader, errors, scratch, beats } = this;
    if (beats.length === 0) return found;
    reader.outline(found, 1, scratch);
    beats.forEach((other, j) => (errors[j] = distance(scratch, other.outlines[1]) + T.beta * other.noise[1]));
    const target = new Float64Array(scratch.length);
    for (const { beat, weight } of this.weigh(smallest(errors, beats.length, ALIGNING_NEIGHBOURS), (j) => beats[j])) {
      for (let k = 0; k < target.length; k++) target[k] += weight * beat.outlines[1][k];
    }
    const misfit = (at: number) => distance(reader.outline(at, 1, scratch), target);
    let at = found;
    let [before, here, after] = [misfit(at - 1), misfit(at), misfit(at + 1)];
    for (let step = 0; step < T.shift && Math.min(before, after) < here; step++) {
      if (before < after) [before, here, after] = [misfit(--at - 1), before, here];
      else [before, here, after] = [here, after, misfit(++at + 1)];
    }
    return at + peakOffset(before, here, after);
  }

  private close(after: number): void {
    const { open, beats } = this;
    this.open = undefined;
    if (!open) return;
    open.row = this.reader.row(open.at, Math.max(2 * FADE + 36, Math.min(AFTER, after)));
    if (open.row) beats.push(open);
  }
}
