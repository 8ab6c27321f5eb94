import { InputError, quote } from '../../signal/errors';
import { toNumber } from '../../signal/settings';
import type { Bytes } from '../bytes';
import { type Annotation, checkCount, checkRate } from '../contents';
import { sniffEncoding } from '../encoding';
import { channelOfTitle } from '../csv-cells';
import { EVENTS_SUFFIX, WRITER } from '../own-recordings';
import { Cells, type Dialect } from './cells';
import type { Line } from './dialect';
import type { Layout } from './layout';
import { BEGINNING, lineNumber, linesOf } from './lines';

export const OWN_DIALECT: Dialect = { separator: ',', decimal: '.', strict: true };

/** The header of a file that bio-file-out wrote, of which nothing needs to be found out. */
export function ownHeader(head: Line[]): { first: number; layout: Layout; fs: number } | undefined {
  if (head.at(0)?.text !== `# ${WRITER} recording; layout 1`) return undefined;
  const titles = head.findIndex(({ text }) => !text.startsWith('#'));
  const rate = head.slice(0, titles).find(({ text }) => /^# Sampling rate: \S+ Hz$/.test(text));
  if (titles < 0 || !rate || !head[titles].text.startsWith('time (s),')) return undefined;
  const [name, ...cells] = new Cells(OWN_DIALECT).split(head[titles].text).texts();
  const signals = cells.map((cell, k) => ({ ...channelOfTitle(cell), column: k + 1 }));
  const clock = { column: 0, name, seconds: 1, unsteadiness: 0 };
  const width = signals.length + 1;
  return {
    first: titles + 1,
    layout: { width, filledWidth: width, signals, clock, notes: [], ragged: false },
    fs: checkRate(toNumber(rate.text.split(' ')[3]), rate.place()),
  };
}

/** The events that bio-file-out recorded beside a file. */
export async function ownEvents(recording: Bytes, fs: number): Promise<Annotation[]> {
  const file = await recording.beside(recording.name.replace(/(\.csv)?$/i, EVENTS_SUFFIX));
  const encoding = file && sniffEncoding(await file.read(0, 4));
  const events: Annotation[] = [];
  if (!file || !encoding) return events;
  const source = linesOf(file, encoding);
  const cells = new Cells(OWN_DIALECT);
  for await (const { at, lines, unterminated } of source.chunks({ ...BEGINNING, skip: 1 })) {
    for (const [i, line] of (unterminated ? lines.slice(0, -1) : lines).entries()) {
      if (line === '') continue;
      const [, sample, type, label, details] = cells
        .split(line)
        .texts()
        .map((cell) => cell.replace(/^'/, ''));
      const [time, more] = [toNumber(sample) / fs, parseDetails(details)];
      if (!Number.isFinite(time) || !type || !more) {
        throw new InputError(`${source.place(lineNumber(at) + i)} is no event`, `Mend or remove ${quote(file.name)}`);
      }
      events.push({
        time,
        ...(label && { label }),
        ...((details || type !== 'annotation') && { details: { ...more, type } }),
      });
    }
    checkCount(events.length, 'annotations', quote(file.name));
  }
  return events;
}

function parseDetails(json: string | undefined): object | undefined {
  try {
    const details: unknown = JSON.parse(json || '{}');
    return typeof details === 'object' && details !== null ? details : undefined;
  } catch {
    return undefined;
  }
}
