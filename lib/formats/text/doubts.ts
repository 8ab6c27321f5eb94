import { InputError } from '../../signal/errors';
import { Cells, type Dialect, isComment } from './cells';
import type { Line } from './dialect';
import { LONGEST_STATEMENT } from './preamble';

/**
 * Warnings of lines above a table of `width` columns that may have been meant as part of it.
 * A row of names that fits no columns is an error, since the columns may then be parted wrongly.
 */
export function doubtsAbout(preamble: Line[], dialect: Dialect, width: number, named: boolean): string[] {
  const cells = new Cells(dialect);
  const lines = preamble.flatMap(({ text, place }) => {
    const kinds = isComment(text)
      ? []
      : cells
          .split(text.slice(0, LONGEST_STATEMENT))
          .kinds()
          .filter((kind) => kind !== 'empty');
    return kinds.length === 0
      ? []
      : { text, place, count: kinds.length, numbers: kinds.filter((kind) => kind === 'number').length };
  });
  const last = lines.at(-1);
  if (!last) return [];
  if (!named && dialect.separator !== ' ' && last.count > 1 && last.count !== width && !/[=:\d]/.test(last.text)) {
    throw new InputError(
      `${last.place()} names ${last.count} columns, but the rows below it have ${width}`,
      'Give each column one name, or put # before the line; if commas are decimal marks, export with semicolons',
    );
  }
  const spoilt =
    last.count === width &&
    last.numbers === width - 1 &&
    width > 1 &&
    /^[^=:]*\d[.,]\d/.test(last.text) &&
    lines.length > 1;
  const numeric = spoilt ? last : lines.slice(0, -1).find(({ count, numbers }) => numbers === count);
  return numeric ? [`${numeric.place()} holds numbers above the table, and is not read.`] : [];
}
