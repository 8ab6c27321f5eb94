// What bio-file-out and the readers agree on. Recordings outlive releases: add to these rules, never change them.
import { createReadStream, existsSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { parse } from 'csv-parse';
import { InputError, messageOf, quote } from '../signal/errors';
import type { ChannelInfo, SignalEvent } from '../signal/frame';
import { toNumber } from '../signal/settings';

/** Stands in each recording's header. */
export const WRITER = 'node-red-contrib-biosignal';
/** The EDF+ annotation after which a last record holds only padding. */
export const END_OF_RECORDING = 'Recording ends';
export const EVENTS_SUFFIX = '.events.csv';
export const EVENT_COLUMNS = ['time (s)', 'sample', 'type', 'label', 'details'];

/** A spreadsheet would run, or convert, a cell that begins so. */
const NEEDS_GUARD = /^\s*[=+\-@'"\d.#]/;
const FULL_NAME = 'channel ';

export const oneLine = (text: string): string => text.replace(/\p{Cc}/gu, ' ');

/** An apostrophe in front keeps a cell text. */
export const guardCell = (text: string): string => (NEEDS_GUARD.test(text) ? `'${text}` : text);
const unguardCell = (cell: string): string => cell.replace(/^'/, '');

/** `name (unit)`. A name that itself ends in a bracket gets an empty unit, so that it is not taken apart. */
export function titleOfChannel({ name, unit = '' }: ChannelInfo): string {
  const bare = unit === '' && name !== '' && !/[)\]]\s*$/.test(name);
  return guardCell(oneLine(bare ? name : `${name} (${unit.replaceAll(' (', '\u00a0(')})`));
}

export function channelOfTitle(cell: string): ChannelInfo {
  const title = unguardCell(cell);
  const [, name = title, unit] = /^(.*) \((.*)\)$/s.exec(title) ?? [];
  return unit ? { name, unit: unit.replaceAll('\u00a0(', ' (') } : { name };
}

/** For EDF's transducer field, when the label and dimension fields cannot hold a channel's name and unit. */
export function transducerOfChannel({ name, unit = '' }: ChannelInfo): string {
  const escape = (text: string): string =>
    [...Buffer.from(text)]
      .map((byte) => String.fromCharCode(byte))
      .join('')
      .replace(/[^ -~]|[%;]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `${FULL_NAME}${escape(name)};${escape(unit)}`;
}

export function channelOfEdf(label: string, dimension: string, transducer: string): ChannelInfo {
  let [name, unit] = [label.trim(), dimension.trim()];
  const parts = transducer.trim().slice(FULL_NAME.length).split(';');
  if (transducer.startsWith(FULL_NAME) && parts.length === 2) {
    const unescape = (text: string) =>
      text.replace(/%([\da-f]{2})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    [name, unit] = parts.map((part) => Buffer.from(unescape(part), 'latin1').toString());
  }
  return unit ? { name, unit } : { name };
}

/** The events that were recorded with a CSV file; `at` counts from its first sample. */
export async function* readEventsBeside(csvPath: string): AsyncGenerator<SignalEvent, void> {
  const file = csvPath.replace(/(\.csv)?$/i, EVENTS_SUFFIX);
  if (!existsSync(file)) return;
  // A crash may have cut the last line short.
  const parser = parse({ bom: true, from: 2, skip_records_with_error: true, max_record_size: 2 ** 24 });
  const rows: AsyncIterable<string[]> = pipeline(createReadStream(file), parser, () => undefined);
  try {
    for await (const [, sample, type, label, details] of rows) {
      const at = toNumber(sample);
      if (Number.isNaN(at)) throw new Error(`${quote(sample)} is not a sample index`);
      const event = { ...(details && JSON.parse(details)), type: unguardCell(type), at };
      yield label ? { ...event, label: unguardCell(label) } : event;
    }
  } catch (error) {
    throw new InputError(
      `The events in ${JSON.stringify(file)} cannot be read: ${messageOf(error)}`,
      'Mend or remove it',
    );
  }
}
