import { quote } from '../../signal/errors';
import { checkCount } from '../contents';
import { Timeline, type Timing } from '../timing/timeline';
import type { Dialect } from './cells';
import type { Layout } from './layout';
import { type Chunk, type LineSource, type Position, lineNumber, positionIn } from './lines';
import { withoutCommentMark } from './preamble';
import { type LineKind, RowReader, takesPlace } from './rows';

/** Chunks between two places to seek to. */
const CHECKPOINT_CHUNKS = 16;
/** This many rows with one number of decimals show that a last row with fewer is cut off. */
const ROWS_OF_ONE_FORMAT = 12;

/** What one pass over a table finds. */
export interface Surveyed {
  rows: number;
  /** Places from which the rows can be read, and the row that each begins with. */
  checkpoints: { rows: number[]; positions: Position[] };
  timing?: Timing;
  notes: { row: number; label: string }[];
  /** Whether each signal's column holds words and no number. */
  wordy: boolean[];
  /** The line at which another header begins. */
  next?: Position;
  /** The share of the file that was examined, if it was not all. */
  stoppedAt?: number;
}

export interface SurveyJob {
  source: LineSource;
  subject: string;
  dialect: Dialect;
  layout: Layout;
  start: Position;
  /** Whether a line that is no row begins another header. */
  beginsHeader(line: string): boolean;
  /** Told the share of the file examined; returns whether to go on. */
  proceed(share: number): boolean;
  warnings: string[];
}

/** A copy, since a piece of a line would keep its whole chunk in memory. */
const detached = (text: string): string => Buffer.from(text).toString();

/** Goes through a table once, to count its rows, follow its times and find its faults. */
export class TableSurvey {
  private readonly reader: RowReader;
  private readonly timeline: Timeline;
  private readonly found: Surveyed;
  /** Rows so far, with those at the end that may prove to be a footer. */
  private row = 0;
  private readonly faults = new Map<string, { line: number; row: number; text: string; count: number }>();
  private readonly latestNotes: string[] = [];
  private readonly hasNumbers: boolean[];
  private blank?: { line: number; count: number };
  private blanksWaiting = 0;

  constructor(private readonly job: SurveyJob) {
    this.reader = new RowReader(job.dialect, job.layout);
    this.timeline = new Timeline(job.subject);
    this.hasNumbers = job.layout.signals.map(() => false);
    const wordy = job.layout.signals.map(() => false);
    this.found = { rows: 0, checkpoints: { rows: [], positions: [] }, notes: [], wordy };
  }

  async run(): Promise<Surveyed> {
    const { found, job } = this;
    let chunks = 0;
    for await (const chunk of job.source.chunks(job.start)) {
      if (chunks++ % CHECKPOINT_CHUNKS === 0) {
        found.checkpoints.rows.push(this.row);
        found.checkpoints.positions.push(chunk.at);
      }
      this.take(chunk);
      if (found.next) break;
      if (chunk.share < 1 && !job.proceed(chunk.share)) {
        found.stoppedAt = chunk.share;
        break;
      }
    }
    found.timing = job.layout.clock && this.timeline.finish();
    found.wordy = found.wordy.map((words, k) => words && !this.hasNumbers[k]);
    this.report();
    return found;
  }

  private take(chunk: Chunk): void {
    const { reader, job, found } = this;
    const { lines } = chunk;
    const { clock } = job.layout;
    const firstLine = lineNumber(chunk.at);
    const count = chunk.unterminated && (job.dialect.strict || this.endsCut(lines)) ? lines.length - 1 : lines.length;
    let unseen = this.hasNumbers.includes(false);
    for (let i = 0; i < count; i++) {
      const kind = reader.read(lines[i]);
      if (kind !== 'row') {
        if (kind !== 'blank' && kind !== 'hollow' && found.rows > 0 && job.beginsHeader(lines[i])) {
          found.next = positionIn(chunk, i);
          return;
        }
        this.takeOdd(kind, lines[i], firstLine + i);
        if (!takesPlace(kind)) continue;
      }
      if (this.blanksWaiting > 0) this.noteBlanks(firstLine + i);
      if (clock && !clock.ignored) this.timeline.push(reader.time, firstLine + i, reader.period);
      if (unseen) unseen = this.noteNumbers();
      if (!reader.plain) this.takeNotes();
      else if (this.latestNotes.length > 0) this.latestNotes.length = 0;
      this.row++;
      if (kind === 'row' || !Number.isNaN(reader.time)) found.rows = this.row;
    }
    if (count < lines.length)
      job.warnings.push(`${job.source.place(firstLine + count)} is cut short, and is not read.`);
  }

