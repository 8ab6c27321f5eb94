/** The most doubt about a weight, in units of one over its input's power. */
const WIDEST_DOUBT = 10;
const POWER_MEMORY_SAMPLES = 20000;

/**
 * Weighted recursive least squares with exponential forgetting. Plain RLS winds up while an input is silent, and
 * bursts when it returns; here each weight stops forgetting at a bound set by its input's long-run power.
 */
export class Rls {
  readonly weights: Float64Array;
  private readonly doubt: Float64Array;
  private readonly power: Float64Array;
  private readonly growth: Float64Array;
  private readonly gain: Float64Array;
  private count = 0;

  constructor(size: number) {
    this.weights = new Float64Array(size);
    this.doubt = new Float64Array(size * size);
    this.power = new Float64Array(size);
    this.growth = new Float64Array(size);
    this.gain = new Float64Array(size);
  }

  /** Learns from one `row` of inputs and the `error` that the present weights made on it. */
  update(row: Float64Array, error: number, forgetting: number, trust = 1): void {
    const { weights, doubt, growth, gain } = this;
    const size = weights.length;
    this.boundGrowth(row, 1 / Math.sqrt(forgetting));
    let total = 1 / trust;
    for (let j = 0; j < size; j++) {
      let sum = 0;
      for (let k = 0; k < size; k++) sum += doubt[j * size + k] * row[k];
      gain[j] = sum;
      total += sum * row[j];
    }
    const share = 1 / total;
    for (let j = 0; j < size; j++) {
      weights[j] += share * gain[j] * error;
      for (let k = 0; k <= j; k++) {
        const value = (doubt[j * size + k] - share * gain[j] * gain[k]) * growth[j] * growth[k];
        doubt[j * size + k] = doubt[k * size + j] = value;
      }
    }
  }

  forget(): void {
    for (const state of [this.weights, this.doubt, this.power]) state.fill(0);
    this.count = 0;
  }

  private boundGrowth(row: Float64Array, usual: number): void {
    const { doubt, power, growth } = this;
    const size = power.length;
    const share = 1 / Math.min(++this.count, POWER_MEMORY_SAMPLES);
    for (let j = 0; j < size; j++) {
      const square = row[j] * row[j];
      if (power[j] === 0 && square > 0) doubt[j * size + j] = WIDEST_DOUBT / square;
      // Silence leaves the power as it was, or the bound itself would wind up.
      if (square > 1e-6 * power[j]) power[j] += share * (square - power[j]);
      const room = WIDEST_DOUBT / (power[j] * Math.abs(doubt[j * size + j]));
      growth[j] = room >= usual * usual ? usual : Math.sqrt(room);
    }
  }
}
