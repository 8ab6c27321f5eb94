/** The load follows about this many seconds of signal or of work, whichever passes first. */
const MEMORY_SECONDS = 20;
/** Before this much, a thread's start or one block would pass for the steady load. */
const SETTLING_SECONDS = 5;
/** The load must fall this far before the node counts as keeping up again. */
const RECOVERED = 0.8;

/** Tells whether one node is fast enough for live signals. It takes its streams in turn, so their loads add up. */
export class Pace {
  behind = false;
  private readonly streams = new Map<object, { signal: number; busy: number; settled: boolean }>();

  /** Seconds of work for each second of live signal; 0 until that is known. */
  get load(): number {
    let total = 0;
    for (const { signal, busy, settled } of this.streams.values()) if (settled && signal > 0) total += busy / signal;
    return total;
  }

  /** Notes that `signal` seconds of a stream took `busy` seconds. True if the node has just fallen behind. */
  note(stream: object, signal: number, busy: number): boolean {
    const past = this.streams.get(stream) ?? { signal: 0, busy: 0, settled: false };
    const kept = Math.exp(-Math.max(signal, busy) / MEMORY_SECONDS);
    past.signal = kept * past.signal + signal;
    past.busy = kept * past.busy + busy;
    past.settled ||= Math.max(past.signal, past.busy) >= SETTLING_SECONDS;
    this.streams.set(stream, past);
    const wasBehind = this.behind;
    this.behind = this.load > (wasBehind ? RECOVERED : 1);
    return this.behind && !wasBehind;
  }

  forget(stream: object): void {
    this.streams.delete(stream);
  }
}
