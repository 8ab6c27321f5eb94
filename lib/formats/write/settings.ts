import { type SettingsOf, allChannelsField, field } from '../../signal/settings';

export const fileOutSchema = {
  format: field.choice({
    label: 'Format',
    help: 'CSV keeps every value exactly and opens anywhere. EDF+ is the smallest, at 16 bits. WFDB has 32 bits.',
    options: { csv: 'CSV', edf: 'EDF+', wfdb: 'WFDB (PhysioNet)' },
    default: 'csv',
  }),
  folder: field.text({
    label: 'Folder',
    help: 'Created if need be. A relative path starts from `fileWorkingDirectory`, as in the stock file nodes.',
    default: 'recordings',
    fixed: true,
  }),
  prefix: field.text({
    label: 'Name begins',
    help: 'A file is named after this, the topic, and the date and time.',
    empty: 'with the topic',
  }),
  channel: allChannelsField,
  record: field.flag({
    label: 'Record',
    help: 'Untick to wait for `msg.settings = { record: true }`, as from a button.',
    default: true,
  }),
  range: field.optional({
    label: 'Range',
    help: 'The largest magnitude that you expect, in the unit of the signal. Beyond it, the recording goes on in a new file.',
    min: 1e-30,
    max: 1e30,
    empty: 'from the signal',
    advanced: true,
    when: { format: ['edf'] },
  }),
  splitAfter: field.optional({
    label: 'New file after',
    help: 'Starts a new file whenever this much signal has been written.',
    unit: 's',
    min: 1,
    max: 1e7,
    empty: 'never',
    advanced: true,
  }),
};

export type FileOutSettings = SettingsOf<typeof fileOutSchema>;
