import { clamp } from '../../dsp/statistics';
import { BANDS, type Bands, FAST_BANDS } from './bands';
import { CELL, CELLS, SAMPLES, cellRing } from './grid';
import type { Model } from './model';
import type { Timing } from './timing';

export const CLUES = 64;

/** Cells to each side over which each band's power is taken: about one of its cycles. */
const REACHES = [1, 1, 1, 2, 4, 8, 14, 14];
/** Powers this far below the ECG's, or further, all look alike. */
const FLOOR = 1e-5;
const CEILING = 1e3;
/** Steps over which the usual values are averaged. */
const LONG_RUN = 300;
/** The ECG's level is never taken to be further below the present power than this factor. */
const LEVEL_SLACK = 10;

/** The mean about a cell, with triangular weights. */
function around(ring: Float64Array, cell: number, reach: number): number {
  let total = (reach + 1) * ring[cell & CELLS];
  for (let k = 1; k <= reach; k++) total += (reach + 1 - k) * (ring[(cell - k) & CELLS] + ring[(cell + k) & CELLS]);
  return total / ((reach + 1) * (reach + 1));
}

const bandRings = () => Array.from({ length: BANDS }, cellRing);

/** What is known, at each moment, of the noise and of how well the model fits. No clue depends on unit or sign. */
export class Evidence {
  readonly clues = new Float64Array(CLUES);
  /** By band and cell: the power of the stream less the model, the model's power, and their mean product. */
  private readonly residual = bandRings();
  private readonly predicted = bandRings();
  private readonly product = bandRings();
  /** The weight of each cell as a witness of the noise, which is low in a QRS complex, and the weighted powers. */
  private readonly witness = cellRing();
  private readonly witnessed = Array.from({ length: FAST_BANDS }, cellRing);
  private readonly total = cellRing();
  private readonly usual = new Float64Array(2 * BANDS);
  private fastEnd = 0;
  private slowEnd = 0;
  private seen = 0;
  private logLevel = 0;
  private unit = 0;

  constructor(
    private readonly stream: Bands,
    private readonly modelled: Bands,
    private readonly model: Model,
    private readonly present: Float64Array,
    private readonly timing: Timing,
  ) {}

  advance(): void {
    for (; (this.fastEnd + 1) * CELL < this.modelled.fastEnd; this.fastEnd++) this.measureFast(this.fastEnd & CELLS);
    for (; this.slowEnd < this.modelled.slowEnd; this.slowEnd++) this.measureSlow(this.slowEnd & CELLS);
  }

