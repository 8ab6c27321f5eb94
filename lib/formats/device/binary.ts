import { InputError, quote } from '../../signal/errors';
import type { PacketFormat } from './packets';
import { type RowSink, numberedChannels } from './parser';
import type { DecodeSettings } from './settings';

const LONGEST_PACKET = 2 ** 16;
const HEX_BYTES = /^([\da-f]{2}){0,8}$/i;

type Reader = (bytes: Buffer, at: number) => number;

const bytesOf = (type: string): number => Number(/\d+/.exec(type)?.[0] ?? 0) / 8;

function valueReader(type: DecodeSettings['valueType'], bigEndian: boolean): Reader {
  const order = bigEndian ? 'BE' : 'LE';
  if (type === 'float32' || type === 'float64') {
    const method = `read${type === 'float32' ? 'Float' : 'Double'}${order}` as const;
    return (bytes, at) => bytes[method](at);
  }
  const method = `read${type.startsWith('u') ? 'UInt' : 'Int'}${order}` as const;
  const width = bytesOf(type);
  return (bytes, at) => bytes[method](at, width);
}

function readSync(text: string): Buffer {
  const digits = text.replace(/0x|[\s,]/gi, '');
  if (HEX_BYTES.test(digits)) return Buffer.from(digits, 'hex');
  throw new InputError(`The sync word is ${quote(text)}`, 'Give up to 8 bytes in hexadecimal, such as A5 5A');
}

/** Packets of a sync word, a counter, samples and a trailer, of which only the samples must be there. */
export function binaryFormat(settings: DecodeSettings, sink: RowSink): PacketFormat {
  const { channelCount, samplesPerPacket, valueType, trailerBytes } = settings;
  const sync = readSync(settings.sync);
  const counterBytes = bytesOf(settings.counter);
  const bigEndian = settings.byteOrder === 'big';
  const width = bytesOf(valueType);
  const length = sync.length + counterBytes + samplesPerPacket * channelCount * width + trailerBytes;
  if (length > LONGEST_PACKET) {
    throw new InputError(`A packet would be ${length} bytes long`, `Send packets of at most ${LONGEST_PACKET} bytes`);
  }
  const read = valueReader(valueType, bigEndian);
  const row = new Float64Array(channelCount);
  sink.layout(numberedChannels(channelCount));
  return {
    length,
    sync,
    counterBytes,
    bigEndian,
    take(bytes, offset, lost) {
      sink.skip(lost * samplesPerPacket);
      let at = offset + sync.length + counterBytes;
      for (let sample = 0; sample < samplesPerPacket; sample++) {
        for (let c = 0; c < channelCount; c++, at += width) row[c] = read(bytes, at);
        sink.row(row);
      }
    },
  };
}
