import { dot } from './statistics';

/** The most doubt about a weight, in units of one over its input's power. */
const WIDEST_DOUBT = 10;
/** A share of an input's power that counts as nothing. */
const SILENCE = 1e-6;
const POWER_MEMORY_SAMPLES = 20000;

/**
 * Weighted recursive least squares with exponential forgetting. Plain RLS winds up while an input is silent, and
 * bursts when it returns; here the doubt about each weight has a bound, set by its input's long-run power.
 */
export class Rls {
  readonly weights: Float64Array;
  private readonly doubt: Float64Array;
  private readonly power: Float64Array;
  private readonly gain: Float64Array;
  private count = 0;

  constructor(size: number) {
    this.weights = new Float64Array(size);
    this.doubt = new Float64Array(size * size);
    this.power = new Float64Array(size);
    this.gain = new Float64Array(size);
  }

  /** Learns from one `row` of inputs and the `target` that they should give. */
  update(row: Float64Array, target: number, forgetting: number, trust = 1): void {
    const { weights, doubt, gain } = this;
    const size = weights.length;
    this.boundDoubt(row);
    const error = target - dot(weights, row);
    let total = 1 / trust;
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += doubt[j * size + k] * row[k];
      gain[j] = sum;
      total += sum * row[j];
    }
    for (let j = 0; j < size; j++) weights[j] += (gain[j] * error) / total;
    this.narrow(1 / total, 1 / forgetting);
  }

  forget(): void {
    for (const state of [this.weights, this.doubt, this.power]) state.fill(0);
    this.count = 0;
  }

  /** doubt = (doubt − share × gain × gainᵀ) × growth */
  private narrow(share: number, growth: number): void {
    const { doubt, gain } = this;
    const size = gain.length;
    for (let j = 0; j < size; j++) {
      const pull = share * gain[j];
      for (let k = 0; k <= j; k++) {
        doubt[j * size + k] = doubt[k * size + j] = (doubt[j * size + k] - pull * gain[k]) * growth;
      }
    }
  }

  private boundDoubt(row: Float64Array): void {
    const { weights, doubt, power, gain } = this;
    const size = power.length;
    const share = 1 / Math.min(++this.count, POWER_MEMORY_SAMPLES);
    for (let j = 0; j < size; j++) {
      const square = row[j] * row[j];
      // Silence leaves the power as it was, or the bound itself would wind up.
      if (square > SILENCE * power[j]) power[j] += share * (square - power[j]);
      const own = doubt[j * size + j];
      const excess = (own * power[j]) / WIDEST_DOUBT;
      if (power[j] === 0 || (excess > 0 && excess <= 1)) continue;
      if (excess > 0 && excess < 1 / SILENCE) {
        // As if the weight had been measured as zero, just well enough to leave half of the bound.
        const certainty = (1 - 0.5 / excess) / own;
        const pull = certainty * weights[j];
        for (let k = 0; k < size; k++) weights[k] -= pull * (gain[k] = doubt[j * size + k]);
        this.narrow(certainty, 1);
      } else {
        for (let k = 0; k < size; k++) doubt[j * size + k] = doubt[k * size + j] = 0;
        doubt[j * size + j] = WIDEST_DOUBT / power[j] / 2;
        weights[j] = 0;
      }
    }
  }
}
