import { Rls } from '../../dsp/rls';
import { dot } from '../../dsp/statistics';
import type { Samples } from '../../signal/gap-bridge';
import { OFFSET_SECONDS, type References, withoutDust } from './references';
import { PAPER_MU } from './settings';

/** What the user may change while a canceller runs. */
export interface Control {
  mu?: number;
  frozen: boolean;
}

/** Estimates the noise in one signal from the references. */
export interface Canceller {
  readonly weights: Float64Array;
  /** Writes the estimate for `count` samples from index `from`, which lie at position `at` of the interval. */
  estimate(signal: Samples, from: number, at: number, count: number, noise: Float64Array): void;
  endInterval?(): void;
  forget(): void;
}

/** How long a least-squares method remembers when no step size is set. */
export const MEMORY_SECONDS = 20;
/** The ε in the normalised step, as a share of the reference's long-run power. */
const REGULARISER = 1e-3;

/** The share of its past that a least-squares method keeps at each sample. */
export function forgettingFactor({ mu }: Control, size: number, fs: number): number {
  return Math.exp(mu === undefined ? -1 / (MEMORY_SECONDS * fs) : -mu / size);
}

/**
 * Normalised LMS as used on the rowers' ECG in the S index paper: w += mu·e·u / (ε + |u|²).
 * The paper gives no ε; here it follows the reference's power, so that the unit does not matter.
 */
export class PlainNlms implements Canceller {
  readonly weights: Float64Array;
  private power = 0;
  private seen = 0;

  constructor(
    private readonly references: References,
    private readonly control: Control,
  ) {
    this.weights = new Float64Array(references.offsets.length);
  }

  estimate({ data, missing }: Samples, from: number, at: number, count: number, noise: Float64Array): void {
    const { weights } = this;
    const { plain, offsets, usable, layout } = this.references;
    const { mu = PAPER_MU, frozen } = this.control;
    for (let i = at, n = from; i < at + count; i++, n++) {
      let estimate = 0;
      let energy = 0;
      for (let j = 0; j < weights.length; j++) {
        const input = plain[offsets[j] + i];
        estimate += weights[j] * input;
        energy += input * input;
      }
      noise[i] = estimate;
      if (frozen || energy === 0 || !usable[i] || missing?.[n]) continue;
      this.power += (energy - this.power) / Math.min(++this.seen, OFFSET_SECONDS * layout.fs + 1);
      const step = (mu * (data[n] - estimate)) / (REGULARISER * this.power + energy);
      for (let j = 0; j < weights.length; j++) weights[j] += step * plain[offsets[j] + i];
    }
  }

  forget(): void {
    this.weights.fill(0);
  }
}

/** Recursive least squares between the signal and the references, all without their offsets. */
export class RlsCanceller implements Canceller {
  private readonly rls: Rls;
  private readonly row: Float64Array;
  private offset = 0;
  private seen = 0;

  constructor(
    private readonly references: References,
    private readonly control: Control,
  ) {
    this.rls = new Rls(references.offsets.length);
    this.row = new Float64Array(references.offsets.length);
  }

  get weights(): Float64Array {
    return this.rls.weights;
  }

  estimate({ data, missing }: Samples, from: number, at: number, count: number, noise: Float64Array): void {
    const { rls, row, control } = this;
    const { plain, offsets, usable, layout } = this.references;
    const forgetting = forgettingFactor(control, row.length, layout.fs);
    const memory = Math.ceil(OFFSET_SECONDS * layout.fs);
    for (let i = at, n = from; i < at + count; i++, n++) {
      for (let j = 0; j < row.length; j++) row[j] = plain[offsets[j] + i];
      noise[i] = dot(rls.weights, row);
      if (missing?.[n]) continue;
      this.offset += (data[n] - this.offset) / Math.min(++this.seen, memory);
      if (usable[i] && !control.frozen) rls.update(row, data[n] - this.offset, forgetting);
    }
  }

  endInterval(): void {
    this.offset = withoutDust(this.offset);
  }

  forget(): void {
    this.rls.forget();
  }
}
