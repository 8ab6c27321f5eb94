import { setImmediate as nextTurn } from 'node:timers/promises';
import { FILE_LIMITS, checkCount } from '../contents';
import { type CellKind, Cells, type Dialect, isComment } from './cells';
import type { Line } from './dialect';
import { declaredChannels } from './names';

/** This many like rows in a run are the table, and not figures in its preamble. */
const SURE_RUN = 8;
/** Rows that begin with a word look like the keys and values of a preamble, so it takes more of them. */
const SURE_LABELLED_RUN = 200;
const SAMPLED_CELLS = 4000;
/** This code runs once, and so unoptimised: it lets the event loop turn often. */
const CHARACTERS_PER_TURN = 2 ** 12;
const FEWEST_SAMPLED_ROWS = 24;
const UNIX_TIME = [1e9, 4e9];

export interface Column {
  kind: 'number' | 'stamp' | 'text' | 'empty';
  /** Its cells in the first rows. */
  texts: string[];
  numbers: Float64Array;
}

/** The beginning of a table within some lines. */
export interface Table {
  /** The position of its first row among the lines. */
  first: number;
  columns: Column[];
  /** Enough rows were seen to be sure of it. */
  sure: boolean;
  /** A rate that stands in a bare row above it. */
  rate?: { fs: number; place: string };
  /** Rows often leave out their last cells. */
  ragged: boolean;
}

interface Form {
  labelled: boolean;
  /** Cells up to the last that is not text. */
  width: number;
  /** No more than half of its cells are text. */
  mostlyValues: boolean;
  texts: number;
}

const isValue = (kind: CellKind): boolean => kind !== 'text' && kind !== 'empty';
const isEmptyLine = (text: string): boolean => /^[\s,;|]*$/.test(text);

/** Each line with its position, from `first` on. */
async function* paced(lines: string[], first = 0): AsyncGenerator<[number, string]> {
  for (let i = first, characters = Infinity; i < lines.length; characters += lines[i++].length + 8) {
    if (characters > CHARACTERS_PER_TURN) characters = await nextTurn(0);
    yield [i, lines[i]];
  }
}

function formOf(cells: Cells, text: string): Form | undefined {
  if (isComment(text) || /^\p{L}+=\s/u.test(text)) return undefined;
  const kinds = cells.split(text).kinds();
  const leading = kinds.find((kind) => kind !== 'empty');
  const gap =
    kinds.every((kind) => kind === 'missing' || kind === 'stamp' || kind === 'empty') && kinds.includes('missing');
  if (!kinds.includes('number') && !(gap && /\w/.test(text)) && text.trim() !== '""') return undefined;
  const texts = kinds.filter((kind) => kind === 'text').length;
  const width = kinds.findLastIndex((kind) => kind !== 'text') + 1;
  return { labelled: leading === 'text', width, texts, mostlyValues: kinds.filter(isValue).length >= texts };
}

/** The earliest run of like rows that is long enough, or else the longest. */
async function findRun(
  lines: string[],
  form: (i: number) => Form | undefined,
): Promise<{ start: number; sure: boolean } | undefined> {
  let best: { start: number; length: number; labelled: boolean } | undefined;
  let [start, length] = [-1, 0];
  for await (const [i, text] of paced(lines)) {
    if (isEmptyLine(text)) continue;
    const [now, opening] = [form(i), start < 0 ? undefined : form(start)];
    if (!now || now.labelled !== opening?.labelled || now.width !== opening.width) [start, length] = [now ? i : -1, 0];
    if (!now) continue;
    if (++length >= (now.labelled ? SURE_LABELLED_RUN : SURE_RUN)) return { start, sure: true };
    const score = (run: { length: number; labelled: boolean }): number => run.length * (run.labelled ? 1 : SURE_RUN);
    const run = { start, length, labelled: now.labelled };
    if (!best || score(run) > score(best)) best = run;
  }
  return best && { start: best.start, sure: false };
}

async function columnsOf(rows: string[], cells: Cells, width: number): Promise<Column[]> {
  const columns = Array.from({ length: width }, () => ({
    counts: { number: 0, missing: 0, stamp: 0, text: 0, empty: 0 },
    texts: [] as string[],
    numbers: new Float64Array(rows.length),
  }));
  for await (const [r, row] of paced(rows)) {
    cells.split(row);
    for (const [c, { counts, texts, numbers }] of columns.entries()) {
      numbers[r] = cells.number(c);
      texts.push(cells.text(c));
      counts[Number.isNaN(numbers[r]) ? cells.kind(c) : 'number']++;
    }
  }
  return columns.map(({ counts: { number, missing, stamp, text }, texts, numbers }) => {
    if (number + missing + stamp + text === 0) return { kind: 'empty', texts, numbers };
    return {
      kind: stamp > Math.max(number, text) ? 'stamp' : text > (number || missing) ? 'text' : 'number',
      texts,
      numbers,
    };
  });
}

