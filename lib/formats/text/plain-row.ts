import type { Dialect } from './cells';
import type { Layout } from './layout';
import { EXACT_DIGITS, POWERS_OF_TEN, parseNumber } from './numbers';
import type { StampReader } from './stamps';

const SPACE = 32;

const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
/** What a column is for, if it is no signal. */
const CLOCK = -1;
const STAMP = -2;
const UNUSED = -3;
const NOTE = -4;

/**
 * The short way through the usual row, which has a number in every cell and no quotes: one pass over its characters.
 * It declines any other, and where it accepts it agrees with the long way.
 */
export class PlainRow {
  time = NaN;
  private readonly jobs: Int32Array;
  /** Cells up to the last that must hold something. */
  private readonly needed: number;
  private readonly separator: number;
  private readonly point: number;
  private readonly comma: number;

  constructor(
    private readonly dialect: Dialect,
    { width, filledWidth, signals, clock, notes }: Layout,
    private readonly stamps: StampReader,
  ) {
    this.jobs = new Int32Array(width).fill(UNUSED);
    for (const column of notes) this.jobs[column] = NOTE;
    if (clock && !clock.counter) this.jobs[clock.column] = clock.stamps ? STAMP : CLOCK;
    for (const [k, { column }] of signals.entries()) this.jobs[column] = k;
    this.needed = Math.max(filledWidth, this.jobs.findLastIndex((job) => job >= STAMP) + 1);
    this.separator = dialect.separator.charCodeAt(0);
    this.point = dialect.decimal === ',' ? -1 : POINT;
    this.comma = dialect.decimal === '.' || this.separator === COMMA ? -1 : COMMA;
  }

  /** Fills `values`, one for each signal, and returns whether the row was plain. */
  read(line: string, values: Float64Array): boolean {
    const { jobs, separator, point, comma } = this;
    const { length } = line;
    let column = 0;
    for (let at = 0; at < length; at++, column++) {
      let code = line.charCodeAt(at);
      while (code === SPACE && ++at < length) code = line.charCodeAt(at);
      if (at === length) break;
      if (column === jobs.length) return false;
      const job = jobs[column];
      const start = at;
      if (job < CLOCK) {
        at = this.passText(line, at, job);
        if (at < 0) return false;
        continue;
      }
      if (code === MINUS) at++;
      let mantissa = 0;
      let digits = 0;
      let whole = -1;
      for (; at < length; at++) {
        code = line.charCodeAt(at);
        if (code >= ZERO && code <= ZERO + 9) {
          mantissa = 10 * mantissa + (code - ZERO);
          digits++;
        } else if (whole < 0 && (code === point || code === comma)) whole = digits;
        else break;
      }
      let value: number;
      if (digits > 0 && digits <= EXACT_DIGITS && (at === length || code === separator)) {
        value = whole < 0 ? mantissa : mantissa / POWERS_OF_TEN[digits - whole];
        if (line.charCodeAt(start) === MINUS) value = -value;
      } else {
        at = this.endOfCell(line, at);
        value = parseNumber(line, start, at, this.dialect.decimal);
        if (Number.isNaN(value)) return false;
      }
      if (job === CLOCK) this.time = value;
      else values[job] = value;
    }
    return column >= this.needed;
  }

  private endOfCell(line: string, from: number): number {
    const end = line.indexOf(this.dialect.separator, from);
    return end < 0 ? line.length : end;
  }

  /** Where a cell that is no number ends; -1 if it needs a closer look. */
  private passText(line: string, start: number, job: number): number {
    const end = this.endOfCell(line, start);
    const first = line.charCodeAt(start);
    if (job === NOTE) return end === start ? end : -1;
    // Quotes, comment marks and padding all come before the digits in ASCII.
    if (first < ZERO && end > start) return -1;
    if (job === STAMP) this.time = this.stamps.read(line.slice(start, end));
    return job === STAMP && Number.isNaN(this.time) ? -1 : end;
  }
}
