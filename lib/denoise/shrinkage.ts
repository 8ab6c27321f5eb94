import { median } from '../dsp/statistics';
import { InputError } from '../signal/errors';
import { type SettingsOf, field } from '../signal/settings';

/** The median of a standard normal variable's magnitude. */
const NORMAL_MEDIAN = 0.6745;
/** More values would sharpen the estimate by little, and sorting them takes most of a block's time. */
const MOST_VALUES = 2048;
/** Magnitudes below this share of the largest are the rounding errors of a gap or a flat line, not noise. */
const FLAT = 1e-9;

/** The standard deviation of the noise among values of which few hold signal (Donoho and Johnstone, 1994). */
export function noiseLevel(values: Float64Array): number {
  // An odd step visits every phase of a dyadic transform.
  const step = Math.ceil(values.length / MOST_VALUES) | 1;
  const magnitudes = new Float64Array(Math.ceil(values.length / step)).map((_, i) => Math.abs(values[i * step]));
  const floor = FLAT * magnitudes.reduce((most, value) => Math.max(most, value), 0);
  const live = magnitudes.filter((value) => value > floor);
  return live.length > 0 ? median(live) / NORMAL_MEDIAN : 0;
}

/** Below this the waves of a fast heart fill a band all the time, and would pass for noise. */
const CROWDED_HZ = 64;
const STEEPEST_RISE_PER_OCTAVE = 2;

/** The noise level of each octave, from the highest down. In crowded ones it may rise only so fast. */
export function octaveNoiseLevels(octaves: Float64Array[], fs: number): number[] {
  const levels = octaves.map(noiseLevel);
  for (let k = 1; k < levels.length; k++) {
    if (fs / 2 ** (k + 1) < CROWDED_HZ) levels[k] = Math.min(levels[k], STEEPEST_RISE_PER_OCTAVE * levels[k - 1]);
  }
  return levels;
}

export type Shrinkage = 'soft' | 'hard' | 'garrote';

/** The share that is kept of a value of this magnitude. The garrote is Gao's (1998). */
export function keptShare(magnitude: number, threshold: number, shrinkage: Shrinkage): number {
  if (magnitude <= threshold) return 0;
  const ratio = threshold / magnitude;
  return shrinkage === 'hard' ? 1 : 1 - (shrinkage === 'soft' ? ratio : ratio * ratio);
}

/** For each rule, a threshold that suits ECG. The more a rule takes from large values, the lower it is. */
const USUAL_THRESHOLD: Record<Shrinkage, number> = { soft: 1.5, garrote: 2.3, hard: 3.4 };

/** The settings of a method that splits a signal into bands and shrinks what is small in each. */
export const shrinkageFields = {
  shrinkage: field.choice<Shrinkage>({
    label: 'Shrinkage',
    help: 'All drop what is below the threshold. Hard keeps the rest as it is, soft lowers it by the threshold, and the garrote lowers it the less the larger it is.',
    options: { garrote: 'garrote', soft: 'soft', hard: 'hard' },
    default: 'garrote',
    live: true,
  }),
  threshold: field.optional({
    label: 'Threshold',
    help: 'In standard deviations of the noise. At 0 nothing is removed.',
    min: 0,
    max: 20,
    empty: Object.entries(USUAL_THRESHOLD)
      .map(([rule, threshold]) => `${rule} ${threshold}`)
      .join(', '),
    live: true,
  }),
  above: field.number({
    label: 'Clean above',
    help: 'Slower waves pass untouched. The edge falls on the nearest octave. Below about 8 Hz, P and T waves are taken for noise.',
    default: 10,
    min: 1,
    max: 5000,
    unit: 'Hz',
  }),
};

type Settings = SettingsOf<typeof shrinkageFields>;

export function thresholdOf({ threshold, shrinkage }: Settings): number {
  return threshold ?? USUAL_THRESHOLD[shrinkage];
}

/** How many bands to clean. Wavelet levels and empirical modes both descend by octaves from half the rate. */
export function octavesAbove({ above }: Settings, fs: number): number {
  return Math.max(1, Math.round(Math.log2(fs / 2 / above)));
}

export function checkBand({ above }: Settings, fs: number): void {
  if (above < fs / 2) return;
  throw new InputError(`Setting "above" is ${above} Hz, but the rate is ${fs} Hz`, `Choose less than ${fs / 2} Hz`);
}
