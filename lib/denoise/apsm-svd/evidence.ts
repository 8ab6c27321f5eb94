import { clamp } from '../../dsp/statistics';
import { BANDS, FAST_BANDS } from './bands';
import { Wrap } from './grid';
import type { Model } from './model';
import type { Powers } from './powers';
import type { Timing } from './timing';

export const CLUES = 64;

/** Each band's power is taken over about one of its cycles: from this many cells to each side, this far apart. */
const COUNTS = [1, 1, 1, 2, 2, 3, 3, 3];
const STRIDES = [1, 1, 1, 1, 2, 3, 4, 5];
/** The bands that hold most muscle noise, that both noise and QRS complexes fill, and where noise is weakest. */
const HISS = 1;
const SHARED = 2;
const CLEAR = 3;
/** Powers beyond these, relative to the ECG's, all look alike. */
const FLOOR = 1e-5;
const CEILING = 1e3;
/** Below this power its inverse could overflow. */
const SILENCE = 1e-250;
/** Steps over which recent values and usual values are averaged. */
const SHORT_RUN = 16;
const LONG_RUN = 300;
/** The logarithm of the ECG's level is never taken to be further below that of its recent power. */
const LEVEL_SLACK = Math.log(10);

/** The mean of `count` cells to each side of `cell`, with triangular weights. */
function around(ring: Float64Array, cell: number, count: number, stride = 1): number {
  let total = (count + 1) * ring[cell & Wrap.Cell];
  for (let weight = count, k = stride; weight > 0; weight--, k += stride) {
    total += weight * (ring[(cell - k) & Wrap.Cell] + ring[(cell + k) & Wrap.Cell]);
  }
  return total / ((count + 1) * (count + 1));
}

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** A relative power on a logarithmic scale of about -2 to 3. A float's bits are its logarithm, joined by lines. */
function scaled(power: number): number {
  single[0] = power < CEILING ? power + FLOOR : CEILING;
  return (singleBits[0] / 2 ** 23 - 120) / 4;
}

/** The positions in `Evidence.means` of the running means that are not a band's. */
const [POWER, HISS_AHEAD, HISS_BEHIND, SLOW_BEHIND, USUAL_MISFIT, USUAL_COVERAGE] = [0, 1, 2, 3, 4, 5];

/**
 * What is known, at each step, of the noise and of how well the model fits. No clue depends on unit or sign.
 * The gains' network is fitted to exactly these clues: after a change here, fit it again.
 */
export class Evidence {
  readonly clues = new Float64Array(CLUES);
  private readonly means = new Float64Array(6);
  /** By band: its usual residual, and how that has risen and fallen with the muscle noise. */
  private readonly usual = new Float64Array(BANDS);
  private readonly coupling = new Float64Array(BANDS);
  private readonly strides: number[];
  private seen = 0;
  private logLevel = 0;

  constructor(
    private readonly powers: Powers,
    private readonly model: Model,
    private readonly timing: Timing,
  ) {
    this.strides = STRIDES.map((stride, b) => Math.min(stride, Math.floor(timing.powerReach / COUNTS[b])));
  }

  /** Fills `clues` for the next step. Gives false where there is no signal to judge. */
  gather(cell: number): boolean {
    const { means } = this;
    const c = cell & Wrap.Cell;
    // Fed from ahead, a running mean is about centred on this step. Before a gap there is nothing ahead.
    const { total } = this.powers;
    const power = around(total, c + (this.timing.bandReach >> 1), 3, 2) || around(total, c, 3, 2);
    if (!(power > SILENCE)) return false;
    this.seen++;
    const logPower = Math.log(this.follow(means, POWER, power, SHORT_RUN));
    this.logLevel += (logPower - this.logLevel) / Math.min(this.seen, LONG_RUN);
    this.logLevel = Math.max(this.logLevel, logPower - LEVEL_SLACK);
    const unit = Math.exp(-this.logLevel);
    this.ofModel(c, unit, this.ofNoise(c, unit, this.ofBands(c, unit)));
    return true;
  }

