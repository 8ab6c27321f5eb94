import type { BeatView } from './beat-view';
import { type Tiling, fadeIn, squaredModuli } from './tiling';

/** What the templates of one stream share: facts about the tiles, and room to work in. */
export class Workbench {
  /** The tiles by which beats are aligned and told apart. */
  readonly core: Int32Array;
  readonly inCore: Float64Array;
  /** How far a tile's power must exceed the EMG's to count as ECG: least where a QRS complex is likely. */
  readonly margin: Float64Array;
  readonly tiles: Float64Array;
  readonly residual: Float64Array;
  readonly power: Float64Array;
  readonly spectrum: Float64Array;

  constructor(readonly tiling: Tiling) {
    const { time, hertz } = tiling;
    this.inCore = time.map((t, m) => fadeIn((0.06 + 1 / Math.max(hertz[m], 10) - Math.abs(t)) / 0.04));
    this.core = Int32Array.from(time.keys()).filter((m) => this.inCore[m] > 0.5);
    this.margin = this.inCore.map((core, m) => 1.2 + hertz[m] / 80 + 2 * (1 - core));
    [this.tiles, this.residual, this.power] = [2, 2, 1].map((parts) => tiling.newTiles(parts));
    this.spectrum = tiling.newSpectrum();
  }
}

/** Until the beats show otherwise, a tile varies from beat to beat by this share of its power. */
const USUAL_VARIATION = 0.01;
const LEAST_VARIATION = 1e-4;
const VARIATION_MEMORY = 0.96;
/** The mean moves between two beats by this share of their variation. */
const WANDER = 0.01;
const USUAL_GAIN_VARIANCE = 0.01;
const SHIFT_VARIANCE_SECONDS = 0.001 ** 2;
const GAIN_MEMORY = 0.9;

/**
 * One shape of beat in one lead. Each tile has a mean, followed by a Kalman filter that trusts a beat by how little
 * EMG covers it, and a variation from beat to beat. A beat is the mean times a gain, plus its own variation.
 */
export class Template {
  count = 0;
  /** The mean without the tiles that are only what is left of the EMG. */
  readonly shape: Float64Array;
  /** The spectrum of the shape's core. */
  readonly spectrum: Float64Array;
  /** Variance of a new beat about the shape. */
  readonly spread: Float64Array;
  readonly power: Float64Array;
  /** Of the last beat fitted, relative to the shape. */
  gain = 1;
  private slip = 0;
  private readonly slope: Float64Array;
  private readonly mean: Float64Array;
  private readonly error: Float64Array;
  private readonly variation: Float64Array;
  private readonly excess: Float64Array;
  private readonly evidence: Float64Array;
  private gainVariance = USUAL_GAIN_VARIANCE;

  constructor(private readonly bench: Workbench) {
    const { tiling } = bench;
    [this.shape, this.slope, this.mean] = [2, 2, 2].map((parts) => tiling.newTiles(parts));
    [this.spread, this.power, this.error, this.variation, this.excess, this.evidence] = [1, 1, 1, 1, 1, 1].map(() =>
      tiling.newTiles(),
    );
    this.error.fill(Infinity);
    this.spectrum = tiling.newSpectrum();
  }

  /** Finds the beat's gain and what is left of its shift, and leaves the residual on the bench. */
  fit({ tiles, noise, owned }: BeatView, expectedGain = 1): void {
    const { shape, slope, spread, bench } = this;
    const { core, residual, power, tiling } = bench;
    let [gg, gs, ss, gy, sy] = [0, 0, 0, 0, 0];
    for (let j = 0; j < core.length; j++) {
      const m = core[j];
      const weight = (2 * tiling.share[m] * owned[m]) / (noise[m] + spread[m]);
      const re = 2 * m;
      const im = re + 1;
      gg += weight * (shape[re] * shape[re] + shape[im] * shape[im]);
      gs += weight * (shape[re] * slope[re] + shape[im] * slope[im]);
      ss += weight * (slope[re] * slope[re] + slope[im] * slope[im]);
      gy += weight * (shape[re] * tiles[re] + shape[im] * tiles[im]);
      sy += weight * (slope[re] * tiles[re] + slope[im] * tiles[im]);
    }
    // A gain that is plainly unusual widens its own prior.
    const surprise = gg > 0 ? (gy / gg - expectedGain) ** 2 - 4 / gg : 0;
    const stiffness = 1 / Math.max(this.gainVariance, surprise);
    gg += stiffness;
    gy += stiffness * expectedGain;
    ss += 1 / (SHIFT_VARIANCE_SECONDS * tiling.rate ** 2);
    const determinant = gg * ss - gs * gs;
    const gain = (this.gain = (gy * ss - sy * gs) / determinant);
    const slip = (this.slip = (sy * gg - gy * gs) / determinant);
    for (let i = 0; i < residual.length; i++) residual[i] = tiles[i] - gain * shape[i] - slip * slope[i];
    squaredModuli(residual, power);
  }

