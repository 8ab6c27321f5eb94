import type { SignalEvent } from '../../signal/frame';
import type { Status } from '../../signal/processor';
import { SampleQueue } from '../../signal/sample-queue';
import { type Block, type Result, type Stage, type StageContext, tooShort } from '../../signal/stage';
import { BeatModel } from './beat-model';
import { HeartFinder } from './heart-finder';
import { Lead } from './lead';
import { RateBridge } from './rate-bridge';
import { type Slot, SlotPlanner } from './slots';

const HOP_SECONDS = 0.5;
/** The search for beats starts after the first time, and the output after the second. */
const LISTEN_SECONDS = 6;
const LEARN_SECONDS = 9;
const SHORTEST_SECONDS = 3;
/** Backlogs from the warm-up are worked off at this pace, slower with many leads, so that no push takes long. */
const SLOTS_PER_HOP = { most: 6, least: 3 };
/** How far a beat's estimate can reach back from it: its stretch, the cross-fade and a lead's lag. */
const REACH_BACK_SECONDS = 0.6;
const FLUSH_SECONDS = 1;

/** The default method: finds beats by structural intensity, models each one, and subtracts it. */
export class Canceller implements Stage {
  private readonly bridge: RateBridge;
  private readonly hop: number;
  private readonly leads: Lead[];
  private readonly finder: HeartFinder;
  private readonly planner: SlotPlanner;
  private readonly model: BeatModel;
  private readonly outputs: { cleaned: SampleQueue; ecg: SampleQueue }[];
  private readonly unlearnt: Slot[] = [];
  private readonly learnt: Slot[] = [];
  private readonly events: SignalEvent[] = [];
  private settled = 0;
  private length = 0;
  private ended = false;

  constructor(
    private readonly settings: { removeBaseline: boolean },
    private readonly context: StageContext,
  ) {
    const { fs, signals, references } = context;
    const { rate } = (this.bridge = new RateBridge(fs));
    this.hop = Math.round(HOP_SECONDS * rate);
    this.leads = [...signals, ...references].map(() => new Lead(this.bridge));
    this.finder = new HeartFinder(this.leads.length, signals.length, rate, this.hop);
    this.planner = new SlotPlanner(rate);
    this.model = new BeatModel(this.leads, signals.length, rate);
    this.outputs = signals.map(() => ({ cleaned: new SampleQueue(), ecg: new SampleQueue() }));
  }

  push({ signals, references }: Block): Result {
    [...signals, ...references].forEach((samples, c) => this.leads[c].push(samples));
    this.length += signals[0].data.length;
    this.work();
    return this.result();
  }

  flush(): Result {
    const { fs } = this.context;
    this.ended = true;
    const learning = this.settled === 0;
    const before = this.status();
    while (this.outputs[0].cleaned.end < this.length) {
      for (const lead of this.leads) lead.pad(Math.ceil(FLUSH_SECONDS * fs));
      this.work();
    }
    const short = this.length > 0 && this.isShort;
    const result = { ...this.result(), warning: short ? tooShort(this.length / fs, SHORTEST_SECONDS) : undefined };
    // The silence after the end is no lost lead.
    return learning ? result : { ...result, status: before };
  }

  private get isShort(): boolean {
    return this.ended && this.length < SHORTEST_SECONDS * this.context.fs;
  }

  private work(): void {
    const { leads, hop, finder, model } = this;
    const { rate } = this.bridge;
    while (leads[0].available >= leads[0].signal.end + hop) {
      finder.push(leads.map((lead) => lead.advance(hop)));
      const seconds = leads[0].signal.end / rate;
      if (seconds < LISTEN_SECONDS && !this.ended) continue;
      const picks = finder.decide(this.ended);
      finder.lags.forEach((lag, c) => model.setLag(c, lag ?? 0));
      if (finder.present && !this.isShort) {
        this.unlearnt.push(...this.planner.plan(picks, this.settled, finder.settled));
      }
      this.modelBeats(seconds >= LEARN_SECONDS);
    }
  }

  /** The beats of the warm-up are all learnt first, and then cancelled with what they have taught. */
  private modelBeats(cancel: boolean): void {
    const { unlearnt, learnt } = this;
    const pace = Math.max(SLOTS_PER_HOP.least, SLOTS_PER_HOP.most / Math.sqrt(this.leads.length));
    for (let count = 0; count < (cancel ? pace : pace / 2); count++) {
      const again = cancel ? learnt.shift() : undefined;
      const slot = again ?? unlearnt.shift();
      if (!slot) break;
      if (cancel && !slot.beat) this.model.sweep(slot);
      const at = slot.beat ? this.model.take(slot, { learn: !again, cancel }) : undefined;
      if (!cancel) learnt.push(slot);
      else if (at !== undefined) this.mark(at * this.bridge.factor);
    }
    if (cancel) this.release(Math.min((learnt[0] ?? unlearnt[0])?.at ?? Infinity, this.finder.settled));
  }

  private mark(at: number): void {
    if (at >= 0 && at < this.length) this.events.push({ type: 'beat', at });
  }

  /** Emits what no beat from model sample `pending` on can change. */
  private release(pending: number): void {
    const until = Math.min(Math.floor(pending - REACH_BACK_SECONDS * this.bridge.rate), this.leads[0].ready);
    if (until <= this.settled) return;
    this.settled = until;
    // A verdict is about the last seconds, and the output lags behind it, so a stretch still to come counts too.
    const heart = !this.isShort && (this.finder.present || this.planner.end > until);
    this.outputs.forEach(({ cleaned, ecg }, c) => {
      // A lead's lag is known once the heart has shown there, and stays known: the offset does not come and go.
      const shown = !this.isShort && this.finder.lags[c] !== undefined;
      this.leads[c].settle(until, heart, shown && this.settings.removeBaseline);
      this.leads[c].emit(this.length, cleaned, ecg);
    });
    for (const lead of this.leads) lead.forget(until);
  }

  private result(): Result {
    const { length } = this.outputs[0].cleaned;
    const signals = this.outputs.map(({ cleaned }) => drain(cleaned));
    const traces = this.outputs.map(({ ecg }) => drain(ecg));
    return { length, signals, traces, events: this.events.splice(0), status: this.status() };
  }

  private status(): Status {
    if (this.settled === 0) return { text: 'learning', level: 'working' };
    const { present, lead, heartRate } = this.finder;
    if (!present) return { text: 'no ECG found' };
    const { signals, references } = this.context;
    const { shapeCount } = this.model;
    const source = this.leads.length > 1 ? ` in ${[...signals, ...references][lead]}` : '';
    const pulse = heartRate ? `${Math.round(heartRate)} bpm` : 'ECG';
    if (references.length > 0 && lead < signals.length) return { text: `${pulse}, ECG lead lost`, level: 'warning' };
    return { text: pulse + source + (shapeCount > 1 ? `, ${shapeCount} shapes` : '') };
  }
}

/** Empties a queue. Its samples stay valid until it next grows. */
function drain(queue: SampleQueue): Float64Array {
  const samples = queue.view();
  queue.dropBefore(queue.end);
  return samples;
}
