import { Random } from '../../dsp/random';
import { aligned } from '../../signal/aligned';
import { InputError } from '../../signal/errors';
import { type SettingsOf, field, firstChannelField, outputField, seedField } from '../../signal/settings';
import { BlockStage, type Excerpt } from '../block-stage';
import { checkBand, keptShare, octaveNoiseLevels, octavesAbove, shrinkageFields, thresholdOf } from '../shrinkage';
import { ensembleModes } from './sifting';

const schema = {
  selection: field.choice({
    label: 'Fast modes',
    help: 'Thresholding keeps the large swings of each fast mode, such as the QRS complex. Dropping them whole is the classic way, and blunts it.',
    options: { threshold: 'threshold them', drop: 'drop them' },
    default: 'threshold',
    live: true,
  }),
  shrinkage: { ...shrinkageFields.shrinkage, when: { selection: ['threshold'] } },
  threshold: { ...shrinkageFields.threshold, when: { selection: ['threshold'] } },
  above: { ...shrinkageFields.above, default: 20 },
  pairs: field.number({
    label: 'Trial pairs',
    help: 'Each pair decomposes the signal with one noise added, then subtracted. The time taken grows in step.',
    default: 12,
    min: 1,
    max: 500,
    integer: true,
  }),
  noise: field.number({
    label: 'Added noise',
    help: "Its standard deviation over the signal's. It keeps each mode in its own band; 0 gives plain EMD.",
    default: 0.2,
    min: 0,
    max: 2,
    live: true,
    advanced: true,
  }),
  seed: seedField,
  channel: firstChannelField,
  output: outputField,
};

type Settings = SettingsOf<typeof schema>;

/** Pairs times rate; beyond it one block takes many seconds, during which the stream cannot be stopped. */
const MOST_WORK = 250_000;
/** End effects of the splines reach about this many periods of the slowest mode into a block. */
const REACH_PERIODS = 3;

/** Scales each swing between two zero crossings as a whole, by its peak, which keeps the mode continuous. */
function thresholdSwings(mode: Float64Array, noise: number, settings: Settings): Float64Array {
  const threshold = thresholdOf(settings) * noise;
  const kept = new Float64Array(mode.length);
  for (let from = 0, to = 0; from < mode.length; from = to) {
    let peak = 0;
    for (; to < mode.length && mode[to] > 0 === mode[from] > 0; to++) peak = Math.max(peak, Math.abs(mode[to]));
    const share = keptShare(peak, threshold, settings.shrinkage);
    for (let i = from; i < to; i++) kept[i] = share * mode[i];
  }
  return kept;
}

function clean({ samples, index }: Excerpt, settings: Settings, fs: number): Float64Array {
  const cleaned = samples.slice();
  const ensemble = { ...settings, random: new Random(settings.seed, index) };
  const modes = ensembleModes(samples, octavesAbove(settings, fs), ensemble);
  const noise = octaveNoiseLevels(modes, fs);
  for (const [k, mode] of modes.entries()) {
    const kept = settings.selection === 'threshold' ? thresholdSwings(mode, noise[k], settings) : undefined;
    for (let i = 0; i < mode.length; i++) cleaned[i] -= mode[i] - (kept?.[i] ?? 0);
  }
  return cleaned;
}

/**
 * Ensemble empirical mode decomposition (Wu and Huang, 2009) with interval thresholding (Kopsinis and McLaughlin,
 * 2009), block by block. The noise level is measured in each mode, not modelled from the first, since muscle noise is
 * not white; and the slow modes, which all stay, are never sifted.
 */
export const eemd = aligned({
  schema,
  rates: { min: 10, max: 20_000 },
  create(settings, { fs }) {
    checkBand(settings, fs);
    if (settings.pairs * fs > MOST_WORK) {
      throw new InputError(
        `${settings.pairs} pairs of trials would take too long at ${fs} Hz`,
        `Choose at most ${Math.floor(MOST_WORK / fs)}, or lower the rate with bio-resample`,
      );
    }
    const reach = Math.max(0.25, REACH_PERIODS / settings.above);
    const plan = { hop: 1.5, before: reach, after: reach, warmUp: 2, minimum: 1 };
    return new BlockStage((excerpt, live) => clean(excerpt, live, fs), settings, plan, fs);
  },
});