  /** Takes in the beat last fitted. */
  learn({ tiles, noise, owned }: BeatView, expectedGain = 1): void {
    const { mean, error, variation, spread, excess, evidence, shape, slope, gain, slip } = this;
    const { power } = this.bench;
    const first = this.count++ === 0;
    const adopted = first ? 0 : Math.max(1 / this.count, 1 - GAIN_MEMORY);
    this.gainVariance += adopted * ((gain - expectedGain) ** 2 + 0.1 * USUAL_GAIN_VARIANCE - this.gainVariance);
    for (let m = 0; m < error.length; m++) {
      if (owned[m] < 0.01) continue;
      const expected = noise[m] + spread[m];
      const known = error[m] < Infinity;
      if (known) {
        const weight = owned[m] / (expected * expected);
        const surplus = Math.min(power[m], P_CLIP * expected) - noise[m] - (spread[m] - variation[m]);
        excess[m] = VARIATION_MEMORY * excess[m] + weight * surplus;
        evidence[m] = VARIATION_MEMORY * evidence[m] + weight;
      }
      const doubt = Math.max(noise[m] + variation[m], known ? power[m] / P_CLIP : 0) / owned[m];
      const prior = error[m] + WANDER * variation[m];
      const trust = known ? prior / (prior + doubt) : 1;
      error[m] = trust * doubt;
      for (let i = 2 * m; i < 2 * m + 2; i++) {
        const scaled = (gain - 1) * shape[i];
        mean[i] += trust * (tiles[i] - scaled - slip * slope[i] - mean[i]) + adopted * scaled;
      }
    }
    this.refresh(first);
  }

  /** The ECG in the beat last fitted: the fitted shape, and as much of the residual as EMG does not explain. */
  estimate({ tiles, noise }: BeatView): Float64Array {
    const { residual, power, margin, tiling, tiles: estimate } = this.bench;
    const { spread } = this;
    for (let m = 0; m < spread.length; m++) {
      const own = tiling.around(power, m) - (margin[m] + OUT) * (noise[m] + spread[m]);
      const emgShare = noise[m] / (noise[m] + spread[m] + Math.max(0, own));
      estimate[2 * m] = tiles[2 * m] - emgShare * residual[2 * m];
      estimate[2 * m + 1] = tiles[2 * m + 1] - emgShare * residual[2 * m + 1];
    }
    return estimate;
  }

  private refresh(first: boolean): void {
    const { mean, error, shape, power, variation, spread, spectrum, bench } = this;
    const { tiling, margin, inCore, tiles } = bench;
    squaredModuli(mean, bench.power);
    for (let m = 0; m < error.length; m++) {
      const around = tiling.around(bench.power, m);
      const kept = around > margin[m] * error[m] ? 1 - ((margin[m] * error[m]) / around) ** SHR : 0;
      power[m] = kept * around;
      const usual = USUAL_VARIATION * power[m];
      if (first) error[m] += usual;
      const evidence = tiling.around(this.evidence, m);
      const seen = evidence > 0 ? tiling.around(this.excess, m) / evidence : 0;
      const doubt = SE / Math.sqrt(evidence);
      variation[m] = Math.max(LEAST_VARIATION * power[m], seen - doubt, Math.min(usual, seen + doubt));
      spread[m] = variation[m] + (kept > 0 ? kept * error[m] : 0);
      for (let i = 2 * m; i < 2 * m + 2; i++) {
        shape[i] = kept * mean[i];
        tiles[i] = inCore[m] * shape[i];
      }
    }
    tiling.synthesise(tiles, spectrum);
    for (let b = 0; b < tiling.bins; b++) {
      const turn = (2 * Math.PI * b) / tiling.size;
      bench.spectrum[2 * b] = -turn * spectrum[2 * b + 1];
      bench.spectrum[2 * b + 1] = turn * spectrum[2 * b];
    }
    tiling.analyse(bench.spectrum, this.slope);
  }
}
const P_CLIP = 8;
const OUT = 1;
const SE = 0.7;
const SHR = 2;
