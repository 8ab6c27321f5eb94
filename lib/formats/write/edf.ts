import type { SignalEvent } from '../../signal/frame';
import { oneLine } from '../csv-cells';
import { END_OF_RECORDING } from '../own-recordings';
import {
  DIGITAL_LIMIT,
  RECORD_COUNT_AT,
  type RecordSize,
  canState,
  edfHeader,
  numberField,
  recordSize,
} from './edf-header';
import { Appender, type Edit, type Encoder, type FileFormat, type Heading, eventBytes, eventText } from './format';

const SUFFIX = '.edf';
/** Holds a record's time stamp and the longest event. */
const ANNOTATION_BYTES = 384;
/** Events that wait for this many further records call for a file with more room. */
const MOST_RECORDS_BEHIND = 8;
/** EDF has no missing sample. The digital minimum stands for one, and no real sample is stored as that. */
const MISSING = Buffer.alloc(2);
MISSING.writeInt16LE(-DIGITAL_LIMIT);

/** To 100 ns, the finest that common readers keep. */
const decimal = (seconds: number): string => seconds.toFixed(7).replace(/\.?0+$/, '');

/** A time-stamped annotation list of one annotation. */
function annotation(onset: number, text: Buffer | string, duration?: unknown): Buffer {
  const lasts = typeof duration === 'number' && duration > 0 && duration < 1e9 ? `\x15${decimal(duration)}` : '';
  const stamp = `${onset < 0 ? '-' : '+'}${decimal(Math.min(Math.abs(onset), 1e12))}${lasts}\x14`;
  return Buffer.concat([Buffer.from(stamp), Buffer.from(text), Buffer.from('\x14\0')]);
}

/** Continuous EDF+. The unfinished last record is written with padding, and again as it fills. */
class EdfEncoder implements Encoder {
  private readonly size: RecordSize;
  private readonly annotationBytes: number;
  private readonly header: Buffer;
  private readonly file: Appender;
  private record: Buffer;
  private records = 0;
  private filled = 0;
  private waiting: { at: number; bytes: Buffer }[] = [];
  private recordsInFile = 0;

  constructor(private readonly heading: Heading) {
    this.size = recordSize(heading.fs, heading.channels.length);
    this.annotationBytes = ANNOTATION_BYTES * heading.eventRoom * Math.min(10, Math.ceil(this.size.seconds));
    this.header = edfHeader(heading, this.size, this.annotationBytes);
    this.file = new Appender(SUFFIX, this.header.length);
    this.record = this.blankRecord();
  }

  get crowded(): boolean {
    const overdue = this.waiting.filter(({ at }) => at < this.records * this.size.samples);
    return overdue.reduce((total, { bytes }) => total + bytes.length, 0) > MOST_RECORDS_BEHIND * this.annotationBytes;
  }

  add(data: Float64Array[], events: SignalEvent[]): void {
    const { fs, scales, warn } = this.heading;
    const { samples } = this.size;
    const end = this.records * samples + this.filled + data[0].length;
    for (const event of events) {
      // A full stop keeps a user's own "Recording ends" from ending the recording.
      const text = oneLine(eventText(event)).replace(new RegExp(`^${END_OF_RECORDING}$`), '$&.');
      const bytes = annotation(event.at / fs, eventBytes(text, warn), event.duration);
      this.waiting.push({ at: Math.min(event.at, end), bytes });
    }
    for (let from = 0; from < data[0].length;) {
      const count = Math.min(samples - this.filled, data[0].length - from);
      const view = new DataView(this.record.buffer, this.record.byteOffset);
      data.forEach((values, c) => {
        const { centre, step } = scales[c];
        for (let i = 0, at = 2 * (c * samples + this.filled); i < count; i++, at += 2) {
          const value = values[from + i];
          if (!Number.isNaN(value)) view.setInt16(at, Math.round((value - centre) / step), true);
        }
      });
      from += count;
      this.filled += count;
      if (this.filled === samples) this.closeRecord();
    }
  }

  edits(_stem: string, replacing: boolean): Edit[] {
    const tail = this.tail();
    const body = this.file.take(Buffer.concat(tail));
    const begun = this.recordsInFile > 0;
    this.recordsInFile = this.records + tail.length;
    const count = numberField(this.recordsInFile);
    if (begun) return [body, { ...body, at: RECORD_COUNT_AT, bytes: Buffer.from(count) }];
    this.header.write(count, RECORD_COUNT_AT);
    const bytes = Buffer.concat([this.header, body.bytes]);
    return [replacing ? { kind: 'replace', suffix: SUFFIX, bytes } : { ...body, at: 0, bytes }];
  }

  private blankRecord(): Buffer {
    const sampleBytes = 2 * this.size.samples * this.heading.channels.length;
    return Buffer.alloc(sampleBytes + this.annotationBytes).fill(MISSING, 0, sampleBytes);
  }

  private closeRecord(): void {
    const end = (this.records + 1) * this.size.samples;
    const due = this.waiting.filter(({ at }) => at < end);
    const written = this.annotate(this.record, this.records++, due, 0);
    this.waiting = [...due.slice(written), ...this.waiting.filter(({ at }) => at >= end)];
    this.file.add(this.record);
    this.record = this.blankRecord();
    this.filled = 0;
  }

  /** The unfinished record, and as many more as the waiting events need or the file already has. */
  private tail(): Buffer[] {
    const least = this.recordsInFile - this.records;
    if (this.filled === 0 && this.waiting.length === 0 && least <= 0) return [];
    const end = this.records * this.size.seconds + this.filled / this.heading.fs;
    const list = [{ bytes: annotation(end, END_OF_RECORDING) }, ...this.waiting];
    const records: Buffer[] = [];
    for (let next = 0; next < list.length || records.length < least;) {
      const record = records.length === 0 ? Buffer.from(this.record) : this.blankRecord();
      next = this.annotate(record, this.records + records.length, list, next);
      records.push(record);
    }
    return records;
  }

  /** Writes the record's time stamp and as much of `list` from `first` on as fits. Returns where it stopped. */
  private annotate(record: Buffer, index: number, list: { bytes: Buffer }[], first: number): number {
    let at = record.length - this.annotationBytes;
    at += annotation(index * this.size.seconds, '').copy(record, at);
    let next = first;
    while (next < list.length && at + list[next].bytes.length < record.length)
      at += list[next++].bytes.copy(record, at);
    return next;
  }
}

export const edfFormat: FileFormat = {
  suffixes: [SUFFIX],
  digits: { limit: DIGITAL_LIMIT, headroom: 10, offsets: true, canState },
  open: (heading) => new EdfEncoder(heading),
};
