import type { Pick } from './rhythm';

/** A stretch that is estimated in one piece, in model samples. Neighbours cross-fade where they meet. */
export interface Slot extends Pick {
  from: number;
  to: number;
  /** False for a piece of a pause, whose `at` is its middle. */
  beat: boolean;
}

/** A beat's stretch: at most this many seconds to each side, and up to this share of the way to the next beat. */
const STRETCH = { before: 0.3, after: 0.48, share: 0.6 };
/** A pause is cut into pieces of this length; a shorter rest is too short to hide a beat. */
const PAUSE_SECONDS = { longest: 0.3, shortest: 0.15 };

/** Shares out the time among beats, and the pauses between them. */
export class SlotPlanner {
  /** Where the last slot ends. */
  end = -Infinity;
  private lastBeat = -Infinity;

  constructor(private readonly rate: number) {}

  /** `picks` are all further beats before sample `until`. Before `open`, the output is closed. */
  plan(picks: Pick[], open: number, until: number): Slot[] {
    const { rate } = this;
    const slots: Slot[] = [];
    for (const pick of picks) {
      const earliest = pick.at - STRETCH.before * rate;
      this.fillPause(slots, open, earliest, PAUSE_SECONDS.shortest, pick.at);
      const from = Math.max(this.end, earliest);
      if (from >= pick.at) continue;
      this.end = pick.at + Math.min(STRETCH.after * rate, STRETCH.share * (pick.next - pick.at));
      this.lastBeat = pick.at;
      slots.push({ ...pick, from, to: this.end, beat: true });
    }
    this.fillPause(slots, open, until - STRETCH.before * rate, PAUSE_SECONDS.longest, Infinity);
    return slots;
  }

  private fillPause(slots: Slot[], open: number, until: number, leastSeconds: number, next: number): void {
    for (let from = Math.max(this.end, open); until - from >= leastSeconds * this.rate; from = this.end) {
      const to = (this.end = Math.min(until, from + PAUSE_SECONDS.longest * this.rate));
      slots.push({ at: (from + to) / 2, previous: this.lastBeat, next, odds: 0, from, to, beat: false });
    }
  }
}
