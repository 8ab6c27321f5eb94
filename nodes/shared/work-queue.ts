import { InputError } from '../../lib/signal/errors';
import { LIMITS } from '../../lib/signal/limits';
import type { Steps } from '../../lib/signal/stream';
import { type Done, asError } from './definition';

const TURN_BUDGET_MS = 8;

interface Job {
  steps: Steps;
  values: number;
  done: Done;
  next?: Job;
}

/** Time that all queues together have used in this turn of the event loop. */
let spentMs = 0;
let turnEnding = false;
const paused: (() => void)[] = [];
const busy = new Set<WorkQueue>();

function endTurnSoon(): void {
  if (turnEnding) return;
  turnEnding = true;
  setImmediate(() => {
    turnEnding = false;
    spentMs = 0;
    // Queues that find the budget spent again keep their place, so each gets its turn.
    while (paused.length > 0 && spentMs < TURN_BUDGET_MS) paused.shift()?.();
    if (paused.length > 0) endTurnSoon();
  });
}

/** Resolves once each node that is busy now has caught up, or at `stop`. */
export async function untilQueuesEmpty(stop: AbortSignal): Promise<void> {
  if (busy.size === 0 || stop.aborted) return;
  let release = (): void => undefined;
  await new Promise<unknown>((resolve) => {
    release = () => resolve(undefined);
    stop.addEventListener('abort', release);
    void Promise.all([...busy].map((queue) => queue.untilEmpty())).then(release);
  });
  stop.removeEventListener('abort', release);
}

/** Runs a node's jobs in order, step by step, and lets the event loop turn when the nodes have held it for a while. */
export class WorkQueue {
  private first?: Job;
  private last?: Job;
  private jobs = 0;
  private values = 0;
  private readonly waiters: (() => void)[] = [];

  /** Values that wait, the running job's included. */
  get backlog(): number {
    return this.values;
  }

  /** A job of no values (an ending, a setting) is never refused for the size of the backlog. */
  add(steps: Steps, values: number, done: Done): void {
    const full = this.values + values > LIMITS.backlogValues || this.jobs >= LIMITS.backlogMessages;
    if (full && values > 0 && this.first) {
      throw new InputError(
        `The node cannot keep up: ${this.values} values are waiting, so this frame was dropped`,
        'Send more slowly, lower the rate, or choose cheaper settings',
      );
    }
    const job: Job = { steps, values, done };
    this.jobs++;
    this.values += values;
    if (this.last) this.last = this.last.next = job;
    else this.first = this.last = job;
    if (busy.has(this)) return;
    busy.add(this);
    this.work();
  }

  untilEmpty(): Promise<void> {
    return this.first ? new Promise((resolve) => this.waiters.push(resolve)) : Promise.resolve();
  }

  private work(failure?: Error): void {
    for (let thrown = failure; this.first; thrown = undefined) {
      endTurnSoon();
      if (spentMs >= TURN_BUDGET_MS && !thrown) return void paused.push(() => this.work());
      const began = performance.now();
      const wait = this.step(this.first, thrown);
      spentMs += performance.now() - began;
      if (wait) {
        return void wait.then(
          () => this.work(),
          (error: unknown) => this.work(asError(error)),
        );
      }
    }
    busy.delete(this);
    for (const resolve of this.waiters.splice(0)) resolve();
  }

  private step(job: Job, thrown?: Error): Promise<void> | void {
    let error: Error | undefined;
    try {
      const step = thrown ? job.steps.throw(thrown) : job.steps.next();
      if (!step.done) return step.value;
    } catch (caught) {
      error = asError(caught);
    }
    this.first = job.next;
    if (!this.first) this.last = undefined;
    this.jobs--;
    this.values -= job.values;
    job.done(error);
  }
}
