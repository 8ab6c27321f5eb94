import { InputError, quote } from '../../signal/errors';
import type { Bytes } from '../bytes';
import { type Annotation, QUICK_BYTES, checkCount } from '../contents';
import { decodeBytes } from '../encoding';
import type { Survey } from '../options';
import type { EdfHeader } from './header';

const READ_BYTES = 2 ** 18;
const RECORDS_PER_READ = 1024;
/** Onsets are written to a few decimals; a smaller difference is their rounding. */
const ONSET_SLACK = 1e-3;
/** The start of a time-stamped annotation list: its onset and, after byte 21, its duration. */
const TIME_STAMP = /^([+-]\d+(?:\.\d*)?)(?:\D(\d*(?:\.\d*)?))?$/;
const PARTING = '\x14';

export interface Notes {
  annotations: Annotation[];
  /** Each record that begins later than the one before ends, and its time. */
  jumps: { record: number; time: number }[];
  estimated: boolean;
}

/** Goes through the annotation signals of every record, since an annotation may be stored in any of them. */
export async function readNotes(file: Bytes, header: EdfHeader, survey: Survey): Promise<Notes> {
  const { headerBytes, recordBytes, sampleBytes, recordSeconds, discontinuous, warnings } = header;
  const name = quote(file.name);
  const notes: Notes = { annotations: [], jumps: [], estimated: false };
  const signals = header.signals.filter(({ annotations }) => annotations);
  if (signals.length === 0 && !discontinuous) return notes;
  const faults = new Map<string, number>();
  const fault = (record: number, text: string): void => void (faults.has(text) || faults.set(text, record));
  const fastest = Math.max(...header.signals.map(({ count, annotations }) => (annotations ? 0 : count)));
  const slack = Math.min(ONSET_SLACK, recordSeconds / fastest / 2);
  let origin: number | undefined;

  const keepTime = (record: number, onset: number | undefined): void => {
    origin ??= onset ?? 0;
    const latest = notes.jumps.at(-1) ?? { record: 0, time: 0 };
    const late = (onset ?? NaN) - origin - latest.time - (record - latest.record) * recordSeconds;
    if (!discontinuous) {
      if (Math.abs(late) > recordSeconds / 2) fault(record, 'is out of step, though the file is marked continuous');
    } else if (onset === undefined || late < -recordSeconds / 2) {
      const problem = onset === undefined ? 'has no start time' : 'begins before the one before it ends';
      throw new InputError(`Record ${record + 1} of ${name} ${problem}`, 'Export the file again');
    } else if (late > slack) checkCount(notes.jumps.push({ record, time: onset - origin }), 'gaps', name);
  };

  /** Returns the onset of the record, if the lists begin with it. */
  const readLists = (record: number, bytes: Buffer): number | undefined => {
    let onset: number | undefined;
    const lists = decodeBytes(bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1)).split('\0');
    for (const [k, list] of lists.filter(Boolean).entries()) {
      const [stamp, ...labels] = list.split(PARTING);
      const [, start, length] = TIME_STAMP.exec(stamp) ?? [];
      if (start === undefined) fault(record, 'holds an annotation that cannot be read');
      else {
        if (k === 0) onset = Number(start);
        const duration = Number(length) > 0 && { duration: Number(length) };
        for (const label of labels) if (label) notes.annotations.push({ time: Number(start), label, ...duration });
      }
    }
    checkCount(notes.annotations.length, 'annotations', name);
    return onset;
  };

  const perRead = Math.min(RECORDS_PER_READ, Math.floor(READ_BYTES / recordBytes));
  for (let first = 0; first < header.records && !notes.estimated; first += perRead || 1) {
    survey.onProgress?.(first / header.records);
    const position = headerBytes + first * recordBytes;
    const block = perRead > 0 ? await file.read(position, perRead * recordBytes) : undefined;
    const end = Math.min(header.records, first + (perRead || 1));
    for (let record = first; record < end; record++) {
      const onsets: (number | undefined)[] = [];
      for (const { offset, count } of signals) {
        const [at, length] = [(record - first) * recordBytes + offset, count * sampleBytes];
        if (length > READ_BYTES) fault(record, `has over ${READ_BYTES} bytes of annotations; the rest are not read`);
        const bytes =
          block?.subarray(at, at + length) ?? (await file.read(position + at, Math.min(length, READ_BYTES)));
        onsets.push(readLists(record, bytes));
      }
      keepTime(record, onsets.at(0));
    }
    notes.estimated = Boolean(survey.quick) && position > QUICK_BYTES;
  }
  for (const annotation of notes.annotations) annotation.time -= origin ?? 0;
  for (const [text, record] of faults) warnings.push(`Record ${record + 1} of ${name} ${text}.`);
  return notes;
}