  /** Fills `clues` for the next step. Gives false where there is no signal to judge. */
  gather(cell: number): boolean {
    const { clues, usual, residual, witnessed, witness, model } = this;
    const { bandReach, powerReach } = this.timing;
    const c = cell & CELLS;
    const power = around(this.total, c, bandReach);
    if (!(power > 0) || this.present[(c * CELL) & SAMPLES] === 0) return false;
    const rate = 1 / Math.min(++this.seen, LONG_RUN);
    const logPower = Math.log(power);
    this.logLevel = Math.max(this.logLevel + rate * (logPower - this.logLevel), logPower - Math.log(LEVEL_SLACK));
    this.unit = Math.exp(-this.logLevel);

    let n = 0;
    for (let b = 0; b < BANDS; b++) {
      const reach = Math.min(REACHES[b], powerReach);
      const off = around(residual[b], c, reach);
      const expected = around(this.predicted[b], c, reach);
      const clue = (clues[n++] = this.scaled(off));
      clues[n++] = this.scaled(expected);
      clues[n++] = (2 * around(this.product[b], c, reach)) / (off + expected + FLOOR / this.unit);
      clues[n++] = usual[b] += rate * (clue - usual[b]);
    }
    const open = around(witness, c, 6);
    for (let b = 0; b < FAST_BANDS; b++) clues[n++] = this.scaled(around(witnessed[b], c, 6) / open);
    const side = bandReach >> 1;
    clues[n++] = this.scaled(around(witnessed[1], c - side, side) / around(witness, c - side, side));
    clues[n++] = this.scaled(around(witnessed[1], c + side, side) / around(witness, c + side, side));
    for (let b = 2; b <= 3; b++) {
      clues[n++] = this.scaled(around(residual[b], c - 6, 4));
      clues[n++] = this.scaled(around(residual[b], c + Math.min(6, powerReach - 4), 4));
    }
    for (let b = 3; b <= 4; b++) clues[n++] = this.scaled(around(residual[b], c, powerReach));
    for (let b = 5; b < BANDS; b++) clues[n++] = this.scaled(residual[b][c]);
    clues[n++] = this.scaled(around(residual[7], c - 40, 20));
    // How each slow band has risen and fallen with the muscle noise tells how much of it is noise.
    const burst = clues[4 * BANDS + 1] - usual[1];
    for (let b = 4; b < BANDS; b += 3) {
      clues[n++] = 4 * (usual[BANDS + b] += rate * (burst * (clues[4 * b] - usual[b]) - usual[BANDS + b]));
    }
    clues[n++] = this.scaled(power);
    clues[n++] = this.scaled(model.misfit[c]);
    clues[n++] = this.scaled(model.qrsMisfit[c]);
    clues[n++] = this.scaled(model.spread[c]);
    clues[n++] = this.scaled(around(model.spread, c, powerReach));
    clues[n++] = this.scaled(model.noise[c]);
    clues[n++] = Math.sqrt(model.scarcity[c]);
    clues[n++] = model.inQrs[c];
    clues[n++] = model.covered[c];
    clues[n++] = model.confidence[c];
    clues[n++] = model.prematurity[c];
    clues[n++] = clamp(4 * model.sinceBeat[c], -1, 2);
    clues[n++] = around(model.inQrs, c, bandReach) * 3;
    clues[n++] = usual[BANDS] += rate * (clues[4 * BANDS + 19] - usual[BANDS]);
    clues[n++] = bandReach / 45;
    return true;
  }

  /** A power as its logarithm relative to the ECG's, brought to about -2 to 3. */
  private scaled(power: number): number {
    return Math.log(Math.min(CEILING, power * this.unit + FLOOR)) / 3 + 1.5;
  }

  private measureFast(c: number): void {
    const { stream, modelled } = this;
    const witness = (this.witness[c] = 1.02 - this.model.inQrs[c]);
    let total = 0;
    for (let b = 0; b < FAST_BANDS; b++) {
      const upper = stream.fast[b];
      const lower = stream.fast[b + 1];
      const upperModel = modelled.fast[b];
      const lowerModel = modelled.fast[b + 1];
      let residual = 0;
      let predicted = 0;
      let product = 0;
      for (let k = c * CELL - CELL / 2, end = k + CELL; k < end; k++) {
        const i = k & SAMPLES;
        const expected = upperModel[i] - lowerModel[i];
        const off = upper[i] - lower[i] - expected;
        residual += off * off;
        predicted += expected * expected;
        product += off * expected;
      }
      this.residual[b][c] = residual / CELL;
      this.predicted[b][c] = predicted / CELL;
      this.product[b][c] = product / CELL;
      this.witnessed[b][c] = (witness * residual) / CELL;
      total += (predicted + 0.02 * residual) / CELL;
    }
    this.total[c] = total + modelled.slow[0][c] ** 2 + 0.02 * stream.slow[0][c] ** 2;
  }

  private measureSlow(c: number): void {
    const { stream, modelled } = this;
    let below = 0;
    let belowModel = 0;
    for (let b = BANDS - 1; b >= FAST_BANDS; b--) {
      const expected = modelled.slow[b - FAST_BANDS][c] - belowModel;
      const off = stream.slow[b - FAST_BANDS][c] - below - expected;
      below = stream.slow[b - FAST_BANDS][c];
      belowModel = modelled.slow[b - FAST_BANDS][c];
      this.residual[b][c] = off * off;
      this.predicted[b][c] = expected * expected;
      this.product[b][c] = off * expected;
    }
  }
}
