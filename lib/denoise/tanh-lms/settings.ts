import { type SettingsOf, field, firstChannelField, outputField } from '../../signal/settings';

/** The paper takes an error beyond this many standard deviations for an outlier. */
export const USUAL_THRESHOLD = 3;

export const schema = {
  method: field.choice({
    label: 'Method',
    help: 'How to learn from a reference. The paper has no form without one, so both then clean alike.',
    options: { default: 'default', paper: 'as published' },
    default: 'default',
  }),
  channel: firstChannelField,
  reference: field.channels({
    label: 'Reference',
    help: 'The stimulus: a channel without impulses, of which the signal is a filtered copy.',
    empty: 'none: use neighbouring samples',
  }),
  threshold: field.number({
    label: 'Threshold',
    help: 'How far out a sample must lie to count as an impulse, in standard deviations. Lower is more severe.',
    default: USUAL_THRESHOLD,
    min: 0.5,
    max: 100,
    live: true,
  }),
  width: field.number({
    label: 'Longest impulse',
    help: 'Without a reference: anything that lasts longer is signal. At least one sample.',
    default: 0.006,
    min: 0.0001,
    max: 0.05,
    unit: 's',
  }),
  smooth: field.flag({
    label: 'Smooth',
    help: 'Without a reference: also reduce the small noise between impulses. Turn it off for EMG.',
    default: true,
    live: true,
  }),
  output: outputField,
  taps: field.optional({
    label: 'Taps',
    help: 'Length of the adaptive filter. Without a reference it is centred on the sample, and spans at least 5.',
    min: 1,
    max: 64,
    integer: true,
    empty: '9 with a reference, 11 without',
    advanced: true,
  }),
  mu: field.optional({
    label: 'Step size',
    help: 'A larger step follows changes sooner and leaves more noise.',
    min: 1e-6,
    max: 1,
    empty: 'what suits the method',
    live: true,
    advanced: true,
  }),
  tanh: field.choice({
    label: 'Tanh',
    help: "The paper's piecewise form is two parabolas, meant for hardware.",
    options: { auto: 'what suits the method', exact: 'exact', piecewise: 'piecewise' },
    default: 'auto',
    live: true,
    advanced: true,
  }),
  beta: field.optional({
    label: 'Beta',
    help: "With a reference: a fixed β, in one over the signal's unit. Errors beyond 1/β have no further pull.",
    min: 1e-12,
    max: 1e12,
    empty: 'adapts to the error',
    live: true,
    advanced: true,
  }),
};

export type Settings = SettingsOf<typeof schema>;