  /** Whether a last line without a line end has lost cells or digits. */
  private endsCut(lines: string[]): boolean {
    const { reader } = this;
    const kind = reader.read(lines.at(-1) ?? '');
    if (kind !== 'row')
      return kind === 'faulty' && reader.fault !== 'long' && /^[^\p{L}]*\d?e?[+-]?$/u.test(lines.at(-1) ?? '');
    const endings = lines.slice(-ROWS_OF_ONE_FORMAT - 1).map((line) => {
      const last = reader.cells.split(line).text(reader.cells.count - 1);
      return /^[+-]?\d*([.,].*)?$/.exec(last)?.[1]?.length ?? 0;
    });
    const own = endings.pop() ?? 0;
    return endings.length === ROWS_OF_ONE_FORMAT && endings.every((ending) => ending === endings[0] && ending > own);
  }

  private noteNumbers(): boolean {
    this.reader.values.forEach((value, k) => (this.hasNumbers[k] ||= !Number.isNaN(value)));
    return this.hasNumbers.includes(false);
  }

  private noteBlanks(line: number): void {
    if (this.row > 0) (this.blank ??= { line: line - this.blanksWaiting, count: 0 }).count++;
    this.blanksWaiting = 0;
  }

  private takeOdd(kind: LineKind, text: string, line: number): void {
    const { cells, fault, faultyColumn } = this.reader;
    const { signals, width, filledWidth } = this.job.layout;
    const note = (key: string, describe: () => string): void => {
      const known = this.faults.get(key) ?? { line, row: this.row, text: detached(describe()), count: 0 };
      known.count++;
      this.faults.set(key, known);
    };
    if (kind === 'blank') this.blanksWaiting++;
    else if (kind === 'comment') this.addNote(withoutCommentMark(text));
    else if (kind === 'text')
      note(kind, () => `holds ${quote(text.trim())}, which is no row of samples and is skipped`);
    else if (kind !== 'faulty') return;
    else if (fault === 'long') note(fault, () => `has ${cells.count} cells, not ${width}, so its samples are missing`);
    else if (fault === 'short')
      note(fault, () => `has only ${cells.count} of ${filledWidth} cells, so samples are missing`);
    else {
      this.found.wordy[signals.findIndex(({ column }) => column === faultyColumn)] = true;
      note(
        fault,
        () =>
          `holds ${quote(cells.text(faultyColumn))} in column ${faultyColumn + 1}, which is no number and counts as missing`,
      );
    }
  }

  /** A label that is repeated from row to row is noted where it begins. */
  private takeNotes(): void {
    const { cells } = this.reader;
    const { notes, width } = this.job.layout;
    for (let k = 0; k < notes.length; k++) {
      const text = cells.isEmpty(notes[k]) ? '' : cells.text(notes[k]);
      if (text !== (this.latestNotes[k] ?? '')) this.addNote((this.latestNotes[k] = text));
    }
    if (cells.count > width && Number.isNaN(cells.number(width))) this.addNote(cells.texts().slice(width).join(' '));
  }

  private addNote(text: string): void {
    // LabChart marks a comment with #* or with its channel's number.
    const label = text.trim().replace(/^#(\*|\d+) /, '');
    if (label === '') return;
    checkCount(this.found.notes.push({ row: this.row, label: detached(label) }), 'annotations', this.job.subject);
  }

  private report(): void {
    const { source, warnings, layout } = this.job;
    for (const { line, row, text, count } of this.faults.values()) {
      const more = count > 1 ? ` (${count} such lines)` : '';
      if (row < this.found.rows) warnings.push(`${source.place(line)} ${text}${more}.`);
      else warnings.push(`${source.place(line)} follows the last whole row, and is not read${more}.`);
    }
    // A blank line after every row is only a doubled line end.
    if (this.blank && !layout.clock && this.blank.count < this.found.rows / 2) {
      warnings.push(`${source.place(this.blank.line)} is blank and is skipped; write NaN for a missing sample.`);
    }
  }
}
