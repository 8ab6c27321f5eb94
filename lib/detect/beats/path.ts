import type { Candidate } from './candidates';
import { PAUSE_COST, REFRACTORY, type Rhythm } from './rhythm';

/** No rhythm makes a beat of a candidate with less evidence. */
const HOPELESS = -6;

/** The best sequence of beats through the candidates, by dynamic programming, decided a fixed time behind the newest. */
export class BeatPath {
  private readonly open: Candidate[] = [];
  private last: Candidate | undefined = undefined;

  constructor(private readonly rhythm: Rhythm) {}

  add(candidate: Candidate): void {
    if (candidate.evidence < HOPELESS) return;
    this.link(candidate, this.open.length);
    this.open.push(candidate);
  }

  /** The undecided beats of the best sequence when candidates are known up to `now`, the oldest first. */
  best(now: number): Candidate[] {
    const { open, last } = this;
    let end = last;
    let highest = last ? last.total - this.overdue(now - last.aligned) : -PAUSE_COST;
    for (const candidate of open) {
      const total = candidate.total - this.overdue(now - candidate.aligned);
      if (total > highest) {
        highest = total;
        end = candidate;
      }
    }
    const beats: Candidate[] = [];
    for (; end && end !== last; end = end.previous) beats.push(end);
    return beats.reverse();
  }

  isDue(horizon: number): boolean {
    return this.open.length > 0 && this.open[0].at < horizon;
  }

  /** Closes the candidates before `horizon`; `last` is the latest beat among them. */
  close(horizon: number, last = this.last): void {
    const { open } = this;
    this.last = last;
    if (last) last.previous = undefined;
    while (this.isDue(horizon)) open.shift();
    // A sequence that ran through a rejected candidate must find another way, and so must those that build on it.
    let stale = false;
    for (let k = 0; k < open.length; k++) {
      const { previous } = open[k];
      if (previous !== last && (stale || !previous || previous.at < horizon)) {
        const { total } = open[k];
        this.link(open[k], k);
        stale ||= open[k].total !== total;
      }
    }
  }

  /** A sequence pays for a pause while it lasts; otherwise going on without beats would always look cheaper. */
  private overdue(elapsed: number): number {
    return PAUSE_COST * Math.min(1, Math.max(0, elapsed / this.rhythm.usual - 1.1));
  }

  private link(candidate: Candidate, count: number): void {
    candidate.previous = undefined;
    candidate.total = this.last ? -Infinity : candidate.evidence;
    candidate.interval = 0;
    candidate.regularity = 0;
    if (this.last) this.tryAfter(this.last, candidate);
    for (let k = 0; k < count; k++) this.tryAfter(this.open[k], candidate);
  }

  private tryAfter(previous: Candidate, candidate: Candidate): void {
    const interval = Math.round(candidate.aligned - previous.aligned);
    if (interval < REFRACTORY) return;
    const regularity = this.rhythm.score(interval, previous.interval);
    const total = previous.total + regularity + candidate.evidence;
    if (total <= candidate.total) return;
    candidate.total = total;
    candidate.previous = previous;
    candidate.interval = interval;
    candidate.regularity = regularity;
  }
}
