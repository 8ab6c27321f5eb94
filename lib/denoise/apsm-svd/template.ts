import { AFTER, BEFORE, FADE, QRS } from './beat';
import { CELL, RATE } from './grid';
import type { Neighbours } from './library';

const LENGTH = BEFORE + AFTER;
/** Past the end of all rows a prediction sinks to the baseline by this factor a sample. */
export const DECAY = Math.exp(-1 / (0.4 * RATE));
/** Where rows have ended, the level so far stands in with this share of their weight: the last few would be noisy. */
const STAND_IN = 0.4;
/** That level is a mean over about this many samples. */
const LEVEL_SAMPLES = 8;
/** The stretch of a row that each part's neighbours predict; they overlap where they fade. */
const SPANS = [
  [0, BEFORE - QRS + FADE],
  [BEFORE - QRS - FADE, BEFORE + QRS + FADE],
  [BEFORE + QRS - FADE, LENGTH],
];

/** The row that a beat's neighbours predict for it: part by part, their weighted mean. */
export class Template {
  readonly row = new Float64Array(LENGTH);
  /** How far any of the neighbours' rows reaches. */
  length = 0;
  /** At every `CELL`th sample: the variance among the rows, and the weight of those that reach this far. */
  readonly spread = new Float64Array(Math.ceil(LENGTH / CELL) + 1);
  readonly coverage = new Float64Array(this.spread.length);
  private readonly sums = new Float64Array(LENGTH);
  private readonly endings = new Float64Array(LENGTH + 1);

  build(parts: Neighbours[]): void {
    this.length = parts[parts.length - 1].beats.reduce((longest, { length }) => Math.max(longest, length), 0);
    this.row.fill(0);
    this.spread.fill(0);
    parts.forEach((neighbours, p) => {
      const [from, to] = [SPANS[p][0], Math.min(SPANS[p][1], this.length)];
      this.sum(neighbours, from, to);
      this.blend(neighbours, from, to, p > 0, p < parts.length - 1);
    });
  }

  /** Four rows at a time, which saves most of the loads and stores of the sum. */
  private sum({ beats, weights }: Neighbours, from: number, to: number): void {
    const { sums } = this;
    const last = beats.length - 1;
    sums.fill(0, from, to);
    for (let j = 0; j <= last; j += 4) {
      const a = beats[j].row;
      const b = beats[Math.min(j + 1, last)].row;
      const c = beats[Math.min(j + 2, last)].row;
      const d = beats[Math.min(j + 3, last)].row;
      const ofA = weights[j];
      const ofB = j + 1 <= last ? weights[j + 1] : 0;
      const ofC = j + 2 <= last ? weights[j + 2] : 0;
      const ofD = j + 3 <= last ? weights[j + 3] : 0;
      for (let k = from; k < to; k++) sums[k] += ofA * a[k] + ofB * b[k] + (ofC * c[k] + ofD * d[k]);
    }
  }

  private blend({ beats, weights }: Neighbours, from: number, to: number, fadesIn: boolean, fadesOut: boolean): void {
    const { sums, endings, row } = this;
    endings.fill(0, from, to);
    for (let j = 0; j < beats.length; j++) endings[Math.min(to, beats[j].length)] += weights[j];
    let ended = 0;
    let level = sums[from];
    for (let k = from; k < to; k++) {
      ended += endings[k];
      const value = ended === 0 ? sums[k] : (sums[k] + STAND_IN * ended * DECAY * level) / (1 - (1 - STAND_IN) * ended);
      level += (value - level) / LEVEL_SAMPLES;
      const edge = Math.min(fadesIn ? k - from : LENGTH, fadesOut ? to - 1 - k : LENGTH);
      const share = edge < 2 * FADE ? (edge + 0.5) / (2 * FADE) : 1;
      row[k] += share * value;
      if (k % CELL !== 0) continue;
      let squares = 0;
      for (let j = 0; j < beats.length; j++) squares += weights[j] * beats[j].row[k] * beats[j].row[k];
      this.spread[k / CELL] += share * Math.max(0, squares - sums[k] * value);
      this.coverage[k / CELL] = 1 - ended;
    }
  }
}
