// What bio-file-out and the readers agree on. Recordings outlive releases: add to these rules, never change them.
import type { ChannelInfo } from '../signal/frame';

/** Stands in each recording's header. */
export const WRITER = 'node-red-contrib-biosignal';
/** The EDF+ annotation after which a last record holds only padding. */
export const END_OF_RECORDING = 'Recording ends';
export const EVENTS_SUFFIX = '.events.csv';
export const EVENT_COLUMNS = ['time (s)', 'sample', 'type', 'label', 'details'];

const FULL_NAME = 'channel ';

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
