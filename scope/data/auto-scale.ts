export type Range = [low: number, high: number];

const MARGIN = 0.1;
/** A signal that comes this near to an edge, as a share of the range, makes it grow. */
const EDGE = 0.01;
const LEAST_FILL = 0.6;
const SHRINK_AFTER_MS = 1500;
const EASE_MS = 90;

/** The lowest and highest of all values; undefined if there are none. */
export function extentOf(lists: ArrayLike<number>[]): Range | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      if (values[i] < low) low = values[i];
      if (values[i] > high) high = values[i];
    }
  }
  return low <= high ? [low, high] : undefined;
}

function padded([low, high]: Range): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-12 * size ? MARGIN * (high - low) : 0.1 * size || 1;
  return [low - margin, high + margin];
}

/** A range that stands still while the signal fits. It grows at once, and shrinks only after a while. */
export class AutoScale {
  /** Whether the range will change even if the signal does not. */
  unsettled = false;
  /** Whether it is on its way to a new range. */
  moving = false;
  private target?: Range;
  private shown: Range = [-1, 1];
  private filledAt = 0;
  private steppedAt = 0;

  get fitted(): boolean {
    return this.target !== undefined;
  }

  /** Without an `extent`, the range stays as it is. */
  follow(extent: Range | undefined, now: number): Range {
    const elapsedMs = now - this.steppedAt;
    this.steppedAt = now;
    if (!this.target) {
      if (extent) [this.target, this.shown, this.filledAt] = [padded(extent), padded(extent), now];
      return this.shown;
    }
    const loose = extent !== undefined && this.aim(this.target, extent, now);
    const [low, high] = this.target;
    const share = 1 - Math.exp(-elapsedMs / EASE_MS);
    const ease = (from: number, to: number): number => from + share * (to - from);
    this.moving = Math.abs(this.shown[0] - low) + Math.abs(this.shown[1] - high) > 0.004 * (high - low);
    this.shown = this.moving ? [ease(this.shown[0], low), ease(this.shown[1], high)] : this.target;
    this.unsettled = this.moving || loose;
    return this.shown;
  }

  /** Returns whether the signal leaves too much of the range unused. */
  private aim([low, high]: Range, extent: Range, now: number): boolean {
    const wanted = padded(extent);
    const edge = EDGE * Math.min(high - low, wanted[1] - wanted[0]);
    const fits = extent[0] >= low + edge && extent[1] <= high - edge;
    const loose = wanted[1] - wanted[0] < LEAST_FILL * (high - low);
    if (!fits || (loose && now - this.filledAt > SHRINK_AFTER_MS)) this.target = wanted;
    if (!fits || !loose) this.filledAt = now;
    return loose;
  }
}
