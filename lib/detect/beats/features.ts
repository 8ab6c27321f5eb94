import { BANDS, BLOCK, BLOCK_MASK, type Bands, MASK } from './bands';
import type { Candidate } from './candidates';
import type { Template } from './template';
import type { Templates } from './templates';

/** The network's weights are fitted to these features in this order: any change needs a new training. */
export const FEATURES = 43;

/** The usual peak is the median of the highest points in this many stretches, of this many blocks. */
const STRETCHES = 5;
const STRETCH_BLOCKS = 24;
const QRS_REACH = 6;
const LEVEL_RATE = 0.2;
const CLUTTER_RATE = 0.04;
const LARGEST_RATIO = 50;
const LARGEST_LOG = Math.log(LARGEST_RATIO);

export function logRatio(a: number, b: number): number {
  const ratio = a / b;
  return ratio > LARGEST_RATIO ? LARGEST_LOG : ratio > 1 / LARGEST_RATIO ? Math.log(ratio) : -LARGEST_LOG;
}

/** Spreads out correlations near 1. */
export const sharpened = (likeness: number): number => -Math.log(1.03 - likeness);

/** Describes a candidate by numbers that depend on neither the unit nor the polarity of the signal. */
export class Features {
  readonly values = new Float64Array(FEATURES);
  private readonly size = new Float64Array(BANDS);
  private readonly before = new Float64Array(BANDS);
  private readonly after = new Float64Array(BANDS);
  /** Mean square in each band of recent candidates that were no beats. */
  private readonly clutter = new Float64Array(BANDS);
  /** How hard recent candidates were to judge. */
  private doubt = 0.05;
  private readonly peaks: number[] = [];
  private runningPeak = 0;
  private usualPeak = 0;
  private beatEnergy = 0;

  constructor(
    private readonly bands: Bands,
    private readonly templates: Templates,
  ) {}

  /** Call for each block, in order. */
  follow(block: number): void {
    this.runningPeak = Math.max(this.runningPeak, this.highest(block & BLOCK_MASK, block & BLOCK_MASK));
    if ((block + 1) % STRETCH_BLOCKS > 0) return;
    const { peaks } = this;
    if (this.runningPeak > 0 && peaks.push(this.runningPeak) > STRETCHES) peaks.shift();
    this.runningPeak = 0;
    for (const peak of peaks) {
      let lower = 0;
      for (const other of peaks) if (other < peak) lower++;
      if (lower === (peaks.length - 1) >> 1) this.usualPeak = peak;
    }
  }

  learn(beat: Candidate): void {
    const { size } = this;
    const level = this.bands.beatSize;
    this.bands.rms((beat.at & MASK) - QRS_REACH, 2 * QRS_REACH + 1, size, 0);
    for (let band = 0; band < BANDS; band++) {
      const old = level[band] || size[band];
      level[band] = old + LEVEL_RATE * (Math.min(size[band], 3 * old) - old);
    }
    this.beatEnergy += LEVEL_RATE * (beat.energy - this.beatEnergy);
  }

  /** Call with the verdict on the candidate that was described last. */
  noteVerdict(evidence: number): void {
    const { size, clutter } = this;
    const against = 1 / (1 + Math.exp(evidence));
    this.doubt += CLUTTER_RATE * (against * (1 - against) - this.doubt);
    for (let band = 1; band < BANDS; band++) {
      const bounded = Math.min(size[band], 2 * (this.bands.beatSize[band] || Math.min(size[band], this.usualPeak / 2)));
      clutter[band] += CLUTTER_RATE * (against * bounded * bounded - clutter[band]);
    }
  }

