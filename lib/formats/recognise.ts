import { InputError, quote } from '../signal/errors';
import { type Bytes, withExtension } from './bytes';
import type { Contents } from './contents';
import type { ReaderOptions } from './options';
import { readWfdb } from './wfdb/record';

export async function readContents(file: Bytes, options: ReaderOptions): Promise<Contents> {
  const header = await withExtension(file, 'hea');
  if (header) return readWfdb(header, options);
  throw new InputError(`${quote(file.name)} is not a WFDB record`, 'Choose a .hea file');
}
