import { aligned } from '../../signal/aligned';
import { InputError } from '../../signal/errors';
import { field, firstChannelField, outputField } from '../../signal/settings';
import { Canceller } from './canceller';
import { PaperCanceller } from './paper';

const MOST_CHANNELS = 32;

const schema = {
  method: field.choice({
    label: 'Method',
    help: 'The paper subtracts one plain average. The default fits each beat, and leaves EMG without ECG alone.',
    options: { default: 'default', paper: 'as published' },
    default: 'default',
  }),
  channel: firstChannelField,
  reference: field.channels({
    label: 'ECG lead',
    help: 'A channel that shows the heart, in any shape or polarity. With it the method is ESC.',
    empty: 'find the beats in the EMG',
  }),
  removeBaseline: field.flag({
    label: 'Remove drift',
    help: 'In a channel with ECG, also take out the offset and drift, which cannot be told from its slowest waves.',
    default: true,
    when: { method: ['default'] },
  }),
  output: outputField,
};

/** Takes the ECG out of EMG by event-synchronous cancellation (Gumery et al. 2008). Port 1 gets the estimated ECG. */
export const siesc = aligned({
  schema,
  joint: true,
  sliceSeconds: 0.5,
  replacesEvents: 'beat',
  rates: { min: 200, max: 20_000 },
  traces: (_settings, signals) =>
    signals.map((name, signal) => ({
      name: signals.length > 1 ? `ecg ${name}` : 'ecg',
      port: 1,
      signal,
      inSignalUnit: true,
    })),
  create(settings, context) {
    const count = context.signals.length + context.references.length;
    if (count > MOST_CHANNELS) {
      throw new InputError(`${count} channels are chosen`, `Choose up to ${MOST_CHANNELS} for one node`);
    }
    return settings.method === 'paper' ? new PaperCanceller(context) : new Canceller(settings, context);
  },
});
