import { type Tiling, fadeIn } from './tiling';

/** The core reaches this far from the beat, and in each band one period further. */
const CORE_SECONDS = 0.075;
const CORE_FADE_SECONDS = 0.04;
const SLOWEST_CORE_HZ = 10;
/** Higher bands hold too little of a beat to be worth their cost in matching. */
const HIGHEST_CORE_HZ = 100;
/** The margin at the lowest frequency, the frequency that adds 1 to it, and what lying outside the core adds. */
const MARGIN = { least: 1.5, hertz: 80, outside: 2 };
/** How many deviations a template remembers. */
export const REMEMBERED_DEVIATIONS = 16;

/** What the templates of one stream share: facts about the tiles, and room to work in. */
export class Workbench {
  /** The tiles of the QRS complex, by which beats are aligned and told apart. */
  readonly core: Int32Array;
  readonly inCore: Float64Array;
  /** How many times a tile's power must exceed the EMG's to count as ECG: least where a QRS complex is likely. */
  readonly margin: Float64Array;
  readonly tiles: Float64Array;
  /** What the last fit left, and its power. */
  readonly residual: Float64Array;
  readonly power: Float64Array;
  /** How much ECG the residual may hold. */
  readonly variance: Float64Array;
  readonly spectrum: Float64Array;
  readonly regression: Record<'weights' | 'products' | 'observed' | 'predicted' | 'system', Float64Array>;

  constructor(readonly tiling: Tiling) {
    const { time, hertz } = tiling;
    const reach = (m: number) => CORE_SECONDS + 1 / Math.max(hertz[m], SLOWEST_CORE_HZ);
    this.inCore = time.map((t, m) => fadeIn((reach(m) - Math.abs(t)) / CORE_FADE_SECONDS));
    this.core = new Int32Array(time.length)
      .map((_, m) => m)
      .filter((m) => this.inCore[m] > 0.5 && hertz[m] <= HIGHEST_CORE_HZ);
    this.margin = this.inCore.map((core, m) => MARGIN.least + hertz[m] / MARGIN.hertz + MARGIN.outside * (1 - core));
    [this.tiles, this.residual, this.power, this.variance] = [2, 2, 1, 1].map((parts) => tiling.newTiles(parts));
    this.spectrum = tiling.newSpectrum();
    const [weights, observed, predicted] = [0, 0, 0].map(() => new Float64Array(2 * this.core.length));
    const system = new Float64Array(REMEMBERED_DEVIATIONS * (REMEMBERED_DEVIATIONS + 1));
    this.regression = { weights, products: new Float64Array(3), observed, predicted, system };
  }
}