/** How many of a table's first rows are made of numbers and yet belong to its header. */
function numericHeader(table: Table, lines: Line[]): number {
  const numeric = table.columns.filter(({ kind }) => kind === 'number');
  const [top, second, third] = [0, 1, 2].map((r) => numeric.map(({ numbers }) => numbers[r]));
  const given = top.filter((value) => !Number.isNaN(value));
  const uniform = (row: number[]): boolean => row.every((value) => value === row[0]);
  const above = lines.slice(0, table.first).map(({ text }) => text);
  if (given.length === 0) return 0;
  // AcqKnowledge puts each channel's number of samples under its heading.
  if (declaredChannels(above) && /CH\d/.test(above.findLast((text) => text.trim()) ?? '')) {
    const counts = given.every((value) => Number.isInteger(value) && value > 1);
    return counts && (given.length < top.length || uniform(given) || !second.every(Number.isInteger)) ? 1 : 0;
  }
  if (above.some((text) => text.trim() !== '')) return 0;
  // Empatica begins with the start in Unix time, and then the rate.
  if (
    uniform(top) &&
    uniform(second) &&
    top[0] > UNIX_TIME[0] &&
    top[0] < UNIX_TIME[1] &&
    second[0] > 0 &&
    second[0] < 1e5 &&
    third[0] < 1e8
  ) {
    table.rate = { fs: second[0], place: lines[table.first + 1].place() };
    return 2;
  }
  // pandas numbers the columns that have no names.
  const numbered = given.every((value, c) => value === c) && !lines[table.first].text.includes('.');
  return numbered && (Number.isNaN(top[0]) || (given.length > 2 && !second.every(Number.isInteger))) ? 1 : 0;
}

/** Finds where the rows of samples begin, and what their columns hold. */
export async function findTable(lines: Line[], dialect: Dialect): Promise<Table | undefined> {
  const texts = lines.map(({ text }) => text);
  const cells = new Cells(dialect);
  const forms = new Map<number, Form | undefined>();
  const form = (i: number): Form | undefined => {
    if (!forms.has(i)) forms.set(i, formOf(cells, lines[i].text));
    return forms.get(i);
  };
  const run = await findRun(texts, form);
  const model = run && form(run.start);
  if (!run || !model) return undefined;
  checkCount(model.width - 1, 'channels', lines[run.start].place());
  // Rows with a fault in them break a run, but are rows all the same.
  let first = run.start;
  for (let i = first - 1; i >= 0; i--) {
    if (isEmptyLine(lines[i].text)) continue;
    const before = form(i);
    // A stray word between rows; a row of names has a cell for each column, and ends the search.
    const stray = !before && i > 0 && (model.width === 1 || cells.split(lines[i].text).count < model.width);
    if (stray && form(i - 1)?.width === model.width && form(i - 1)?.texts === model.texts && !model.labelled) continue;
    if (!before?.mostlyValues || before.labelled !== model.labelled || (model.labelled && before.width !== model.width))
      break;
    if (before.texts > model.texts && (dialect.separator === ' ' || cells.split(lines[i].text).count < model.width))
      break;
    first = i;
  }
  const describe = async (from: number): Promise<Table> => {
    const rows: string[] = [];
    const widths: number[] = [];
    for await (const [i, text] of paced(texts, from)) {
      if (rows.length >= Math.max(FEWEST_SAMPLED_ROWS, SAMPLED_CELLS / model.width)) break;
      if (isEmptyLine(text) || isComment(text)) continue;
      if (form(i)?.labelled === model.labelled) {
        rows.push(text);
        widths.push(cells.split(text).count);
      } else if (i > run.start && model.width > 1) break;
    }
    widths.sort((a, b) => a - b);
    const [narrow, wide] = [0.1, 0.9].map((share) => widths[Math.floor(share * (widths.length - 1))] ?? 0);
    return {
      first: from,
      columns: await columnsOf(rows, cells, Math.min(FILE_LIMITS.channels + 1, Math.max(wide, model.width))),
      sure: run.sure,
      ragged: narrow < wide && widths.length > 20,
    };
  };
  const table = await describe(first);
  const skipped = numericHeader(table, lines);
  return skipped === 0 ? table : { ...(await describe(first + skipped)), rate: table.rate };
}
