import { BANDS, type Bands, FAST_BANDS } from './bands';
import { CELL, Wrap, cellRing } from './grid';

/** What a cell in a QRS complex still counts as a witness of the noise. */
const LEAST_WITNESS = 0.02;
/** The residual's share in `total`, which keeps that above zero where there is no model. */
const RESIDUAL_SHARE = 0.02;

const rings = (count: number) => Array.from({ length: count }, cellRing);

/** Cell by cell and band by band, the powers of the model and of the residual: the stream less the model. */
export class Powers {
  readonly residual = rings(BANDS);
  readonly predicted = rings(BANDS);
  /** The mean product of the two, which is positive where the model is too small. */
  readonly product = rings(BANDS);
  /** The weight of each cell as a witness of the noise, and the fast bands' residual times that weight. */
  readonly witness = cellRing();
  readonly witnessed = rings(FAST_BANDS);
  /** The ECG's power over all bands. */
  readonly total = cellRing();
  private fastEnd = 0;
  private slowEnd = 0;

  constructor(
    private readonly stream: Bands,
    private readonly modelled: Bands,
    private readonly inQrs: Float64Array,
  ) {}

  advance(): void {
    for (; (this.fastEnd + 1) * CELL < this.modelled.fastEnd; this.fastEnd++)
      this.measureFast(this.fastEnd & Wrap.Cell);
    for (; this.slowEnd < this.modelled.slowEnd; this.slowEnd++) this.measureSlow(this.slowEnd & Wrap.Cell);
  }

  private measureFast(c: number): void {
    const { stream, modelled } = this;
    const witness = (this.witness[c] = 1 + LEAST_WITNESS - this.inQrs[c]);
    let total = modelled.slow[0][c] ** 2 + RESIDUAL_SHARE * (stream.slow[0][c] - modelled.slow[0][c]) ** 2;
    for (let b = 0; b < FAST_BANDS; b++) {
      const upper = stream.fast[b];
      const lower = stream.fast[b + 1];
      const upperModel = modelled.fast[b];
      const lowerModel = modelled.fast[b + 1];
      // The lower two bands are narrow enough to be judged from every second sample.
      const stride = b === 0 ? 1 : 2;
      let residual = 0;
      let predicted = 0;
      let product = 0;
      for (let k = c * CELL - CELL / 2 + stride - 1, end = k + CELL; k < end; k += stride) {
        const i = k & Wrap.Sample;
        const expected = upperModel[i] - lowerModel[i];
        const off = upper[i] - lower[i] - expected;
        residual += off * off;
        predicted += expected * expected;
        product += off * expected;
      }
      const share = stride / CELL;
      this.residual[b][c] = share * residual;
      this.predicted[b][c] = share * predicted;
      this.product[b][c] = share * product;
      this.witnessed[b][c] = share * witness * residual;
      total += share * (predicted + RESIDUAL_SHARE * residual);
    }
    this.total[c] = total;
  }

  private measureSlow(c: number): void {
    const { stream, modelled } = this;
    let lower = 0;
    let lowerModel = 0;
    for (let b = BANDS - 1; b >= FAST_BANDS; b--) {
      const upper = stream.slow[b - FAST_BANDS][c];
      const upperModel = modelled.slow[b - FAST_BANDS][c];
      const expected = upperModel - lowerModel;
      const off = upper - lower - expected;
      this.residual[b][c] = off * off;
      this.predicted[b][c] = expected * expected;
      this.product[b][c] = off * expected;
      lower = upper;
      lowerModel = upperModel;
    }
  }
}
