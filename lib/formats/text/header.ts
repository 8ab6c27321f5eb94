import { setImmediate as nextTurn } from 'node:timers/promises';
import { FILE_LIMITS } from '../contents';
import { asTimeColumn } from '../timing/columns';
import type { StatedRate } from '../timing/rate';
import { namesTime } from '../timing/time-units';
import type { Dialect } from './cells';
import type { Line } from './dialect';
import { checkNotTorn, doubtsAbout } from './doubts';
import type { Heading } from './headings';
import { findHeadings } from './names';
import { numberIn } from './numbers';
import { keyAndValues } from './preamble';
import { statedRates } from './stated-rate';
import type { Table } from './table';

const DAY = 86_400;

/** What the lines above a table say about it. */
export interface TableHeader {
  headings: Heading[];
  named: boolean;
  stated: StatedRate[];
  /** When the table began, in seconds, by LabChart's clock. */
  began?: number;
  /** A cell of a column that is headed as time, but holds text. */
  unreadTime?: string;
}

/** A quoted heading may run over two lines. */
function joinQuoted(lines: Line[]): string[] {
  const texts: string[] = [];
  const isOpen = (text = ''): boolean => text.split('"').length % 2 === 0;
  for (const { text } of lines)
    texts.push(isOpen(texts.at(-1)) && text.includes('"') ? `${texts.pop()} ${text}` : text);
  return texts;
}

export async function readTableHeader(
  preamble: Line[],
  table: Table,
  dialect: Dialect,
  warnings: string[],
): Promise<TableHeader> {
  const { separator } = dialect;
  const { columns, rate } = table;
  checkNotTorn(preamble, table, dialect);
  const texts = joinQuoted(preamble);
  const filled = columns.map(({ kind }) => kind !== 'empty');
  const timed = columns[0].kind === 'stamp' || asTimeColumn('', undefined, columns[0].numbers, true) !== undefined;
  const headings = findHeadings(texts, { separator, filled, timed }).slice(0, FILE_LIMITS.channels);
  const named = headings.some(({ name }) => name);
  await nextTurn();
  const stated = rate ? [rate] : statedRates(preamble, dialect);
  await nextTurn();
  const explained = new Set(stated.map(({ place }) => place));
  const unexplained = rate ? [] : preamble.filter(({ place }) => !explained.has(place()));
  warnings.push(...doubtsAbout(unexplained, dialect, filled.filter(Boolean).length, named));
  const serialDay = texts
    .map((text) => keyAndValues(text, separator))
    .find((list) => /^excel ?date/i.test(list?.key ?? ''));
  const wordyTimes = columns.find(({ kind }, c) => kind === 'text' && namesTime(headings.at(c)?.name ?? ''));
  const began = numberIn(serialDay?.values[0] ?? '') * DAY || undefined;
  return { headings, named, stated, began, unreadTime: wordyTimes?.texts[0] };
}