  private follow(means: Float64Array, which: number, value: number, steps: number): number {
    return (means[which] += (value - means[which]) / Math.min(this.seen, steps));
  }

  /** Four clues for each band. Like the next two, it gives the position of the next clue. */
  private ofBands(c: number, unit: number): number {
    const { clues } = this;
    const { residual, predicted, product } = this.powers;
    let n = 0;
    for (let b = 0; b < BANDS; b++) {
      const count = COUNTS[b];
      const stride = this.strides[b];
      const off = unit * around(residual[b], c, count, stride);
      const expected = unit * around(predicted[b], c, count, stride);
      const clue = (clues[n++] = scaled(off));
      clues[n++] = scaled(expected);
      clues[n++] = (2 * unit * around(product[b], c, count, stride)) / (off + expected + FLOOR);
      clues[n++] = this.follow(this.usual, b, clue, LONG_RUN);
    }
    return n;
  }

  /** The residual before, after and around the step: noise lasts, and a missed or odd beat does not. */
  private ofNoise(c: number, unit: number, first: number): number {
    const { clues, means, usual } = this;
    const { residual, witness, witnessed } = this.powers;
    const { bandReach, powerReach } = this.timing;
    let n = first;
    const perWitness = unit / around(witness, c, 6);
    for (let b = 0; b < FAST_BANDS; b++) clues[n++] = scaled(perWitness * around(witnessed[b], c, 6));
    const hiss = clues[first + HISS];
    const ahead = c + (bandReach >> 1) + 4;
    const hissAhead = around(witnessed[HISS], ahead, 3, 2) / around(witness, ahead, 3, 2);
    clues[n++] = this.follow(means, HISS_AHEAD, scaled(unit * hissAhead), SHORT_RUN / 4);
    clues[n++] = this.follow(means, HISS_BEHIND, hiss, SHORT_RUN);
    for (let b = SHARED; b <= CLEAR; b++) {
      clues[n++] = scaled(unit * around(residual[b], c - 6, 3));
      clues[n++] = scaled(unit * around(residual[b], c + Math.min(6, powerReach - 3), 3));
    }
    for (let b = CLEAR; b <= CLEAR + 1; b++) clues[n++] = scaled(unit * around(residual[b], c, powerReach >> 1, 2));
    for (let b = CLEAR + 1; b < BANDS; b++) clues[n++] = scaled(unit * residual[b][c]);
    clues[n++] = this.follow(means, SLOW_BEHIND, clues[4 * (BANDS - 1)], 3 * SHORT_RUN);
    for (let b = CLEAR + 1; b < BANDS; b += 3) {
      clues[n++] = this.follow(this.coupling, b, (hiss - usual[HISS]) * (clues[4 * b] - usual[b]), LONG_RUN);
    }
    return n;
  }

  private ofModel(c: number, unit: number, first: number): number {
    const { clues, means, model } = this;
    let n = first;
    const qrsMisfit = (clues[n++] = scaled(unit * model.qrsMisfit[c]));
    clues[n++] = this.follow(means, USUAL_MISFIT, qrsMisfit, LONG_RUN);
    clues[n++] = scaled(unit * model.misfit[c]);
    clues[n++] = scaled(unit * model.spread[c]);
    clues[n++] = scaled(unit * around(model.spread, c, 3, 4));
    clues[n++] = scaled(unit * model.noise[c]);
    clues[n++] = Math.sqrt(model.scarcity[c]);
    clues[n++] = model.inQrs[c];
    clues[n++] = model.coverage[c];
    clues[n++] = this.follow(means, USUAL_COVERAGE, model.coverage[c] * model.confidence[c], 4 * SHORT_RUN);
    clues[n++] = model.confidence[c];
    clues[n++] = model.prematurity[c];
    clues[n++] = clamp(4 * model.sinceBeat[c], -1, 2);
    clues[n++] = scaled(unit * means[POWER]);
    return n;
  }
}
