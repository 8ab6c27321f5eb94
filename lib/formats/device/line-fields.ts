import { LIMITS } from '../../signal/limits';
import { toNumber } from '../../signal/settings';

/** The values of one line. A value without a label has an empty one. */
export interface Fields {
  labels: string[];
  values: number[];
  /** The first value as it was written. */
  opening: string;
}

/** The AD8232 sketch's mark for a loose electrode. */
export const LEAD_OFF = '!';

/** Arduino prints nan, inf and ovf for floats that it cannot show. */
const MISSING = /^(!|[+-]?(nan|inf|ovf)|null|n\/?a|)$/i;
const WRAPPING = /^[\s\uFFFD>[{(]+|["']|[\s,;\]})]+$/g;
const SEPARATOR = /\s*[,;]\s*| *\t *|\s+/;
const QUOTED_DECIMAL_COMMA = /"([+-]?\d+),(\d+)"/g;
const SEPARATOR_BESIDE_COMMAS = / *[;\t] *| +/;
const DECIMAL_COMMA = /^[^,]*\d,\d[^,]*$|^[^,]*$/;
const LABEL = /^[\p{L}_][\p{L}\p{N}_\-./#%()[\]° ]*$/u;

/** Reads `512`, `1,2,3`, `ecg:512 emg:40` and the like. Anything else gives undefined. */
export function readFields(line: string): Fields | undefined {
  const plain = line
    .replaceAll('−', '-')
    .replace(QUOTED_DECIMAL_COMMA, '$1.$2')
    .replace(/\s*[:=]\s*/g, ':');
  const cells = splitCells(plain.replace(WRAPPING, ''));
  if (!cells) return undefined;
  const fields: Fields = { labels: [], values: [], opening: '' };
  let words = '';
  for (const cell of cells) {
    const colon = cell.indexOf(':');
    const text = cell.slice(colon + 1);
    const value = toNumber(text);
    if (Number.isNaN(value) && !MISSING.test(text)) {
      if (colon >= 0) return undefined;
      // Perhaps the first words of a label, as in "lead II:512".
      words += `${cell} `;
      continue;
    }
    const label = colon < 0 ? '' : words + cell.slice(0, colon);
    if (colon < 0 ? words !== '' : !LABEL.test(label)) return undefined;
    if (fields.values.length === 0) fields.opening = text;
    fields.labels.push(label);
    fields.values.push(value);
    words = '';
  }
  const blank = cells.length === 1 && /^(.*:)?$/.test(cells[0]);
  return words !== '' || blank || fields.values.length > LIMITS.channels ? undefined : fields;
}

/**
 * Where something else parts the values, as in `1,5;2,5`, a comma between digits is a decimal comma. Any other mix
 * of commas and semicolons could mean several things, and is refused.
 */
function splitCells(text: string): string[] | undefined {
  if (text.includes(',') && !text.includes('.')) {
    const cells = text.split(SEPARATOR_BESIDE_COMMAS);
    const decimal = cells.length > 1 && cells.every((cell) => DECIMAL_COMMA.test(cell));
    if (decimal) return cells.map((cell) => cell.replace(',', '.'));
  }
  return text.includes(',') && text.includes(';') ? undefined : text.split(SEPARATOR);
}

/** Whether a line that does not fit was a sample before it was damaged, rather than a remark by the device. */
export function looksLikeSample(line: string, labels: string[]): boolean {
  if (labels.some((label) => label !== '' && (line.includes(`${label}:`) || line.includes(`${label}=`)))) return true;
  const cells = line.split(SEPARATOR);
  const numbers = cells.filter((cell) => !Number.isNaN(toNumber(cell)));
  if (cells.length === labels.length && 2 * numbers.length >= cells.length) return true;
  return /\d/.test(line) && !/\p{L}{2}|^[#\p{L}]+\s*[:=]|^#/u.test(line);
}
