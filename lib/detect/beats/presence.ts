import { clamp, mean } from '../../dsp/statistics';
import type { Candidate } from './candidates';
import { logRatio, sharpened } from './features';
import { RATE } from './working-rate';

const TRAITS = 9;
/** Each trait for the beat itself, the last few, the last many and the next few; then two numbers on time. */
export const PRESENCE_FEATURES = 4 * TRAITS + 2;
const FAST_BEATS = 4;
const SLOW_BEATS = 20;
/** A warm-up with fewer beats than this needs these log odds to count as a heart; any other needs even odds. */
const SPARSE_START = { beats: 5, odds: 1 };
/** Page's test: the verdict turns when the odds beyond `neutral` add up to `needed`. */
const APPEARING = { neutral: 1, needed: 5 };
const VANISHING = { neutral: 0, needed: 4 };

/** Beats that repeat this well, P and T waves included, and stand out, are a heart whatever the network says. */
const PLAIN = { beats: 5, likeness: sharpened(0.94), outline: 0.7, prominence: 0.5, odds: 3 };

/** A heart that is there stays while its beats come on time and stand out, however noise bends their shape. */
const STEADY = { regularity: 1.5, prominence: 0.3 };

/** Log odds that a heart is beating around a candidate. */
export type PresenceJudge = (features: Float64Array, beat: Candidate) => number;

/** Moves the traits at `at` toward those of `beat`. */
function blend(values: Float64Array, at: number, beat: Candidate, rate: number): void {
  values[at] += rate * (clamp(beat.evidence / 4, -2, 3) - values[at]);
  values[at + 1] += rate * (beat.regularity - values[at + 1]);
  values[at + 2] += rate * (sharpened(beat.likeness) - values[at + 2]);
  values[at + 3] += rate * (Math.log(beat.energy) - values[at + 3]);
  values[at + 4] += rate * (2 * beat.outline - values[at + 4]);
  values[at + 5] += rate * (2 * beat.share - values[at + 5]);
  values[at + 6] += rate * (Math.abs(logRatio(beat.scale, 1)) - values[at + 6]);
  values[at + 7] += rate * (beat.sharpness - values[at + 7]);
  values[at + 8] += rate * (beat.prominence - values[at + 8]);
}

function isPlain(values: Float64Array, at: number): boolean {
  return values[at + 2] > PLAIN.likeness && values[at + 4] > 2 * PLAIN.outline && values[at + 8] > PLAIN.prominence;
}

function isSteady(values: Float64Array, at: number): boolean {
  return values[at + 1] > STEADY.regularity && values[at + 8] > STEADY.prominence;
}

/**
 * Tells whether there is a heart at all. Even noise has a best sequence of beats, but those are faint, unlike each
 * other, without P and T waves, and irregular.
 */
export class Presence {
  private readonly values = new Float64Array(PRESENCE_FEATURES);
  private present = false;
  private doubt = 0;
  private count = 0;

  constructor(private readonly judge: PresenceJudge) {}

  /** Call for each beat in order, with the sequence that it is number `k` of. */
  holds(beats: Candidate[], k: number): boolean {
    if (this.count > 0) {
      this.remember(beats[k]);
      return this.weigh(this.odds(beats, k));
    }
    // The first verdict rests on the whole warm-up. A lone beat there is no heart, but the jolt with which a stream began.
    for (const beat of beats) this.remember(beat);
    const odds = mean(beats.map((_, each) => this.odds(beats, each)));
    const needed = beats.length < SPARSE_START.beats ? SPARSE_START.odds : 0;
    return (this.present = beats.length > 1 && odds > needed);
  }

  private remember(beat: Candidate): void {
    this.count++;
    blend(this.values, TRAITS, beat, 1 / Math.min(this.count, FAST_BEATS));
    blend(this.values, 2 * TRAITS, beat, 1 / Math.min(this.count, SLOW_BEATS));
  }

  private odds(beats: Candidate[], k: number): number {
    const { values } = this;
    const beat = beats[k];
    blend(values, 0, beat, 1);
    values.copyWithin(3 * TRAITS, 0, TRAITS);
    const ahead = Math.min(FAST_BEATS, beats.length - 1 - k);
    for (let next = 1; next <= ahead; next++) blend(values, 3 * TRAITS, beats[k + next], 1 / next);
    values[4 * TRAITS] = Math.log(Math.min(this.count, 3 * SLOW_BEATS) / SLOW_BEATS);
    values[4 * TRAITS + 1] = logRatio(beat.interval || RATE, RATE);
    const odds = this.judge(values, beat);
    const plain = this.count >= PLAIN.beats && beat.evidence > 0 && isPlain(values, 2 * TRAITS);
    if (plain) return Math.max(odds, PLAIN.odds);
    return this.present && isSteady(values, TRAITS) ? Math.max(odds, VANISHING.neutral) : odds;
  }

  private weigh(odds: number): boolean {
    const { neutral, needed } = this.present ? VANISHING : APPEARING;
    this.doubt = Math.max(0, this.doubt + (this.present ? neutral - odds : odds - neutral));
    if (this.doubt > needed) {
      this.present = !this.present;
      this.doubt = 0;
    }
    return this.present;
  }
}
