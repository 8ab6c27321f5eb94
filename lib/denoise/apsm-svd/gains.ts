import { Network } from '../../dsp/network';
import { BANDS, FAST_BANDS } from './bands';
import type { Evidence } from './evidence';
import fitted from './gain-weights.json';
import { Wrap } from './grid';

/** The model may be raised by up to this factor, since a mean of beats is blunter than each of them. */
const MOST_TRUST = 1.25;
/** Keeps V above zero, so that a strength of 0 does not divide by it. */
const LOWEST_SCORE = -50;

const network = new Network(fitted);

/**
 * Weighs the stream against the model in each band, by the Wiener gain V / (V + N): V is the power by which the true
 * ECG differs from the model, and N the noise's. A fitted network estimates log(V / N) from the evidence.
 */
export class Gains {
  constructor(
    readonly evidence: Evidence,
    private readonly presence: Float64Array,
  ) {}

  /** Writes each band's gain on the stream, then each band's gain on the model. `strength` multiplies N. */
  at(cell: number, strength: number, gains: Float64Array): void {
    if (!this.evidence.gather(cell)) {
      gains.fill(1, 0, BANDS).fill(0, BANDS);
      return;
    }
    const scores = network.evaluate(this.evidence.clues);
    for (let b = 0; b < BANDS; b++) {
      // Without a heart there is no model to tell slow waves from artefact, so only the muscle noise's bands are cut.
      const allowed = b < FAST_BANDS ? 1 : this.presence[cell & Wrap.Cell];
      const replaced = (allowed * strength) / (strength + Math.exp(Math.max(LOWEST_SCORE, scores[b])));
      gains[b] = 1 - replaced;
      gains[BANDS + b] = (replaced * MOST_TRUST) / (1 + Math.exp(-scores[BANDS + b]));
    }
  }
}