  describe(candidate: Candidate): Float64Array {
    const { bands, templates, values, size, before, after } = this;
    const level = bands.beatSize;
    const at = candidate.at & MASK;
    const block = (at / BLOCK) | 0;
    bands.rms(at - QRS_REACH, 2 * QRS_REACH + 1, size, 0);
    const hasBefore = bands.meanLoudness(block - 6, block - 2, before);
    const hasAfter = bands.meanLoudness(block + 2, block + 6, after);
    if (!hasBefore) before.set(after);
    if (!hasAfter) after.set(before);
    const height = size[1] + size[2];
    const known = templates.count > 0;
    let k = 0;
    values[k++] = Math.log(candidate.energy);
    for (let band = 0; band < BANDS; band++) {
      values[k++] = logRatio(size[band], before[band]);
      values[k++] = logRatio(size[band], after[band]);
      values[k++] = known ? logRatio(size[band], level[band]) : 0;
      if (band > 0) values[k++] = logRatio(size[band], size[band - 1]);
    }
    values[k++] = logRatio(height, this.usualPeak || this.runningPeak);
    values[k++] = logRatio(height, this.highest(block - 6, block - 2));
    values[k++] = logRatio(height, this.highest(block + 2, block + 7));
    values[k++] = logRatio(height, this.highest(block - 24, block - 7));
    candidate.sharpness = logRatio(size[1], size[3]);
    candidate.prominence = (values[k - 3] + values[k - 2]) / 2;
    k = this.describeShape(at, size[2] + size[3], k);
    if (!known) return values.fill(0, k);

    templates.match(candidate);
    const commonest = templates.kinds[0];
    k = this.describeFit(commonest, at, k);
    k = this.describeFit(templates.bestOther, at, k);
    const fit = candidate.template === commonest ? k - 8 : k - 4;
    candidate.share = values[fit + 2];
    candidate.outline = values[fit + 3];
    for (let band = 1; band < BANDS; band++) values[k++] = logRatio(size[band], 3 * Math.sqrt(this.clutter[band]));
    values[k++] = logRatio(this.doubt + 0.002, 0.03);
    values[k++] = logRatio(commonest.visibility, 1);
    values[k++] = sharpened(templates.agreement);
    values[k++] = Math.log(1 + templates.count);
    values[k++] = logRatio(candidate.energy, this.beatEnergy);
    values[k++] = logRatio(level[1] + level[2], this.usualPeak || this.runningPeak);
    return values;
  }

  /** The slow outline, turned so that its middle points up: a beat returns to its baseline, and most artefacts do not. */
  private describeShape(at: number, size: number, from: number): number {
    const { values } = this;
    const { smooth } = this.bands;
    const early = smooth[(at - 11) & MASK];
    const late = smooth[(at + 11) & MASK];
    const middle = (smooth[(at - 2) & MASK] + smooth[(at + 2) & MASK] - early - late) / 2;
    const unit = (middle < 0 ? -0.25 : 0.25) / size;
    let k = from;
    values[k++] = squashed(middle * unit);
    values[k++] = squashed((late - early) * unit);
    values[k++] = squashed((smooth[(at + 4) & MASK] - smooth[(at - 4) & MASK]) * unit);
    values[k++] = squashed((smooth[(at - 22) & MASK] - early) * unit);
    values[k++] = squashed((smooth[(at + 26) & MASK] - early) * unit);
    values[k++] = squashed((smooth[(at + 46) & MASK] - early) * unit);
    return k;
  }

  private describeFit(template: Template | undefined, at: number, k: number): number {
    const { values } = this;
    if (!template) {
      values.fill(0, k, k + 4);
      return k + 4;
    }
    values[k] = sharpened(template.likeness);
    values[k + 1] = logRatio(template.scale, 1);
    values[k + 2] = Math.sqrt(template.count / this.templates.count);
    values[k + 3] = template.outlineLikeness(this.bands, at + Math.round(template.shift));
    return k + 4;
  }

  /** The loudest of blocks `from` to `to`, in the bands of the QRS complex. */
  private highest(from: number, to: number): number {
    const { loudness } = this.bands;
    let highest = 0;
    for (let block = from; block <= to; block++) {
      const at = (block & BLOCK_MASK) * BANDS;
      const height = loudness[at + 1] + loudness[at + 2];
      if (height > highest) highest = height;
    }
    return highest;
  }
}

function squashed(value: number): number {
  return value / (1 + 0.5 * Math.abs(value)) || 0;
}
