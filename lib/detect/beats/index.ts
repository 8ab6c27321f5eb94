import { mean } from '../../dsp/statistics';
import { aligned } from '../../signal/aligned';
import type { SignalEvent } from '../../signal/frame';
import type { Report, Status } from '../../signal/processor';
import { type SettingsOf, field, firstChannelField } from '../../signal/settings';
import { type Block, type Result, type Stage, type StageContext, tooShort } from '../../signal/stage';
import { type Beat, BeatDetector, LOOKAHEAD, RATES, SHORTEST_SECONDS } from './detector';
import { GapLog } from './gap-log';

/** A longer wait is an absence of beats, not an interval. */
export const LONGEST_RR_SECONDS = 6;
/** A longer gap may hide a beat. */
export const HIDING_GAP_SECONDS = 0.05;
const SILENCE_SECONDS = 3;

const schema = {
  channel: firstChannelField,
  average: field.number({
    label: 'Average over',
    help: 'How many of the latest intervals the heart rate covers; 1 gives it beat by beat.',
    default: 8,
    min: 1,
    max: 300,
    unit: 'beats',
    integer: true,
    live: true,
  }),
  lookahead: field.number({
    label: 'Lookahead',
    help: 'How long a decision waits for the beats that follow. This is the delay; less of it costs accuracy in noise.',
    ...LOOKAHEAD,
    unit: 's',
    live: true,
  }),
};

type Settings = SettingsOf<typeof schema>;

class BeatStage implements Stage<Settings> {
  private readonly detector: BeatDetector;
  private readonly gaps = new GapLog();
  private readonly intervals: number[] = [];
  private emitted = 0;
  private lastBeat = -Infinity;

  constructor(
    private settings: Settings,
    private readonly context: StageContext,
  ) {
    this.detector = new BeatDetector(context.fs, settings);
  }

  push({ signals: [samples] }: Block): Result {
    this.gaps.push(samples);
    return this.resultOf(this.detector.push(samples));
  }

  flush(): Result {
    const result = this.resultOf(this.detector.flush());
    const seconds = this.gaps.length / this.context.fs;
    return seconds < SHORTEST_SECONDS ? { ...result, warning: tooShort(seconds, SHORTEST_SECONDS) } : result;
  }

  retune(settings: Settings): void {
    this.settings = settings;
    this.detector.setLookahead(settings.lookahead);
  }

  private resultOf(found: Beat[]): Result {
    const events: SignalEvent[] = [];
    const reports: Report[] = [];
    for (const beat of found) {
      if (this.gaps.longest(beat.at, beat.at) > 0) continue;
      events.push({ type: 'beat', at: beat.at, confidence: beat.confidence });
      const report = this.measure(beat);
      if (report) reports.push(report);
    }
    const length = this.detector.settled - this.emitted;
    this.emitted += length;
    this.gaps.forgetBefore(this.emitted - LONGEST_RR_SECONDS * this.context.fs);
    return { length, events, reports, status: this.status() };
  }

  private measure({ at, confidence }: Beat): Report | undefined {
    const { intervals, lastBeat } = this;
    const { fs, origin, signals } = this.context;
    const rr = (at - lastBeat) / fs;
    this.lastBeat = at;
    if (rr > LONGEST_RR_SECONDS) intervals.length = 0;
    if (rr > LONGEST_RR_SECONDS || this.gaps.longest(lastBeat, at) > HIDING_GAP_SECONDS * fs) return undefined;
    intervals.push(rr);
    while (intervals.length > this.settings.average) intervals.shift();
    const measure = { name: 'heart rate', unit: 'bpm', channel: signals[0], at: origin + at, rr, confidence };
    return { port: 1, payload: 60 / mean(intervals), details: { measure } };
  }

  private status(): Status {
    if (this.emitted === 0) return { text: 'learning', level: 'working' };
    if (this.emitted - this.lastBeat > SILENCE_SECONDS * this.context.fs) {
      return {
        text: `no beats: ${this.detector.flat ? 'the signal is flat or missing' : 'only noise'}`,
        level: 'warning',
      };
    }
    if (this.intervals.length === 0) return { text: 'one beat so far', level: 'working' };
    return { text: `${Math.round(60 / mean(this.intervals))} bpm` };
  }
}

/** Adds a `beat` event at each QRS complex, and reports the heart rate on the second port. */
export const beats = aligned({
  schema,
  observes: true,
  replacesEvents: 'beat',
  rates: RATES,
  sliceSeconds: 10,
  create: (settings, context) => new BeatStage(settings, context),
});
