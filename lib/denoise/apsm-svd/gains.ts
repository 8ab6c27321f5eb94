import { BANDS } from './bands';
import type { Evidence } from './evidence';
import fitted from './gain-weights.json';
import { CELLS } from './grid';
import { Network } from './network';

/** The model may be raised by up to this factor, since a mean of beats is blunter than each of them. */
const MOST_TRUST = 1.25;

const network = new Network(fitted);

/**
 * Weighs the stream against the model in each band, by the Wiener gain V / (V + N): V is the power by which the true
 * ECG differs from the model, and N the noise's. A fitted network estimates log(N / V) from the evidence.
 */
export class Gains {
  constructor(
    readonly evidence: Evidence,
    private readonly presence: Float64Array,
  ) {}

  /** Writes each band's gain on the stream, then each band's gain on the model. `strength` multiplies N. */
  at(cell: number, strength: number, gains: Float64Array): void {
    const presence = this.presence[cell & CELLS];
    if (!this.evidence.gather(cell) || presence === 0) {
      gains.fill(1, 0, BANDS).fill(0, BANDS);
      return;
    }
    const scores = network.evaluate(this.evidence.clues);
    for (let b = 0; b < BANDS; b++) {
      const replaced = (presence * strength) / (strength + Math.exp(Math.max(-50, scores[b])));
      gains[b] = 1 - replaced;
      gains[BANDS + b] = (replaced * MOST_TRUST) / (1 + Math.exp(-scores[BANDS + b]));
    }
  }
}
