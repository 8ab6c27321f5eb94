import { aligned } from '../../signal/aligned';
import type { SignalEvent } from '../../signal/frame';
import type { Report, Status } from '../../signal/processor';
import { SampleQueue } from '../../signal/sample-queue';
import { field, firstChannelField } from '../../signal/settings';
import { type Block, type Result, type Stage, type StageContext, tooShort } from '../../signal/stage';
import { HIDING_GAP_SECONDS, LONGEST_RR_SECONDS } from '../beats';
import { BeatDetector, RATES, SHORTEST_SECONDS } from '../beats/detector';
import { GapLog } from '../beats/gap-log';
import { type BeatWaves, Delineator, EXCERPT } from './delineator';

const WAVES = ['P', 'QRS', 'T'] as const;
const POINTS = ['onset', 'peak', 'end'] as const;
const REPORTED = ['pq', 'qt', 'rr'] as const;
/** A shorter gap does not move a mark. */
const HARMLESS_GAP_SECONDS = 0.01;
/** A wave this near to a gap or an end of the stream may be cut off. */
const MARGIN_SECONDS = 0.02;
/** Upstream marks that are closer mean the same beat. */
const SAME_BEAT_SECONDS = 0.15;
const SILENCE_SECONDS = 4;

const schema = {
  channel: firstChannelField,
  beats: field.choice({
    label: 'Beats',
    help: 'With the beats of one detector upstream, several signals are measured at the very same beats.',
    options: { detect: 'find them here', upstream: 'use upstream beat events' },
    default: 'detect',
  }),
};

/** In seconds; absent where a wave was not found. */
export type Intervals = Partial<Record<'pq' | 'qrs' | 'qt' | 'qtc' | 'rr', number>>;

class IntervalStage implements Stage {
  private readonly delineator: Delineator;
  private readonly signal = new SampleQueue();
  private readonly gaps = new GapLog();
  private readonly waiting: number[] = [];
  private latest: Intervals = {};
  private lastBeat = -Infinity;
  private emitted = 0;

  constructor(
    private readonly context: StageContext,
    private readonly detector?: BeatDetector,
  ) {
    this.delineator = new Delineator(context.fs);
  }

  push({ signals: [samples], events }: Block): Result {
    const { start } = this.signal;
    this.signal.push(samples.data);
    this.gaps.push(samples);
    const found = this.detector?.push(samples) ?? events.filter(({ type, at }) => type === 'beat' && at >= start);
    for (const at of found.map((beat) => beat.at).sort((a, b) => a - b)) {
      if (at - (this.waiting.at(-1) ?? this.lastBeat) > SAME_BEAT_SECONDS * this.context.fs) this.waiting.push(at);
    }
    return this.advance(this.detector?.settled ?? this.signal.end);
  }

  flush(): Result {
    for (const { at } of this.detector?.flush() ?? []) this.waiting.push(at);
    const seconds = this.signal.end / this.context.fs;
    const result = this.advance(Infinity);
    if (this.detector && seconds < SHORTEST_SECONDS) result.warning = tooShort(seconds, SHORTEST_SECONDS);
    return result;
  }

  /** All beats before `known` have been found. */
  private advance(known: number): Result {
    const { signal, waiting } = this;
    const { fs } = this.context;
    const [before, after] = [Math.ceil(EXCERPT.before * fs), Math.ceil(EXCERPT.after * fs)];
    const events: SignalEvent[] = [];
    const reports: Report[] = [];
    while (waiting.length > 0 && waiting[0] + after < known) {
      const [beat] = waiting.splice(0, 1);
      if (beat >= signal.end || this.gaps.longest(beat, beat) > 0) continue;
      const from = Math.max(signal.start, Math.floor(beat) - before);
      const to = Math.min(signal.end, Math.floor(beat) + after);
      const next = waiting[0] < to ? waiting[0] : undefined;
      const waves = this.seen(this.delineator.mark(signal.view(from, to), from, beat, next));
      events.push(...eventsOf(waves));
      reports.push(...this.measure(waves));
    }
    const settled = Math.min(signal.end, Math.floor(Math.min(known, waiting[0] ?? known)) - before);
    const length = Math.max(0, settled - this.emitted);
    this.emitted += length;
    signal.dropBefore(this.emitted);
    this.gaps.forgetBefore(this.emitted - LONGEST_RR_SECONDS * fs);
    return { length, events, reports, status: this.status() };
  }

  /** Leaves out the waves that a gap or an end of the stream cuts into. */
  private seen(waves: BeatWaves): BeatWaves {
    const { fs } = this.context;
    const result: BeatWaves = { QRS: { peak: waves.QRS.peak } };
    for (const name of WAVES) {
      const wave = waves[name];
      if (!wave) continue;
      const from = (wave.onset ?? wave.peak) - MARGIN_SECONDS * fs;
      const to = (wave.end ?? wave.peak) + MARGIN_SECONDS * fs;
      const whole = from >= 0 && to < this.signal.end && this.gaps.longest(from, to) <= HARMLESS_GAP_SECONDS * fs;
      if (whole) result[name] = wave;
    }
    return result;
  }

  private measure({ P, QRS, T }: BeatWaves): Report[] {
    const { fs, origin, signals } = this.context;
    const between = (from = NaN, to = NaN) =>
      to > from && this.gaps.longest(from, to) <= HIDING_GAP_SECONDS * fs ? (to - from) / fs : NaN;
    const rr = QRS.peak - this.lastBeat <= LONGEST_RR_SECONDS * fs ? between(this.lastBeat, QRS.peak) : NaN;
    const qt = between(QRS.onset, T?.end);
    const all = { pq: between(P?.onset, QRS.onset), qrs: between(QRS.onset, QRS.end), qt, qtc: qt / Math.cbrt(rr), rr };
    const intervals: Intervals = Object.fromEntries(Object.entries(all).filter(([, value]) => !Number.isNaN(value)));
    this.latest = intervals;
    this.lastBeat = QRS.peak;
    return REPORTED.filter((key) => key in intervals).map((key) => {
      const measure = { name: key.toUpperCase(), unit: 's', channel: signals[0], at: origin + QRS.peak, ...intervals };
      return { port: 1, payload: intervals[key], details: { measure } };
    });
  }

  private status(): Status {
    if (this.emitted === 0) return { text: 'learning', level: 'working' };
    if (this.emitted - this.lastBeat > SILENCE_SECONDS * this.context.fs) {
      return { text: this.detector ? 'no beats' : 'no beat events from upstream', level: 'warning' };
    }
    const shown = REPORTED.map((key) => `${key.toUpperCase()} ${this.latest[key]?.toFixed(2) ?? '–'}`);
    return { text: `${shown.join(', ')} s` };
  }
}

function eventsOf(waves: BeatWaves): SignalEvent[] {
  return WAVES.flatMap((wave) =>
    POINTS.flatMap((point) => {
      const at = waves[wave]?.[point];
      return at === undefined ? [] : [{ type: 'wave', at, label: `${wave} ${point}`, wave, point }];
    }),
  );
}

/** Adds `wave` events for P, QRS and T, and reports each beat's PQ, QT and RR on the second port. */
export const intervals = aligned({
  schema,
  observes: true,
  replacesEvents: 'wave',
  rates: RATES,
  create: ({ beats }, context) =>
    new IntervalStage(context, beats === 'detect' ? new BeatDetector(context.fs) : undefined),
});
