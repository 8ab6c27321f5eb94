import type { Mode } from './candidates';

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
const INTERVAL_ADAPTATION = 0.25;
/** EMG alone often reaches this contrast. */
const EVEN_CONTRAST = 2.6;
const ODDS_PER_LOG_CONTRAST = 6;
/** Whatever its contrast, a mode this far below the typical height is more likely a P or T wave than a beat. */
const EVEN_HEIGHT = 0.2;
const ODDS_PER_LOG_HEIGHT = 4;

/** Chooses beats among modes: the path with the best sum of evidence and regularity, by dynamic programming. */
export class Rhythm {
  private anchor?: Step;
  private open: Mode[] = [];

  constructor(private readonly rate: number) {}

  /** Adds the modes up to sample `seen`, and decides on those before `until`. */
  decide(modes: Mode[], typicalHeight: number, seen: number, until: number): Pick[] {
    this.open = [...this.open, ...modes].sort((a, b) => a.at - b.at);
    const path = this.bestPath(typicalHeight, seen);
    const picks: Pick[] = [];
    for (let k = 0; k < path.length && path[k].mode.at < until; k++) {
      const { mode, from } = path[k];
      const odds = evidence(mode, typicalHeight) + LARGEST_PENALTY - (from ? this.penalty(from, mode.at) : 0);
      picks.push({ at: mode.at, previous: from?.mode.at ?? -Infinity, next: path[k + 1]?.mode.at ?? Infinity, odds });
      this.anchor = { ...path[k], total: 0, from: undefined };
    }
    this.open = this.open.filter(({ at }) => at >= until);
    return picks;
  }

  private bestPath(typicalHeight: number, seen: number): Step[] {
    const { anchor } = this;
    const steps = anchor ? [anchor] : [];
    for (const mode of this.open) {
      const odds = evidence(mode, typicalHeight);
      if (odds < -2 * LARGEST_PENALTY) continue;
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

function evidence({ height, contrast }: Mode, typicalHeight: number): number {
  return Math.min(
    ODDS_PER_LOG_CONTRAST * Math.log(contrast / EVEN_CONTRAST),
    ODDS_PER_LOG_HEIGHT * Math.log(Math.min(height / typicalHeight, 1.5) / EVEN_HEIGHT),
  );
}
