import { InputError, quote } from '../../signal/errors';
import { type TimeColumn, asTimeColumn, unsteadinessOf } from '../timing/columns';
import { findCadence } from '../timing/cadence';
import { agree } from '../timing/rate';
import { secondsPer } from '../timing/time-units';
import type { Heading } from './headings';
import { isMissing } from './numbers';
import { StampReader } from './stamps';
import type { Column } from './table';

const NOTES_NAME =
  /\b(events?|annotations?|markers?|marks?|comments?|notes?|labels?|remarks?|kommentar|ereignis|bemerkung)\b/i;

export interface SignalColumn extends Heading {
  column: number;
  counter?: boolean;
}

export interface Clock extends TimeColumn {
  column: number;
  name: string;
  /** Its cells are dates or clock times. */
  stamps?: boolean;
  /** The user does not trust it. */
  ignored?: boolean;
}

/** What each column of a table is for. The signals of a layout share one clock. */
export interface Layout {
  width: number;
  /** Up to the last column that holds numbers in the first rows. */
  filledWidth: number;
  signals: SignalColumn[];
  clock?: Clock;
  /** Columns whose words become annotations. */
  notes: number[];
  ragged: boolean;
}

function clockOf(
  { kind, texts, numbers }: Column,
  heading: Heading,
  column: number,
  leading: boolean,
): Clock | undefined {
  const { name, unit } = heading;
  if (kind === 'stamp') {
    const reader = new StampReader();
    const times = Float64Array.from(texts, (text) => reader.read(text)).filter(Number.isFinite);
    // A date alone tells nothing; a clock too coarse to have ticked yet still will.
    const unsteadiness = times.length === 0 ? Infinity : Math.min(unsteadinessOf(times), texts.length);
    return { column, name, stamps: true, seconds: 1, unsteadiness };
  }
  if (kind !== 'number') return undefined;
  // PhysioNet heads a count of samples with the interval between them.
  const [, interval, intervalUnit = ''] = /^([\d.e-]+) ?(\w+)$/.exec(unit ?? '') ?? [];
  const seconds = Number(interval) * (secondsPer(intervalUnit) ?? NaN);
  if (seconds > 0) return { column, name, seconds, unsteadiness: 0 };
  const found = asTimeColumn(name, unit, numbers, leading);
  return found && { ...found, column, name };
}

/** Times in a known unit come first, then the steadiest; a counter serves where there are no times. */
function bestOf(clocks: Clock[]): Clock | undefined {
  const rank = ({ counter, seconds, unsteadiness }: Clock): number =>
    unsteadiness === Infinity ? 4 : counter ? 3 : (seconds === undefined ? 1 : 0) + (unsteadiness < 1 ? 0 : 1.5);
  return clocks.toSorted((a, b) => rank(a) - rank(b) || a.unsteadiness - b.unsteadiness || 0).at(0);
}

/**
 * Gives each column its job. Most tables have one layout; where each signal follows a time column of its own,
 * there is one for each rate.
 */
export function findLayouts(
  columns: Column[],
  headings: Heading[],
  ragged: boolean,
  subject: string,
  warnings: string[],
): Layout[] {
  const width = Math.max(columns.length, headings.length);
  const filledWidth = columns.findLastIndex(({ kind }) => kind === 'number') + 1;
  const signals: SignalColumn[] = [];
  const clocks: Clock[] = [];
  const notes: number[] = [];
  const several =
    columns.filter(({ kind }, c) => (kind === 'empty' ? headings.at(c)?.name : kind !== 'text')).length > 1;
  for (let c = 0; c < width; c++) {
    const heading = headings.at(c) ?? { name: '' };
    const { kind = 'empty', texts = [] } = columns.at(c) ?? {};
    const leading = signals.every(({ counter }) => counter) && clocks.every(({ counter }) => counter);
    const clock = several && c < columns.length ? clockOf(columns[c], heading, c, leading) : undefined;
    const forNotes = NOTES_NAME.test(heading.name.replaceAll('_', ' '));
    const wordy =
      kind === 'number' &&
      forNotes &&
      texts.some((text, r) => /\p{L}/u.test(text) && Number.isNaN(columns[c].numbers[r]) && !isMissing(text));
    if (clock) clocks.push(clock);
    if (clock?.counter) signals.push({ ...heading, column: c, counter: true });
    else if (clock || kind === 'stamp') continue;
    else if (wordy || (kind === 'empty' && (forNotes || !heading.name))) notes.push(c);
    else if (kind !== 'text') signals.push({ ...heading, column: c });
    else if (forNotes || 2 * texts.filter(Boolean).length < texts.length) notes.push(c);
    else if (new Set(texts).size > 1 || /\d/.test(texts[0])) {
      const example = quote(texts.find(Boolean));
      warnings.push(
        `Column ${heading.name ? quote(heading.name) : c + 1} of ${subject} holds text, such as ${example}, and is not read.`,
      );
    }
  }
  if (signals.length === 0)
    throw new InputError(`${subject} has no column of samples`, 'Check Separator and Decimal mark, under Advanced');
  const times = clocks.filter(({ counter }) => !counter);
  const stem = ({ name }: Clock): string => name.replace(/[\d\s._]/g, '');
  const owned = times.map((clock, k) =>
    signals.filter(({ column }) => column > clock.column && column < (times.at(k + 1)?.column ?? width)),
  );
  const paired = times.length > 1 && owned.every((own) => own.length > 0) && owned.flat().length === signals.length;
  if (
    !paired ||
    !(
      times.every((clock) => stem(clock) === stem(times[0])) || times.every(({ seconds, stamps }) => seconds && !stamps)
    )
  ) {
    return [{ width, filledWidth, signals, clock: bestOf(clocks), notes, ragged }];
  }
  const layouts: (Layout & { step: number })[] = [];
  for (const [k, clock] of times.entries()) {
    const step =
      (findCadence(columns[clock.column].numbers.filter(Number.isFinite))?.step ?? NaN) * (clock.seconds ?? 1);
    const twin = layouts.find((layout) => agree(layout.step, step));
    if (twin) twin.signals.push(...owned[k]);
    else
      layouts.push({ width, filledWidth, signals: owned[k], clock, notes: k === 0 ? notes : [], ragged: true, step });
  }
  return layouts;
}
