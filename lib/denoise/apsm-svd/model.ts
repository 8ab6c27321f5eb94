import { clamp } from '../../dsp/statistics';
import { BEFORE, type Beat, FADE, OUTLINE, PARTS, QRS, distance } from './beat';
import { CELL, RATE, Wrap, cellRing, cubicWeights, sampleRing } from './grid';
import { type Neighbours, meanOutline } from './library';
import { DECAY, Template } from './template';

/** Seconds after the last beat by which the signal no longer counts as an ECG. Heavy noise can hide beats for long. */
const PATIENCE = 15;
/** Far below any signal, and far above the subnormal numbers on which processors crawl. */
const NEGLIGIBLE = 1e-100;

/** What similar beats predict for the stream and, in rings of cells, how far that can be trusted. */
export class Model {
  readonly signal = sampleRing();
  /** 1 while beats keep coming; 0 before the first, and long after the last. */
  readonly presence = cellRing();
  /** Seconds from the beat that is being predicted; negative before its R peak. */
  readonly sinceBeat = cellRing().fill(Infinity);
  /** 1 in a QRS complex, 0 away from it. */
  readonly inQrs = cellRing();
  /** The weight of the rows that reach this far. */
  readonly coverage = cellRing();
  /** The variance among the rows. */
  readonly spread = cellRing();
  /** The mean square by which the beat's outline differs from the predicted one: in this part, and in its QRS. */
  readonly misfit = cellRing();
  readonly qrsMisfit = cellRing();
  /** The power of the noise that the rows bring with them. */
  readonly noise = cellRing();
  /** The sum of the squared weights, so 1 for a single row. */
  readonly scarcity = cellRing();
  readonly confidence = cellRing();
  readonly prematurity = cellRing();
  /** Written up to this sample; the next beat may still overwrite the end. */
  private end = 0;
  private latest = -Infinity;
  private readonly template = new Template();
  private readonly outline = new Float64Array(OUTLINE);

  /** Writes a beat's prediction, but nothing before sample `final`. */
  add(beat: Beat, parts: Neighbours[], final: number): void {
    if (parts[0].beats.length === 0) return;
    const { signal, template } = this;
    template.build(parts);
    const peak = Math.ceil(beat.at);
    const origin = peak - BEFORE;
    const fadeFrom = BEFORE - beat.lead - FADE;
    this.extend(origin + fadeFrom + 2 * FADE);
    const { row, length } = template;
    const [a, b, c, d] = cubicWeights(peak - beat.at);
    for (let k = Math.max(fadeFrom, final - origin), i = (origin + k) & Wrap.Sample; k < length - 2; k++) {
      const value = a * row[k - 1] + b * row[k] + c * row[k + 1] + d * row[k + 2];
      signal[i] = k >= fadeFrom + 2 * FADE ? value : signal[i] + ((k - fadeFrom) / (2 * FADE)) * (value - signal[i]);
      i = (i + 1) & Wrap.Sample;
    }
    this.end = Math.max(origin + length - 2, final);
    this.latest = beat.at;
    this.describe(beat, parts, Math.max(origin + fadeFrom + FADE, final));
  }

  /** Lets the prediction die away up to sample `end`, where no beat reaches that far. */
  extend(end: number): void {
    for (let i = this.end; i < end; i++) {
      const last = this.signal[(i - 1) & Wrap.Sample];
      this.signal[i & Wrap.Sample] = Math.abs(last) > NEGLIGIBLE ? DECAY * last : 0;
      if (i % CELL !== 0) continue;
      const c = (i / CELL) & Wrap.Cell;
      this.sinceBeat[c] = (i - this.latest) / RATE;
      this.presence[c] = clamp(PATIENCE - this.sinceBeat[c], 0, 1);
      this.inQrs[c] = this.coverage[c] = this.spread[c] = this.misfit[c] = this.qrsMisfit[c] = 0;
      this.noise[c] = this.scarcity[c] = this.confidence[c] = this.prematurity[c] = 0;
    }
    this.end = Math.max(this.end, end);
  }

  private describe(beat: Beat, parts: Neighbours[], from: number): void {
    const { outline, template } = this;
    const facts = parts.map((neighbours, p) => {
      meanOutline(neighbours, PARTS[p], outline);
      const { beats, weights } = neighbours;
      let noise = 0;
      let scarcity = 0;
      for (let j = 0; j < beats.length; j++) {
        noise += weights[j] * weights[j] * beats[j].noise[p];
        scarcity += weights[j] * weights[j];
      }
      return { misfit: distance(outline, beat.outline, PARTS[p]), noise, scarcity };
    });
    for (let cell = Math.ceil(from / CELL); cell * CELL < this.end; cell++) {
      const offset = cell * CELL - beat.at;
      const { misfit, noise, scarcity } = facts[offset < -QRS ? 0 : offset > QRS ? 2 : 1];
      const c = cell & Wrap.Cell;
      const k = Math.floor((offset + BEFORE) / CELL);
      this.presence[c] = 1;
      this.sinceBeat[c] = offset / RATE;
      this.inQrs[c] = clamp(2 - (1.6 * Math.abs(offset)) / QRS, 0, 1);
      this.coverage[c] = template.coverage[k];
      this.spread[c] = (template.spread[k] + template.spread[k + 1]) / 2;
      this.misfit[c] = misfit;
      this.qrsMisfit[c] = facts[1].misfit;
      this.noise[c] = noise;
      this.scarcity[c] = scarcity;
      this.confidence[c] = beat.confidence;
      this.prematurity[c] = beat.prematurity;
    }
  }
}
