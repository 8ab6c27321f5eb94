import { Cells, type Dialect, isComment } from './cells';
import type { Layout } from './layout';
import { isMissing } from './numbers';
import { PlainRow } from './plain-row';
import { StampReader } from './stamps';

/**
 * What a line of a table is. The first three take a sample's place: `hollow` has separators and nothing between,
 * and `faulty` has a fault, whose cells are missing.
 */
export type LineKind = 'row' | 'hollow' | 'faulty' | 'blank' | 'comment' | 'text';

export type Fault = 'cell' | 'short' | 'long';

export const takesPlace = (kind: LineKind): boolean => kind === 'row' || kind === 'hollow' || kind === 'faulty';

/** Reads the lines of a table one at a time. What it makes of a line does not depend on the lines before. */
export class RowReader {
  readonly cells: Cells;
  /** One for each signal of the layout. */
  readonly values: Float64Array;
  time = NaN;
  /** The row had numbers and nothing else, and `cells` was not filled. */
  plain = false;
  /** Of a faulty row: what is wrong, and in which column. */
  fault: Fault = 'cell';
  faultyColumn = 0;
  private readonly stamps = new StampReader();
  private readonly plainRow?: PlainRow;
  /** The position in `values` of a counter that serves as the clock. */
  private readonly counter: number;
  private readonly columns: number[];
  private readonly needed: number;

  constructor(
    dialect: Dialect,
    private readonly layout: Layout,
  ) {
    this.cells = new Cells(dialect);
    this.columns = layout.signals.map(({ column }) => column);
    this.values = new Float64Array(this.columns.length);
    this.counter = this.columns.indexOf(layout.clock?.column ?? -1);
    if (!dialect.arrow) this.plainRow = new PlainRow(dialect, layout, this.stamps);
    this.needed = layout.ragged ? 0 : layout.filledWidth;
  }

  /** After how long the clock starts again. */
  get period(): number {
    const { clock } = this.layout;
    return clock?.stamps ? this.stamps.period : (clock?.period ?? Infinity);
  }

  read(line: string): LineKind {
    const { plainRow, values, counter } = this;
    this.plain = plainRow !== undefined && plainRow.read(line, values);
    if (!plainRow || !this.plain) return this.readCells(line);
    this.time = counter < 0 ? plainRow.time : values[counter];
    return 'row';
  }

  readCells(line: string): LineKind {
    const { cells, values, columns } = this;
    const { clock, width } = this.layout;
    if (isComment(line)) return 'comment';
    cells.split(line);
    let [numbers, words, missing] = [0, 0, 0];
    for (let k = 0; k < columns.length; k++) {
      const column = columns[k];
      values[k] = cells.number(column);
      if (!Number.isNaN(values[k])) numbers++;
      else if (cells.isEmpty(column)) continue;
      else if (isMissing(cells.text(column))) missing++;
      else if (words++ === 0) this.faultyColumn = column;
    }
    if (clock) this.time = clock.stamps ? this.stamps.read(cells.text(clock.column)) : cells.number(clock.column);
    const timed = !Number.isNaN(this.time);

    if (clock && !timed && !cells.isEmpty(clock.column) && !isMissing(cells.text(clock.column))) return 'text';
    if (numbers + missing === 0 && !timed) {
      if (words > 0) return width === 1 ? this.faulty('cell') : 'text';
      if (/[^\s,;|"]/.test(line)) return this.layout.ragged && clock ? 'blank' : 'text';
      return clock || line.trim() === '' ? 'blank' : 'hollow';
    }
    // Two rows that ran together cannot be told apart.
    if (cells.count > width && !Number.isNaN(cells.number(width))) {
      values.fill(NaN);
      return this.faulty('long');
    }
    if (words > 0) return this.faulty('cell');
    if (cells.count >= this.needed) return 'row';
    // Without separators to keep the places, it is unknown which cell is absent.
    if (cells.dialect.separator === ' ') values.fill(NaN);
    return this.faulty('short');
  }

  private faulty(fault: Fault): LineKind {
    this.fault = fault;
    return 'faulty';
  }
}
