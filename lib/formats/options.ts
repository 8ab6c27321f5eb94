import { type SettingsOf, field, rateField } from '../signal/settings';

/** What a user can say about a file that does not say it itself. */
export const readingSchema = {
  fs: { ...rateField, help: 'Sampling rate, for a file that states none.', empty: 'from the file', advanced: false },
  annotator: field.text({
    label: 'Annotations',
    help: 'Extensions of the WFDB annotation files to read, separated by commas, or `none`.',
    empty: 'atr, if it exists',
    advanced: true,
  }),
};

export type ReadingSettings = SettingsOf<typeof readingSchema>;

/** How a file is examined when it is opened. */
export interface Survey {
  /** Examine only the beginning of a long file, for a quick look. */
  quick?: boolean;
  /** Called with the share examined so far. It may throw to give up. */
  onProgress?: (share: number) => void;
}

export type ReaderOptions = ReadingSettings & Survey;
