import { type CellKind, Cells, type Dialect, isComment } from './cells';
import type { Line } from './dialect';
import { declaredChannels } from './names';

/** This many like rows in a run are the table, and not figures in its preamble. */
const SURE_RUN = 8;
/** Rows that begin with a word look like the keys and values of a preamble, so it takes more of them. */
const SURE_LABELLED_RUN = 200;
const SAMPLED_CELLS = 6000;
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

function formOf(cells: Cells, text: string): Form | undefined {
  if (isComment(text)) return undefined;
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
function findRun(lines: Line[], form: (i: number) => Form | undefined): { start: number; sure: boolean } | undefined {
  let best: { start: number; length: number; labelled: boolean } | undefined;
  for (let i = 0, start = -1, length = 0; i < lines.length; i++) {
    if (isEmptyLine(lines[i].text)) continue;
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

function columnsOf(rows: string[], cells: Cells, width: number): Column[] {
  const columns = Array.from({ length: width }, () => ({
    counts: { number: 0, missing: 0, stamp: 0, text: 0, empty: 0 },
    texts: [] as string[],
    numbers: new Float64Array(rows.length),
  }));
  for (const [r, row] of rows.entries()) {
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
export function findTable(lines: Line[], dialect: Dialect): Table | undefined {
  const cells = new Cells(dialect);
  const forms = new Map<number, Form | undefined>();
  const form = (i: number): Form | undefined => {
    if (!forms.has(i)) forms.set(i, formOf(cells, lines[i].text));
    return forms.get(i);
  };
  const run = findRun(lines, form);
  const model = run && form(run.start);
  if (!run || !model) return undefined;
  // Rows with a fault in them break a run, but are rows all the same.
  let first = run.start;
  for (let i = first - 1; i >= 0; i--) {
    if (isEmptyLine(lines[i].text)) continue;
    const before = form(i);
    if (!before?.mostlyValues || before.labelled !== model.labelled || (model.labelled && before.width !== model.width))
      break;
    if (before.texts > model.texts && (dialect.separator === ' ' || cells.split(lines[i].text).count < model.width))
      break;
    first = i;
  }
  const describe = (from: number): Table => {
    const rows: string[] = [];
    const widths: number[] = [];
    for (
      let i = from;
      i < lines.length && rows.length < Math.max(FEWEST_SAMPLED_ROWS, SAMPLED_CELLS / model.width);
      i++
    ) {
      if (isEmptyLine(lines[i].text) || isComment(lines[i].text)) continue;
      if (form(i)?.labelled === model.labelled) {
        rows.push(lines[i].text);
        widths.push(cells.split(lines[i].text).count);
      } else if (i > run.start) break;
    }
    widths.sort((a, b) => a - b);
    const [narrow, wide] = [0.1, 0.9].map((share) => widths[Math.floor(share * (widths.length - 1))] ?? 0);
    return {
      first: from,
      columns: columnsOf(rows, cells, Math.max(wide, model.width)),
      sure: run.sure,
      ragged: narrow < wide && widths.length > 20,
    };
  };
  const table = describe(first);
  const skipped = numericHeader(table, lines);
  return skipped === 0 ? table : { ...describe(first + skipped), rate: table.rate };
}
