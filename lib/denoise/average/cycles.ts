import { wholeStretch } from '../../detect/template';
import { clamp, median } from '../../dsp/statistics';
import { InputError } from '../../signal/errors';
import type { SampleQueue } from '../../signal/sample-queue';
import { Ensemble, SHOWN_CYCLES } from './ensemble';
import type { Settings } from './settings';

/** The share of a cycle that lies before its trigger: room for the P wave. */
export const SHARE_BEFORE = 0.35;
export const LONGEST_CYCLE_SECONDS = 4;
/** The length of a cycle when too few triggers come to tell. */
export const USUAL_CYCLE_SECONDS = 0.8;
const TRIGGERS_TO_LEARN_FROM = 6;
const MOST_HELD_VALUES = 2 ** 22;

/** What an average covers, in samples. */
export interface Extent {
  before: number;
  length: number;
}

/** The extent for cycles of `period` samples, as far as the settings leave it open. */
export function extentOf({ before, after }: Settings, fs: number, period: number, share = SHARE_BEFORE): Extent {
  const samplesBefore = Math.round(before === undefined ? share * period : before * fs);
  const rest = period - (samplesBefore < period ? samplesBefore : share * period);
  return {
    before: samplesBefore,
    length: samplesBefore + Math.max(1, Math.round(after === undefined ? rest : after * fs)),
  };
}

export function checkExtent({ mode, cycles }: Settings, { length }: Extent, channels: number): void {
  const held = channels * length * Math.max(SHOWN_CYCLES, mode === 'last' ? cycles : 0);
  if (held <= MOST_HELD_VALUES) return;
  throw new InputError(
    `The average would hold ${held} values, above the limit of ${MOST_HELD_VALUES}`,
    'Choose fewer cycles or channels, a shorter stretch around the trigger, or a lower rate',
  );
}

/** `length` samples from the fractional index `from`, by Catmull-Rom interpolation; undefined unless all are there. */
function cut(queue: SampleQueue, from: number, length: number): Float64Array | undefined {
  const whole = Math.floor(from);
  const t = from - whole;
  const x = t > 0 ? wholeStretch(queue, whole - 1, length + 3) : undefined;
  if (!x) return wholeStretch(queue, Math.round(from), length);
  const a = (-t * (1 - t) ** 2) / 2;
  const c = (t * (1 + 4 * t - 3 * t * t)) / 2;
  const d = (-t * t * (1 - t)) / 2;
  const b = 1 - a - c - d;
  for (let i = 0; i < length; i++) x[i] = a * x[i] + b * x[i + 1] + c * x[i + 2] + d * x[i + 3];
  return x.subarray(0, length);
}

/** Collects the cycles around triggers. Without an `extent`, it learns one from the first triggers' spacing. */
export class Cycles {
  ensembles: Ensemble[] = [];
  /** Cycles taken so far, and beats that were not. */
  total = 0;
  rejected = 0;
  private marked = 0;
  private separate = 0;
  private lastMark = -Infinity;
  private readonly triggers: number[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly fs: number,
    public extent?: Extent,
  ) {}

  /** The earliest trigger that still needs its samples. */
  get earliest(): number {
    return this.triggers[0] ?? Infinity;
  }

  /** Triggers must come in order. */
  mark(at: number): void {
    this.triggers.push(at);
    this.marked++;
    if (at - this.lastMark > 1) this.separate++;
    this.lastMark = at;
  }

  /** The share of cycles with noise of their own: the lecture's method cuts one beat again at each next sample. */
  get separateShare(): number {
    return this.separate / this.marked;
  }

  /** Takes the cycles that are complete, or with `ending` all; `taken` hears of each. */
  collect(history: SampleQueue[], ending: boolean, taken: (at: number) => void): void {
    const { triggers } = this;
    const extent = (this.extent ??= this.learnExtent(history[0], ending));
    if (!extent) return;
    const { before, length } = extent;
    const { start, end } = history[0];
    let done = 0;
    for (; done < triggers.length; done++) {
      const from = (this.settings.method === 'paper' ? Math.round(triggers[done]) : triggers[done]) - before;
      if (!ending && from + length + 2 > end) break;
      // A cycle that the stream's ends cut short is no rejected beat.
      if (Math.round(from) < start || Math.round(from) + length > end) continue;
      const cycles = history.flatMap((queue) => cut(queue, from, length) ?? []);
      if (cycles.length < history.length) {
        this.rejected++;
        continue;
      }
      if (this.total++ === 0) {
        checkExtent(this.settings, extent, history.length);
        this.ensembles = history.map(() => new Ensemble(this.settings, length));
      }
      cycles.forEach((cycle, c) => this.ensembles[c].add(cycle));
      taken(triggers[done]);
    }
    triggers.splice(0, done);
  }

  private learnExtent({ end }: SampleQueue, ending: boolean): Extent | undefined {
    const { fs, triggers } = this;
    const longest = LONGEST_CYCLE_SECONDS * fs;
    const horizon = this.earliest + TRIGGERS_TO_LEARN_FROM * longest;
    const first = triggers.slice(0, TRIGGERS_TO_LEARN_FROM).filter((at) => at < horizon);
    const known = first.length === TRIGGERS_TO_LEARN_FROM || end > horizon + longest || ending;
    if (!known || first.length === 0) return undefined;
    const intervals = first.slice(1).map((at, k) => at - first[k]);
    const period = intervals.length > 0 ? median(intervals) : USUAL_CYCLE_SECONDS * fs;
    return extentOf(this.settings, fs, clamp(period, 2, longest));
  }
}
