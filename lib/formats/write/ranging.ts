/** A value is stored as the whole number nearest to (value − centre) / step. */
export interface Scale {
  centre: number;
  step: number;
}

/** What a format's whole numbers can do. */
export interface Digits {
  /** Stored values stay below this in magnitude. */
  limit: number;
  /** The range on either side, in multiples of the span seen so far. */
  headroom: number;
  /** Whether the centre may be other than 0. */
  offsets: boolean;
  /** Whether the header can state this scale exactly. */
  canState?(scale: Scale): boolean;
}

/** `refitted` calls for writing the file anew; the last two for going on in a new file. */
export type RangeChange = 'kept' | 'refitted' | 'outgrown' | 'shrunk';

/** For this long after a channel first varies, its scale follows it. */
const SETTLING_SECONDS = 10;
const REFIT_GROWTH = 1.5;
/** Long enough to hold a heartbeat. */
const WINDOW_SECONDS = 2;
/** A signal that spans fewer steps is as good as lost. */
const FEWEST_STEPS = 16;
/** A scale that has suited this many windows is not the work of one artefact. */
const WINDOWS_TO_TRUST = 5;
const MOST_SHRINKINGS = 3;
/** Steps of these sizes store whole numbers and short decimals exactly. */
const ROUND_STEPS = [1, 2.5, 5];
const SMALLEST_STEP = 1e-60;
const STEPS_PER_CENTRE = 1000;

export const tidy = (value: number): number => Number(value.toPrecision(12));

class Extent {
  low = Infinity;
  high = -Infinity;
  whole = true;

  get span(): number {
    return Math.max(0, this.high - this.low);
  }

  add(data: ArrayLike<number>): this {
    for (let i = 0; i < data.length; i++) {
      const value = data[i];
      if (value < this.low) this.low = value;
      if (value > this.high) this.high = value;
      if (value % 1) this.whole = false;
    }
    return this;
  }

  merge({ low, high, whole }: Extent): this {
    this.low = Math.min(this.low, low);
    this.high = Math.max(this.high, high);
    this.whole &&= whole;
    return this;
  }
}

function holds({ centre, step }: Scale, { low, high }: Extent, limit: number): boolean {
  return (high - centre) / step < limit - 1 && (centre - low) / step < limit - 1;
}

function fit(extent: Extent, { limit, headroom, offsets, canState }: Digits): Scale {
  if (extent.low > extent.high) return { centre: 0, step: 1 };
  const magnitude = Math.max(-extent.low, extent.high);
  const span = (offsets && extent.span) || magnitude;
  const least = extent.whole ? 1 : Math.max(SMALLEST_STEP, (headroom * span) / limit);
  for (let power = Math.floor(Math.log10(least)); ; power++) {
    for (const size of ROUND_STEPS) {
      const step = tidy(size * 10 ** power);
      // Whole numbers are worth keeping exact, even with little headroom.
      if (step < least || (extent.whole && step > 1 && step * limit < headroom * span)) continue;
      const grid = STEPS_PER_CENTRE * step;
      const scale = { centre: offsets ? tidy(grid * Math.round((extent.low + extent.high) / 2 / grid)) : 0, step };
      if (holds(scale, extent, limit) && (canState?.(scale) ?? true)) return scale;
    }
  }
}

/** Chooses one channel's scale, so that no sample is clipped and the signal keeps its detail. */
export class Ranging {
  scale: Scale = { centre: 0, step: 1 };
  private seen = new Extent();
  private fittedSpan = 0;
  /** Samples since the channel first varied. */
  private age = 0;
  private window = new Extent();
  private windowLength = 0;
  private goodWindows = 0;
  private shrinkings = 0;

  /** `range` is the largest magnitude that the user expects. */
  constructor(
    private readonly digits: Digits,
    private readonly fs: number,
    range?: number,
  ) {
    if (range === undefined) return;
    this.seen.add([-range, range]).whole = false;
    this.scale = fit(this.seen, { ...digits, headroom: 0.5 });
    this.age = this.goodWindows = Infinity;
  }

  /** Afterwards `scale` suits `data`. `rewritable` says that the samples before it can still be written anew. */
  take(data: Float64Array, rewritable: boolean): RangeChange {
    const { scale, age, seen, digits } = this;
    const [spanBefore, wasWhole] = [seen.span, seen.whole];
    const extent = new Extent().add(data);
    seen.merge(extent);
    if (seen.span > 0) this.age += data.length;
    const fits = holds(scale, extent, digits.limit) && (extent.whole || !wasWhole);
    const settling = rewritable && age < SETTLING_SECONDS * this.fs;
    if (fits && !(settling && seen.span > REFIT_GROWTH * this.fittedSpan)) {
      return this.hasShrunk(extent, data.length) ? 'shrunk' : 'kept';
    }
    this.refit();
    const tooCoarse = this.scale.step > scale.step && spanBefore < FEWEST_STEPS * this.scale.step;
    const spoilsEarlier = tooCoarse && age >= WINDOW_SECONDS * this.fs;
    if (settling && !spoilsEarlier) {
      return this.scale.step === scale.step && this.scale.centre === scale.centre ? 'kept' : 'refitted';
    }
    this.age = this.goodWindows = 0;
    return 'outgrown';
  }

  private refit(): void {
    this.scale = fit(this.seen, this.digits);
    this.fittedSpan = this.seen.span;
    this.window = new Extent();
    this.windowLength = 0;
  }

  /** An artefact may have widened the range so far that the signal after it would vanish between two steps. */
  private hasShrunk(extent: Extent, length: number): boolean {
    if (this.goodWindows >= WINDOWS_TO_TRUST || this.shrinkings >= MOST_SHRINKINGS) return false;
    const window = this.window.merge(extent);
    this.windowLength += length;
    if (this.windowLength < Math.max(FEWEST_STEPS, WINDOW_SECONDS * this.fs)) return false;
    this.window = new Extent();
    this.windowLength = 0;
    if (window.span === 0) return false;
    const { step } = this.scale;
    if (window.span >= FEWEST_STEPS * step || fit(window, this.digits).step * FEWEST_STEPS > step) {
      this.goodWindows++;
      return false;
    }
    this.seen = window;
    this.refit();
    this.shrinkings++;
    this.age = this.goodWindows = 0;
    return true;
  }
}
