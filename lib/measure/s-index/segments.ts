import { varies } from '../../detect/template';
import { variance } from '../../dsp/statistics';
import type { Frame } from '../../signal/frame';
import type { Command } from '../../signal/processor';
import { SampleQueue } from '../../signal/sample-queue';
import type { Scorer } from './scorer';

const LEAST_SAMPLES = 8;

export type TemplateSource = 'reference' | 'message' | 'learnt' | 'provisional';

/** One measured channel. */
export interface Lane {
  name: string;
  /** Positions in the frame. */
  signal: number;
  reference?: number;
  scorer: Scorer;
  source?: TemplateSource;
}

/** Hears of each segment's score, in the order of `at`. */
export type Tally = (lane: Lane, at: number, score: number, weight: number) => void;

/** Cuts a stream into segments and scores them. */
export interface Segments {
  /** No further segment lies before this index. */
  readonly settled: number;
  push(frame: Frame): void;
  /** Scores what is held. The stream goes on at `resumeAt`, if at all. */
  drain(resumeAt?: number): void;
  command?(command: Command): void;
}

/** The stream's latest samples, for the channels that the lanes use. */
export class History {
  private readonly queues = new Map<number, SampleQueue>();

  constructor(lanes: Lane[], start: number) {
    for (const { signal, reference = signal } of lanes) {
      for (const c of [signal, reference]) this.queues.set(c, new SampleQueue(start));
    }
  }

  of(channel: number): SampleQueue {
    return this.queues.get(channel) as SampleQueue;
  }

  push({ channels }: Frame): void {
    for (const [c, queue] of this.queues) queue.push(channels[c].data);
  }

  dropBefore(index: number): void {
    for (const queue of this.queues.values()) queue.dropBefore(index);
  }
}

/**
 * Compares pieces of equal length with the reference, leaving out the samples that either lacks.
 * Each counts by the reference's energy, as it would in one long piece.
 */
export class WindowSegments implements Segments {
  private history: History;

  constructor(
    private readonly lanes: Lane[],
    public settled: number,
    private readonly piece: number,
    private readonly tally: Tally,
  ) {
    this.history = new History(lanes, settled);
  }

  push(frame: Frame): void {
    this.history.push(frame);
    while (this.held >= this.piece) this.score(this.piece);
  }

  drain(resumeAt?: number): void {
    this.score(this.held);
    if (resumeAt !== undefined) this.history = new History(this.lanes, (this.settled = resumeAt));
  }

  private get held(): number {
    return this.history.of(this.lanes[0].signal).length;
  }

  private score(length: number): void {
    const { history, settled } = this;
    for (const lane of this.lanes) {
      const [signal, reference] = [lane.signal, lane.reference ?? lane.signal].map((c) =>
        history.of(c).view(settled, settled + length),
      );
      const present = (_: number, i: number) => !Number.isNaN(signal[i] + reference[i]);
      const template = reference.filter(present);
      if (template.length < LEAST_SAMPLES || !varies(template)) continue;
      this.tally(
        lane,
        settled,
        lane.scorer.score(signal.filter(present), template),
        template.length * variance(template),
      );
    }
    history.dropBefore((this.settled += length));
  }
}
