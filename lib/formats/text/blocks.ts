import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError, quote } from '../../signal/errors';
import { QUICK_BYTES, checkCount } from '../contents';
import type { ReaderOptions } from '../options';
import { type RateEvidence, type StatedRate, decideRate } from '../timing/rate';
import { Cells, type Dialect, isComment } from './cells';
import { type Line, findDialect } from './dialect';
import { readTableHeader } from './header';
import type { Heading } from './headings';
import { type Layout, findLayouts } from './layout';
import { BEGINNING, type LineSource, type Position, lineNumber, positionIn } from './lines';
import { OWN_DIALECT, ownHeader } from './own';
import { type Surveyed, TableSurvey } from './survey';
import { type Table, findTable } from './table';

/** Chunks that are read to find a table: a few, and more if the preamble is long. */
const HEAD_CHUNKS = [2, 8];
const MOST_HEAD_LINES = 2000;
const MOST_PREAMBLE_LINES = 1000;
/** Two measurements of one clock differ by less than this share. */
const SAME_CLOCK = 0.005;

/** The signals of one rate in a block. */
export interface Part extends Surveyed {
  layout: Layout;
  fs: number;
  evidence: RateEvidence;
}

/** A header and the rows below it. Most files are one block. */
export interface Block {
  place: string;
  parts: Part[];
  /** When its header says that it began, in seconds. */
  began?: number;
}

export interface TextFile {
  source: LineSource;
  /** Its name, quoted. */
  subject: string;
  size: number;
  /** Known beforehand where the lines are not the file's own. */
  separator?: ReaderOptions['separator'];
}

type HeadLine = Line & { position: Position };

async function readHead(source: LineSource, from: Position, chunks: number): Promise<HeadLine[]> {
  const head: HeadLine[] = [];
  let left = chunks;
  for await (const chunk of source.chunks(from)) {
    for (const [i, text] of chunk.lines.slice(0, MOST_HEAD_LINES - head.length).entries()) {
      const position = positionIn(chunk, i);
      head.push({ text, position, place: () => source.place(lineNumber(position)) });
    }
    if (--left === 0 || head.length === MOST_HEAD_LINES) break;
  }
  return head;
}

/** The letters of a line, by which a header is known again when its figures have changed. */
const lettersOf = (line: string): string => line.slice(0, 200).split('=')[0].replace(/\P{L}/gu, '');

class BlockReader {
  private dialect?: Dialect;
  private headings?: Heading[];
  private latestRate?: number;
  /** Lines that a later header may begin with. */
  private readonly openings = new Set<string>();

  constructor(
    private readonly file: TextFile,
    private readonly options: ReaderOptions,
    private readonly warnings: string[],
  ) {}

  async readAll(): Promise<{ blocks: Block[]; dialect: Dialect }> {
    const { subject, source } = this.file;
    const own = await this.readOwn();
    if (own) return { blocks: [own], dialect: OWN_DIALECT };
    const blocks: Block[] = [];
    for (let from: Position | undefined = BEGINNING; from;) {
      const block: Block | undefined = await this.read(from);
      if (block) checkCount(blocks.push(block), 'segments', subject);
      else if (blocks.length > 0)
        this.warnings.push(`${source.place(lineNumber(from))} begins a header with no rows below it.`);
      from = block?.parts[0].next;
    }
    if (this.dialect && blocks.length > 0) return { blocks, dialect: this.dialect };
    throw new InputError(
      `${subject} has no rows of numbers in its first ${MOST_PREAMBLE_LINES} lines`,
      'Choose a table of samples; if it is one, set Separator and Decimal mark, under Advanced',
    );
  }

  private async findStart(from: Position): Promise<{ head: HeadLine[]; dialect: Dialect; table?: Table }> {
    const { source, separator = this.options.separator } = this.file;
    for (let attempt = 0; ; attempt++) {
      const head = await readHead(source, from, HEAD_CHUNKS[attempt]);
      const dialect = this.dialect ?? (await findDialect(head, { ...this.options, separator }));
      const table = await findTable(head, dialect);
      if (table?.sure || attempt === HEAD_CHUNKS.length - 1) return { head, dialect, table };
    }
  }

