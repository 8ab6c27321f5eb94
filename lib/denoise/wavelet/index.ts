import { aligned } from '../../signal/aligned';
import { type SettingsOf, field, firstChannelField, outputField } from '../../signal/settings';
import { BlockStage } from '../block-stage';
import { checkBand, keptShare, octaveNoiseLevels, octavesAbove, shrinkageFields, thresholdOf } from '../shrinkage';
import { scalingFilter } from './filters';
import { decompose, reconstruct } from './transform';

const schema = {
  transform: field.choice({
    label: 'Transform',
    help: 'The stationary transform averages the discrete one over all shifts, which removes its ripples beside a QRS complex.',
    options: { stationary: 'stationary (SWT)', dwt: 'discrete (DWT)' },
    default: 'stationary',
    live: true,
  }),
  family: field.choice({
    label: 'Wavelet',
    help: 'Symlets are the most nearly symmetric of the shortest orthogonal wavelets.',
    options: { symlet: 'symlet', daubechies: 'Daubechies' },
    default: 'symlet',
    live: true,
  }),
  moments: field.number({
    label: 'Order',
    help: 'Vanishing moments: the 4 in sym4 or db4. Order 1 is the Haar wavelet; higher orders are smoother and longer.',
    default: 4,
    min: 1,
    max: 10,
    integer: true,
    live: true,
  }),
  ...shrinkageFields,
  noise: field.choice({
    label: 'Noise level',
    help: 'Muscle noise differs from level to level. For white noise the finest level tells all, and signal cannot mislead it.',
    options: { level: 'measured at each level', white: 'from the finest level' },
    default: 'level',
    live: true,
    advanced: true,
  }),
  channel: firstChannelField,
  output: outputField,
};

type Settings = SettingsOf<typeof schema>;

/** The longest filter spans about this many periods of the lowest frequency that it shrinks. */
const REACH_PERIODS = 5;

/** The block with its mirror image at each end, so that the periodic transform meets no step near it. */
function mirrored(x: Float64Array, margin: number, multiple: number): Float64Array {
  const period = 2 * x.length;
  return new Float64Array(multiple * Math.ceil((x.length + 2 * margin) / multiple)).map((_, i) => {
    const at = Math.abs(i - margin + 0.5) % period;
    return x[Math.floor(Math.min(at, period - at))];
  });
}

function shrink(samples: Float64Array, settings: Settings, fs: number): Float64Array {
  const levels = octavesAbove(settings, fs);
  const filter = scalingFilter(settings.family, settings.moments);
  const stationary = settings.transform === 'stationary';
  const margin = Math.min(samples.length, filter.length * 2 ** levels);
  const parts = decompose(mirrored(samples, margin, 2 ** levels), filter, levels, stationary);
  const noise = octaveNoiseLevels(parts.details, fs);
  parts.details = parts.details.map((detail, level) => {
    const threshold = thresholdOf(settings) * noise[settings.noise === 'white' ? 0 : level];
    return detail.map((value) => value * keptShare(Math.abs(value), threshold, settings.shrinkage));
  });
  return reconstruct(parts, filter, stationary).subarray(margin, margin + samples.length);
}

/**
 * Wavelet shrinkage (Donoho and Johnstone, 1994), translation-invariant by default (Coifman and Donoho, 1995), with a
 * noise level for each scale (Johnstone and Silverman, 1997). It departs from them in measuring the noise block by
 * block, and in a threshold that is lower than the universal one, which flattens Q and S waves.
 */
export const wavelet = aligned({
  schema,
  rates: { min: 10, max: 20_000 },
  create(settings, { fs }) {
    checkBand(settings, fs);
    const reach = Math.max(0.5, REACH_PERIODS / settings.above);
    const plan = { hop: 0.5, before: reach + 0.5, after: reach, warmUp: 2, minimum: 1 };
    return new BlockStage(({ samples }, live) => shrink(samples, live, fs), settings, plan, fs);
  },
});
