import type { Samples } from '../../signal/gap-bridge';
import { type Canceller, type Control, forgettingFactor } from './cancellers';
import { Evidence, PathEstimate } from './path-estimate';
import { type References, poleStep, withoutDust } from './references';

/** The error's variance is taken over stretches this long, to single out the QRS complex. */
const STRETCH_SECONDS = 0.022;
const LEAST_STRETCH_ROWS = 3;
/** The error's variance counts as at least this share of the signal's, so that a perfect fit has finite trust. */
const LEAST_VARIANCE = 1e-6;
/** It learns from one sample in so many: neighbours say much the same. An interval is a multiple of this. */
export const STRIDE = 4;
const TILE = 4;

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
  /** The inputs and the error, side by side, for each sample that it learns from. */
  private readonly rows: Float64Array;
  private readonly trusts: Float64Array;
  private readonly width: number;
  private readonly sums: Float64Array;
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
    this.width = TILE * Math.ceil((size + 1) / TILE);
    this.rows = new Float64Array((interval / STRIDE) * this.width);
    this.trusts = new Float64Array(interval / STRIDE);
    this.sums = new Float64Array(this.width * this.width);
  }

  estimate(signal: Samples, from: number, at: number, count: number, noise: Float64Array): void {
    const { weights, earlier } = this;
    const { plain, offsets, layout } = this.references;
    const fade = 1 / layout.interval;
    this.emphasise(signal, from, at, count);
    // Three inputs a pass: a loop over so few weights for each sample would cost more than its products.
    noise.fill(0, at, at + count);
    for (let j = 0; j < weights.length; j += 3) {
      const k = Math.min(j + 1, weights.length - 1);
      const l = Math.min(j + 2, weights.length - 1);
      const second = k - j;
      const third = l - k;
      const p = offsets[j];
      const q = offsets[k];
      const r = offsets[l];
      const a = earlier[j];
      const b = second * earlier[k];
      const c = third * earlier[l];
      const da = fade * (weights[j] - a);
      const db = fade * (second * weights[k] - b);
      const dc = fade * (third * weights[l] - c);
      for (let i = at, end = at + count; i < end; i++) {
        noise[i] += (a + da * i) * plain[p + i] + (b + db * i) * plain[q + i] + (c + dc * i) * plain[r + i];
      }
    }
  }

  endInterval(): void {
    const { path, control, weights, earlier } = this;
    const { fs, interval } = this.references.layout;
    // Taking the samples in turn keeps a hum that is in step with the stride from hiding.
    this.phase = (this.phase + 1) % STRIDE;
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

  /** Fills `rows` and `trusts`. False if the interval holds nothing to learn from. */
  private weighErrors(): boolean {
    const { rows, width, emphasised: signal, present, phase, evidence } = this;
    const { emphasised, offsets, usable, layout } = this.references;
    const { weights } = this.path;
    const size = weights.length;
    const count = layout.interval / STRIDE;
    const stretches = Math.max(
      1,
      Math.floor(count / Math.max(LEAST_STRETCH_ROWS, (STRETCH_SECONDS * layout.fs) / STRIDE)),
    );
    let { lastVariance } = this;
    let total = 0;
    for (let stretch = 1, first = 0, end = 0; stretch <= stretches; stretch++, first = end) {
      end = ((stretch * count) / stretches) | 0;
      let errorEnergy = 0;
      let signalEnergy = 0;
      let used = 0;
      for (let row = first * width, i = STRIDE * first + phase; row < end * width; row += width, i += STRIDE) {
        if ((usable[i] & present[i]) === 0) {
          rows.fill(0, row, row + width);
          continue;
        }
        let error = signal[i];
        for (let j = 0; j < size; j++) error -= weights[j] * (rows[row + j] = emphasised[offsets[j] + i]);
        rows[row + size] = error;
        used++;
        errorEnergy += error * error;
        signalEnergy += signal[i] * signal[i];
      }
      const variance = (errorEnergy + LEAST_VARIANCE * signalEnergy) / (used || 1);
      const trust = signalEnergy > 0 ? 1 / (variance + lastVariance) : 0;
      lastVariance = variance;
      for (let row = first; row < end; row++) this.trusts[row] = trust;
      total += used * trust;
    }
    this.lastVariance = lastVariance;
    evidence.trust = total;
    return total > 0;
  }

  private gather(): void {
    const { rows, trusts, width, sums, evidence } = this;
    const size = this.weights.length;
    for (let j = 0; j <= size; j += 2) {
      for (let k = 0; k <= j + 1; k += TILE) sumTile(rows, trusts, width, j, k, sums);
    }
    for (let j = 0; j < size; j++) {
      for (let k = 0; k <= j; k++) evidence.products[j * size + k] = sums[j * width + k];
      evidence.gradient[j] = sums[size * width + j];
    }
    evidence.squaredError = sums[size * width + size];
  }
}

/** Weighted sums of the products of two columns from `j` with four from `k`: one pass feeds eight sums. */
function sumTile(
  rows: Float64Array,
  trusts: Float64Array,
  width: number,
  j: number,
  k: number,
  sums: Float64Array,
): void {
  let a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0; // prettier-ignore
  for (let row = 0, at = k; row < trusts.length; row++, at += width) {
    const a = trusts[row] * rows[at + j - k];
    const b = trusts[row] * rows[at + j - k + 1];
    let value = rows[at];
    a0 += a * value;
    b0 += b * value;
    value = rows[at + 1];
    a1 += a * value;
    b1 += b * value;
    value = rows[at + 2];
    a2 += a * value;
    b2 += b * value;
    value = rows[at + 3];
    a3 += a * value;
    b3 += b * value;
  }
  const first = j * width + k;
  sums[first] = a0;
  sums[first + 1] = a1;
  sums[first + 2] = a2;
  sums[first + 3] = a3;
  sums[first + width] = b0;
  sums[first + width + 1] = b1;
  sums[first + width + 2] = b2;
  sums[first + width + 3] = b3;
}
