import type { Mode } from './mode-finder';

/** A mode taken for a beat, and the ones before and after it (infinitely far if there is none). */
export interface Pick {
  at: number;
  previous: number;
  next: number;
  /** Log odds that it is a beat, from its mode and from the rhythm. */
  odds: number;
}

interface Step {
  mode: Mode;
  total: number;
  /** The usual interval on the way here, in samples; NaN until there is one. */
  interval: number;
  from?: Step;
}

const REFRACTORY_SECONDS = 0.22;
/** A mode this soon after a beat twice as high is its T wave. */
const T_WAVE_SECONDS = 0.4;
const LONGEST_INTERVAL_SECONDS = 2.2;
/** Spread of the log of an interval, and the most that a premature beat or a pause costs. */
const RHYTHM_SPREAD = 0.14;
const LARGEST_PENALTY = 2.5;
const JUDGED_SECONDS = 9;
const INTERVAL_ADAPTATION = 0.25;
/** EMG alone often reaches this contrast. */
const EVEN_CONTRAST = 2.1;
const ODDS_PER_LOG_CONTRAST = 6;
/** Whatever its contrast, a mode this far below the typical height is more likely a P or T wave than a beat. */
const EVEN_HEIGHT = 0.15;
/** Being taller than this is no further evidence. */
const TALLEST = 1.5;
const ODDS_PER_LOG_HEIGHT = 4;

/** Chooses beats among modes: the path with the best sum of evidence and regularity, by dynamic programming. */
export class Rhythm {
  /** Log odds a second that the last seconds' best path is a heart's, and where its beats are. */
  strength = 0;
  beats: number[] = [];
  private anchor?: Step;
  private decided: { at: number; gain: number }[] = [];

  constructor(private readonly rate: number) {}

  /** Takes the undecided modes up to sample `seen`, and decides on those before `until`. */
  decide(modes: Mode[], typicalHeight: number, seen: number, until: number): Pick[] {
    const path = this.bestPath(modes, typicalHeight, seen);
    this.judge(path, seen, until);
    const picks: Pick[] = [];
    for (let k = 0; k < path.length && path[k].mode.at < until; k++) {
      const { mode, from } = path[k];
      const odds = evidence(mode, typicalHeight) + LARGEST_PENALTY - (from ? this.penalty(from, mode.at) : 0);
      picks.push({ at: mode.at, previous: from?.mode.at ?? -Infinity, next: path[k + 1]?.mode.at ?? Infinity, odds });
      this.anchor = { ...path[k], total: 0, from: undefined };
    }
    return picks;
  }

  private judge(path: Step[], seen: number, until: number): void {
    const span = Math.min(seen, JUDGED_SECONDS * this.rate);
    const recent = this.decided.filter(({ at }) => at > seen - span);
    for (const { mode, total, from } of path) recent.push({ at: mode.at, gain: total - (from?.total ?? 0) });
    this.decided = recent.filter(({ at }) => at < until);
    this.beats = recent.map(({ at }) => at);
    this.strength = (recent.reduce((total, { gain }) => total + gain, 0) * this.rate) / span;
  }

  private bestPath(modes: Mode[], typicalHeight: number, seen: number): Step[] {
    const { anchor } = this;
    const steps = anchor ? [anchor] : [];
    for (const mode of modes) {
      const odds = evidence(mode, typicalHeight);
      if (!(odds > -2 * LARGEST_PENALTY)) continue;
      let best: Step = { mode, total: anchor ? -Infinity : odds, interval: NaN };
      for (const from of steps) {
        const total = from.total + odds - this.penalty(from, mode.at);
        if (total > best.total && this.mayFollow(from.mode, mode)) {
          best = { mode, total, interval: this.intervalAfter(from, mode.at), from };
        }
      }
      steps.push(best);
    }
    const closing = (step: Step) => step.total - (seen - step.mode.at > step.interval ? this.penalty(step, seen) : 0);
    const path: Step[] = [];
    let step = steps.reduce<Step | undefined>((a, b) => (a && closing(a) >= closing(b) ? a : b), undefined);
    for (; step && step !== anchor; step = step.from) path.unshift(step);
    return path;
  }

  private mayFollow(before: Mode, mode: Mode): boolean {
    const seconds = (mode.at - before.at) / this.rate;
    return seconds >= (mode.height < before.height / 2 ? T_WAVE_SECONDS : REFRACTORY_SECONDS);
  }

  private penalty({ mode, interval }: Step, at: number): number {
    if (Number.isNaN(interval)) return LARGEST_PENALTY / 2;
    return Math.min(LARGEST_PENALTY, (Math.log((at - mode.at) / interval) / RHYTHM_SPREAD) ** 2 / 2);
  }

  private intervalAfter({ mode, interval }: Step, at: number): number {
    const latest = at - mode.at;
    if (latest > LONGEST_INTERVAL_SECONDS * this.rate) return interval;
    return Number.isNaN(interval) ? latest : interval * (latest / interval) ** INTERVAL_ADAPTATION;
  }
}

/** Log odds that a mode is a beat, by itself. */
export function evidence({ height, contrast }: Mode, typicalHeight: number): number {
  return Math.min(
    ODDS_PER_LOG_CONTRAST * Math.log(contrast / EVEN_CONTRAST),
    ODDS_PER_LOG_HEIGHT * Math.log(Math.min(height / typicalHeight, TALLEST) / EVEN_HEIGHT),
  );
}