  private async read(from: Position): Promise<Block | undefined> {
    const { file, warnings } = this;
    const { head, dialect, table } = await this.findStart(from);
    if (!table || table.first > MOST_PREAMBLE_LINES || table.first >= head.length) return undefined;
    this.dialect = dialect;
    checkCount(table.columns.length, 'channels', file.subject);
    await nextTurn();
    const preamble = head.slice(0, table.first);
    const header = await readTableHeader(preamble, table, dialect, warnings);
    const { named, stated, began, unreadTime } = header;
    // A later block that names nothing goes on with the columns of the one before.
    if (named || this.headings?.length !== header.headings.length) this.headings = header.headings;
    for (const { text } of preamble) this.openings.add(lettersOf(text));
    await nextTurn();

    const parts: Part[] = [];
    for (const layout of findLayouts(table.columns, this.headings, table.ragged, file.subject, warnings)) {
      const part = await this.survey(layout, dialect, head[table.first].position, stated);
      parts.push({ ...part, fs: this.rateOf({ ...part.evidence, unreadTime }) });
    }
    return { place: head[0].place(), parts, began };
  }

  private async readOwn(): Promise<Block | undefined> {
    const head = await readHead(this.file.source, BEGINNING, HEAD_CHUNKS[0]);
    const own = ownHeader(head);
    if (!own) return undefined;
    const { layout, fs, first } = own;
    const [place, { position }] = [head[0].place(), head[first - 1]];
    const part = await this.survey(layout, OWN_DIALECT, { ...position, skip: position.skip + 1 }, [{ fs, place }]);
    return { place, parts: [{ ...part, fs }] };
  }

  private async survey(
    layout: Layout,
    dialect: Dialect,
    start: Position,
    stated: StatedRate[],
  ): Promise<Omit<Part, 'fs'>> {
    const { file, options, warnings } = this;
    const { subject, source } = file;
    if (options.timeUnit === 'none') layout.clock &&= { ...layout.clock, ignored: true };
    const surveyed = await new TableSurvey({
      source,
      subject,
      dialect,
      layout,
      warnings,
      start,
      beginsHeader: (line) => this.beginsHeader(line, layout, dialect),
      proceed: (share) => {
        options.onProgress?.(share);
        return !options.quick || share * file.size < QUICK_BYTES;
      },
    }).run();
    const { clock } = layout;
    const evidence: RateEvidence = { subject, stated, place: source.place };
    if (clock && !clock.ignored) {
      const title = `Column ${clock.name ? quote(clock.name) : clock.column + 1} of ${subject}`;
      const fault = `${title} holds times that do not advance`;
      if (surveyed.timing) evidence.column = { ...clock, timing: surveyed.timing, subject: title };
      else if (stated.length === 0 && !options.fs)
        throw new InputError(fault, 'Sort the rows by time, or set Rate (fs)');
      else if (surveyed.rows > 1) warnings.push(`${fault}; the rows are played in the file's order.`);
    }
    return { ...surveyed, layout, evidence };
  }

  /** A later block that only repeats the names keeps the rate of the one before. */
  private rateOf(evidence: RateEvidence): number {
    const before = this.latestRate;
    const silent = evidence.stated.length === 0 && (!evidence.column || evidence.column.counter);
    const fs = silent && before ? before : decideRate(evidence, this.options, this.warnings);
    return (this.latestRate =
      before && evidence.stated.length === 0 && Math.abs(fs / before - 1) < SAME_CLOCK ? before : fs);
  }

  private beginsHeader(line: string, { filledWidth }: Layout, dialect: Dialect): boolean {
    const letters = lettersOf(line);
    if (letters.length > 1 && this.openings.has(letters)) return true;
    if (filledWidth < 2 || isComment(line)) return false;
    const kinds = new Cells(dialect).split(line).kinds();
    return (
      kinds.length >= filledWidth &&
      kinds.every((kind) => kind === 'text') &&
      dialect.separator !== ' ' &&
      this.openings.size > 0
    );
  }
}

export function readBlocks(
  file: TextFile,
  options: ReaderOptions,
  warnings: string[],
): Promise<{ blocks: Block[]; dialect: Dialect }> {
  return new BlockReader(file, options, warnings).readAll();
}
