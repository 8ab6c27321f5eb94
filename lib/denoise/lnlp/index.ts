import { aligned } from '../../signal/aligned';
import { InputError } from '../../signal/errors';
import { type SettingsOf, field, firstChannelField, outputField } from '../../signal/settings';
import { BlockStage } from '../block-stage';
import { projectLocally } from './projection';

const schema = {
  window: field.number({
    label: 'Window',
    help: 'Length of the delay vectors. A long one tells the phases of a beat apart in more noise, but finds fewer true neighbours.',
    default: 0.3,
    min: 0.05,
    max: 2,
    unit: 's',
  }),
  neighbours: field.number({
    label: 'Neighbours',
    help: 'How many similar vectors each one is fitted to. More of them remove more noise, and more of what makes a beat unusual.',
    default: 20,
    min: 3,
    max: 60,
    integer: true,
    live: true,
  }),
  dimensions: field.number({
    label: 'Dimensions',
    help: 'Directions in which a vector may differ from the mean of its neighbours. At 0 it becomes that mean.',
    default: 1,
    min: 0,
    max: 10,
    integer: true,
    live: true,
  }),
  history: field.number({
    label: 'History',
    help: 'How far back neighbours are sought. The time taken grows in step.',
    default: 30,
    min: 4,
    max: 120,
    unit: 's',
    advanced: true,
  }),
  channel: firstChannelField,
  output: outputField,
};

type Settings = SettingsOf<typeof schema>;

const WARM_UP_SECONDS = 8;
const NARROWEST_WINDOW = 4;

/**
 * Local nonlinear projection (Grassberger et al., 1993; for ECG, Schreiber and Kaplan, 1996): each delay vector is
 * projected on the principal directions of its neighbours. It departs from them in taking a fixed number of neighbours
 * instead of a radius, which needs no noise level; in tapering the corrections instead of weighting the metric; and in
 * making one pass, over the recent past only.
 */
export const lnlp = aligned({
  schema,
  rates: { min: 10, max: 10_000 },
  create(settings, { fs }) {
    const { window, history } = settings;
    const width = Math.round(window * fs);
    if (width < NARROWEST_WINDOW) {
      throw new InputError(
        `The window of ${window} s spans ${width} samples at ${fs} Hz`,
        `Choose one of at least ${NARROWEST_WINDOW} samples`,
      );
    }
    const warmUp = Math.min(history, WARM_UP_SECONDS);
    const plan = { hop: 2, before: history, after: window, warmUp, minimum: Math.max(3, 2 * window) };
    return new BlockStage<Settings>(
      ({ samples, from, to }, live) => projectLocally(samples, from, to, { ...live, width }),
      settings,
      plan,
      fs,
    );
  },
});
