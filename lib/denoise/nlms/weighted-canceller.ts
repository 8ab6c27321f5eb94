import type { Samples } from '../../signal/gap-bridge';
import { type Canceller, type Control, forgettingFactor } from './cancellers';
import { Evidence, PathEstimate } from './path-estimate';
import { type References, poleStep, withoutDust } from './references';

/** The error's variance is taken over stretches this long, to single out the QRS complex. */
const STRETCH_SECONDS = 0.022;
const LEAST_STRETCH_ROWS = 4;
/** The error's variance counts as at least this share of the signal's, so that a perfect fit has finite trust. */
const LEAST_VARIANCE = 1e-6;

/**
 * The default canceller. It departs from NLMS in three ways:
 * - it learns behind a high-pass, where the ECG between its beats is small;
 * - each sample counts by one over the error's variance around it, so that a QRS complex cannot kick the weights;
 * - the step is normalised by the inputs' covariance instead of their power (LMS-Newton), once an interval.
 */
export class WeightedCanceller implements Canceller {
  /** What the present interval ends with; it starts with `earlier`, and fades from one to the other. */
  readonly weights: Float64Array;
  private readonly earlier: Float64Array;
  private readonly path: PathEstimate;
  private readonly evidence: Evidence;
  private readonly slowStep: number;
  private readonly emphasised: Float64Array;
  private readonly present: Uint8Array;
  /** For every second sample of the interval: neighbours say much the same, and this halves the work. */
  private readonly errors: Float64Array;
  private readonly trusts: Float64Array;
  private slow = NaN;
  private lastVariance = 0;
  private phase = 0;

  constructor(
    private readonly references: References,
    private readonly control: Control,
  ) {
    const { fs, interval, emphasis } = references.layout;
    const size = references.offsets.length;
    this.weights = new Float64Array(size);
    this.earlier = new Float64Array(size);
    this.path = new PathEstimate(size, interval / fs);
    this.evidence = new Evidence(size);
    this.slowStep = poleStep(emphasis, fs);
    this.emphasised = new Float64Array(interval);
    this.present = new Uint8Array(interval).fill(1);
    this.errors = new Float64Array(interval >> 1);
    this.trusts = new Float64Array(interval >> 1);
  }

  estimate(signal: Samples, from: number, at: number, count: number, noise: Float64Array): void {
    const { weights, earlier } = this;
    const { plain, offsets, layout } = this.references;
    const fade = 1 / layout.interval;
    this.emphasise(signal, from, at, count);
    for (let i = at; i < at + count; i++) {
      let before = 0;
      let after = 0;
      for (let j = 0; j < weights.length; j++) {
        const input = plain[offsets[j] + i];
        before += earlier[j] * input;
        after += weights[j] * input;
      }
      noise[i] = before + (after - before) * fade * i;
    }
  }

  endInterval(): void {
    const { path, control, weights, earlier } = this;
    const { fs, interval } = this.references.layout;
    // Alternating between even and odd samples keeps a hum at a quarter of the rate from hiding.
    this.phase ^= 1;
    this.slow = withoutDust(this.slow);
    if (!control.frozen && this.weighErrors()) {
      this.gather();
      path.step(this.evidence, forgettingFactor(control, weights.length, fs) ** interval, control.mu === undefined);
    }
    for (let j = 0; j < weights.length; j++) {
      earlier[j] = weights[j];
      weights[j] = path.significance * path.weights[j];
    }
    this.present.fill(1);
  }

  forget(): void {
    this.path.forget();
    this.weights.fill(0);
    this.earlier.fill(0);
  }

  private emphasise({ data, missing }: Samples, from: number, at: number, count: number): void {
    const { emphasised, slowStep } = this;
    let slow = Number.isNaN(this.slow) ? data[from] : this.slow;
    for (let i = 0; i < count; i++) {
      const fast = data[from + i] - slow;
      emphasised[at + i] = fast;
      slow += slowStep * fast;
    }
    this.slow = slow;
    if (missing) for (let i = 0; i < count; i++) this.present[at + i] = 1 - missing[from + i];
  }

  /** Fills `errors` and `trusts`. False if the interval holds nothing to learn from. */
  private weighErrors(): boolean {
    const { errors, trusts, emphasised: signal, present, phase, evidence } = this;
    const { emphasised, offsets, usable, layout } = this.references;
    const { weights } = this.path;
    const rows = errors.length;
    const stretches = Math.max(1, Math.floor(rows / Math.max(LEAST_STRETCH_ROWS, (STRETCH_SECONDS * layout.fs) / 2)));
    evidence.trust = evidence.squaredError = 0;
    for (let stretch = 1, first = 0; stretch <= stretches; stretch++) {
      const end = Math.floor((stretch * rows) / stretches);
      let errorEnergy = 0;
      let signalEnergy = 0;
      let used = 0;
      for (let row = first, i = 2 * first + phase; row < end; row++, i += 2) {
        let error = signal[i];
        for (let j = 0; j < weights.length; j++) error -= weights[j] * emphasised[offsets[j] + i];
        const counts = usable[i] & present[i];
        errors[row] = error;
        trusts[row] = counts;
        used += counts;
        errorEnergy += counts * error * error;
        signalEnergy += counts * signal[i] * signal[i];
      }
      const variance = (errorEnergy + LEAST_VARIANCE * signalEnergy) / Math.max(1, used);
      const trust = signalEnergy > 0 ? 1 / (variance + this.lastVariance) : 0;
      this.lastVariance = variance;
      for (; first < end; first++) trusts[first] *= trust;
      evidence.trust += used * trust;
      evidence.squaredError += errorEnergy * trust;
    }
    return evidence.trust > 0;
  }

  private gather(): void {
    const { errors, trusts, phase } = this;
    const { emphasised, offsets } = this.references;
    const { products, gradient } = this.evidence;
    const size = offsets.length;
    for (let j = 0; j < size; j++) {
      const own = offsets[j] + phase;
      let sum = 0;
      for (let row = 0; row < errors.length; row++) sum += trusts[row] * errors[row] * emphasised[own + 2 * row];
      gradient[j] = sum;
      for (let k = 0; k <= j; k++) {
        const other = offsets[k] + phase;
        sum = 0;
        for (let row = 0; row < errors.length; row++) {
          sum += trusts[row] * emphasised[own + 2 * row] * emphasised[other + 2 * row];
        }
        products[j * size + k] = sum;
      }
    }
  }
}
