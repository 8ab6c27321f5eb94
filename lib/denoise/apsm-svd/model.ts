import { clamp } from '../../dsp/statistics';
import { AFTER, BEFORE, type Beat, FADE, QRS, leadOf } from './beat';
import { CELL, CELLS, RATE, SAMPLES, cellRing, cubicWeights, sampleRing } from './grid';
import { type Neighbour, distance } from './library';

import { leanToward } from './low-rank';
import { T } from './tuning';
const LENGTH = BEFORE + AFTER;
/** Past the end of all rows the model sinks to the baseline by this factor a sample. */
const DECAY = Math.exp(-1 / (0.4 * RATE));
const STAND_IN = 0.4;
const LONGEST_PAUSE = 3.2 * RATE;
/** The stretch of a row that each part's neighbours predict; they overlap where they fade. */
const SPANS = [
  [0, BEFORE - QRS + FADE],
  [BEFORE - QRS - FADE, BEFORE + QRS + FADE],
  [BEFORE + QRS - FADE, LENGTH],
];

/** What similar beats predict for the stream, and how far that can be trusted. */
export class Model {
  readonly signal = sampleRing();
  /** By cell: 1 in a QRS complex, 0 away from it. */
  readonly inQrs = cellRing();
  /** By cell: 1 where rows cover the stream. */
  readonly covered = cellRing();
  /** By cell: the mean square by which the beat's outline differs from the predicted one. */
  readonly misfit = cellRing();
  /** By cell: the variance among the neighbours. */
  readonly spread = cellRing();
  /** By cell: the power of the noise that the neighbours bring with them. */
  readonly noise = cellRing();
  /** By cell: the sum of the squared weights, so 1 for a single neighbour. */
  readonly scarcity = cellRing();
  readonly confidence = cellRing();
  readonly sinceBeat = cellRing();
  readonly qrsMisfit = cellRing();
  readonly prematurity = cellRing();
  /** By cell: 1 while beats keep coming, and 0 from a few seconds after the last. */
  readonly presence = cellRing();
  private latest = -Infinity;
  /** Written up to this sample; the next beat may still overwrite the end. */
  private end = 0;
  private readonly row = new Float64Array(LENGTH);
  private readonly sums = new Float64Array(LENGTH);
  private readonly squares = new Float64Array(LENGTH);
  private readonly variances = new Float64Array(LENGTH);
  private readonly weights = new Float64Array(LENGTH);
  private readonly endings = new Float64Array(LENGTH + 1);

  /** Writes a beat, but nothing before sample `final`. */
  add(beat: Beat, parts: Neighbour[][], final: number): void {
    if (parts[1].length === 0) return;
    this.row.fill(0);
    this.variances.fill(0);
    parts.forEach((neighbours, part) =>
      this.average(
        part === 1 && T.rank ? leanToward(beat.outlines[1], beat.noise[1], neighbours) : neighbours,
        SPANS[part][0],
        SPANS[part][1],
      ),
    );
    const origin = Math.ceil(beat.at) - BEFORE;
    const start = origin + BEFORE - leadOf(beat) - FADE;
    const end = origin + LENGTH - 3;
    this.extend(start + 2 * FADE);
    this.latest = beat.at;
    const { signal, row } = this;
    const [a, b, c, d] = cubicWeights(Math.ceil(beat.at) - beat.at);
    for (let i = Math.max(start, final); i < end; i++) {
      const k = i - origin;
      const value = a * row[k - 1] + b * row[k] + c * row[k + 1] + d * row[k + 2];
      const share = Math.min(1, (i - start) / (2 * FADE));
      signal[i & SAMPLES] = share === 1 ? value : share * value + (1 - share) * signal[i & SAMPLES];
    }
    this.end = Math.max(end, final);
    this.describe(beat, parts, Math.max(start + FADE, final), origin);
  }

  /** Lets the model die away up to sample `end`, where no beat reaches that far. */
  extend(end: number): void {
    for (let i = this.end; i < end; i++) {
      const last = this.signal[(i - 1) & SAMPLES];
      this.signal[i & SAMPLES] = Math.abs(last) > 1e-200 ? DECAY * last : 0;
      if (i % CELL !== 0) continue;
      const c = (i / CELL) & CELLS;
      this.inQrs[c] = this.covered[c] = this.misfit[c] = this.spread[c] = this.noise[c] = 0;
      this.scarcity[c] = this.confidence[c] = this.qrsMisfit[c] = this.prematurity[c] = 0;
      this.sinceBeat[c] = 1;
      this.presence[c] = clamp((LONGEST_PAUSE - (i - this.latest)) / RATE, 0, 1);
    }
    this.end = Math.max(this.end, end);
  }

  /** Adds the weighted mean of the rows over one span. */
  private average(neighbours: Neighbour[], from: number, to: number): void {
    const { sums, squares, endings, row: mean, variances } = this;
    sums.fill(0, from, to);
    squares.fill(0, from, to);
    endings.fill(0, from, to + 1);
    for (const { row, weight } of neighbours) {
      const end = Math.min(to, row.length);
      for (let k = from; k < end; k++) sums[k] += weight * row[k];
      for (let k = from + (-from & 3); k < end; k += 4) squares[k] += weight * row[k] * row[k];
      endings[end] += weight;
    }
    let weight = 1;
    let level = 0;
    for (let k = from; k < to; k++) {
      weight = Math.max(0, weight - endings[k]);
      const rise = from === 0 ? 1 : (k - from + 0.5) / (2 * FADE);
      const fall = to === LENGTH ? 1 : (to - k - 0.5) / (2 * FADE);
      const share = Math.min(1, rise, fall);
      // Where rows end, the level so far stands in for them: the last few rows alone would be noisy.
      const standIn = STAND_IN * (1 - weight);
      const value = (sums[k] + standIn * DECAY * level) / (weight + standIn);
      level += (value - level) / Math.min(k - from + 1, 8);
      mean[k] += share * value;
      if (k % 4 !== 0) continue;
      this.weights[k] = weight;
      variances[k] += share * Math.max(0, squares[k] - sums[k] * value);
    }
  }

  private describe(beat: Beat, parts: Neighbour[][], from: number, origin: number): void {
    const facts = parts.map((neighbours, part) => {
      const outline = new Float64Array(beat.outlines[part].length);
      let [noise, scarcity] = [0, 0];
      for (const { beat: other, weight } of neighbours) {
        for (let k = 0; k < outline.length; k++) outline[k] += weight * other.outlines[part][k];
        noise += weight * weight * other.noise[part];
        scarcity += weight * weight;
      }
      return { misfit: distance(outline, beat.outlines[part]), noise, scarcity };
    });
    for (let cell = Math.ceil(from / CELL); cell * CELL < this.end; cell++) {
      const offset = cell * CELL - beat.at;
      const { misfit, noise, scarcity } = facts[offset < -QRS ? 0 : offset > QRS ? 2 : 1];
      const c = cell & CELLS;
      const k = (cell * CELL - origin) & ~3;
      this.inQrs[c] = clamp(2 - (1.6 * Math.abs(offset)) / QRS, 0, 1);
      this.covered[c] = this.weights[k];
      this.presence[c] = 1;
      this.sinceBeat[c] = offset / RATE;
      this.qrsMisfit[c] = facts[1].misfit;
      this.prematurity[c] = beat.prematurity;
      this.misfit[c] = misfit;
      this.spread[c] = (this.variances[k] + this.variances[k + 4]) / 2 || 0;
      this.noise[c] = noise;
      this.scarcity[c] = scarcity;
      this.confidence[c] = beat.confidence;
    }
  }
}
