import { BANDS, type Bands, FAST_BANDS } from './bands';
import { CELL, Wrap, cellRing, cubicWeights } from './grid';

/** Gains are given once for this many cells, and joined by straight lines. */
export const STEP_CELLS = 2;
export const STEP = STEP_CELLS * CELL;

const BETWEEN_CELLS = Float64Array.from(Array.from({ length: CELL }, (_, k) => cubicWeights(k / CELL)).flat());

/** Sums the bands of a signal, each with a gain that changes in time. */
export class Mixer {
  /** By cell: what the slowest bands add, beyond having the gain of the band above them. */
  private readonly slow = cellRing();

  /** Its gains start at position `first` of the arrays that it is given. */
  constructor(
    private readonly bands: Bands,
    private readonly first: number,
  ) {}

  /** Prepares the step that starts at `cell`. A step can be added once the next one is prepared. */
  prepare(cell: number, from: Float64Array, to: Float64Array): void {
    const { slow } = this.bands;
    for (let k = 0; k < STEP_CELLS; k++) {
      const c = (cell + k) & Wrap.Cell;
      const late = k / STEP_CELLS;
      let total = 0;
      for (let b = this.first + FAST_BANDS + 1, level = 1; b < this.first + BANDS; b++, level++) {
        total += slow[level][c] * ((1 - late) * (from[b] - from[b - 1]) + late * (to[b] - to[b - 1]));
      }
      this.slow[c] = total;
    }
  }

  add(cell: number, from: Float64Array, to: Float64Array, output: Float64Array): void {
    const start = (cell * CELL) & Wrap.Sample;
    for (let level = 0, b = this.first; level <= FAST_BANDS; level++, b++) {
      const ring = this.bands.fast[level];
      const gain = from[b] - (level > 0 ? from[b - 1] : 0);
      const slope = (to[b] - (level > 0 ? to[b - 1] : 0) - gain) / STEP;
      for (let k = 0; k < STEP; k++) output[k] += (gain + slope * k) * ring[start + k];
    }
    const { slow } = this;
    for (let c = cell, i = 0; c < cell + STEP_CELLS; c++) {
      const before = slow[(c - 1) & Wrap.Cell];
      const here = slow[c & Wrap.Cell];
      const next = slow[(c + 1) & Wrap.Cell];
      const after = slow[(c + 2) & Wrap.Cell];
      for (let w = 0; w < BETWEEN_CELLS.length; w += 4) {
        output[i++] +=
          BETWEEN_CELLS[w] * before +
          BETWEEN_CELLS[w + 1] * here +
          BETWEEN_CELLS[w + 2] * next +
          BETWEEN_CELLS[w + 3] * after;
      }
    }
  }
}
