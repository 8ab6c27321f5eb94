/** `either` is for a file that has shown no decimal mark, or both. */
export type DecimalMark = '.' | ',' | 'either';

const [PLUS, COMMA, MINUS, POINT, ZERO] = ['+', ',', '-', '.', '0'].map((character) => character.charCodeAt(0));
/** Up to this many digits are exact in a double, and so is their quotient by a power of ten. */
export const EXACT_DIGITS = 15;
export const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, k) => Number(`1e${k}`));
const LONGEST_NUMBER = 400;
const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,'’ \u00a0\u202f]\d{2,3})*[,'’ \u00a0\u202f]\d{3}(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'’ \u00a0\u202f]\d{3})+(,\d*)?$/,
};
/** A spreadsheet's `(0.5)` and `0.5-`. Without decimals, `(1)` may as well be a column's name. */
const NEGATED = /^\((\d[\d.,]*[.,]\d+)\)$|^(\d[\d.,]*)-$/;
const MISSING =
  /^([+-]?(nan(\(\w*\))?|inf(inity)?|1\.#(ind|inf|qnan)\d*)|#?n\/?a|#nv|null|none|nil|missing|-{1,3}|[–—.?*!]|#\w+(\/0)?[!?])$/i;
const BOOLEANS = new Map([
  ['true', 1],
  ['false', 0],
  ['wahr', 1],
  ['falsch', 0],
]);

/** Turns the minus signs and digits of other scripts into ASCII, and drops marks of writing direction. */
export function toAscii(text: string): string {
  return text
    .replace(/[\u200b\u200e\u200f\u061c\u202a-\u202e\u2066-\u2069\ufeff]/g, '')
    .replace(/[−–－](?=[\d.,\u0660-\u0669])/g, '-')
    .replace(/[\u0660-\u0669\u06f0-\u06f9\uff10-\uff19]/g, (digit) => String(digit.charCodeAt(0) & 0xf))
    .replace(/[\u066b．]/g, '.');
}

export function withLeadingSign(text: string): string {
  return text.replace(NEGATED, '-$1$2');
}

/** A word that stands for a missing sample, such as `NaN` or `#N/A`. */
export function isMissing(text: string): boolean {
  return MISSING.test(text);
}

function parseSpelling(raw: string, mark: DecimalMark): number {
  if (raw.length > LONGEST_NUMBER) return NaN;
  if (mark !== ',' && PLAIN.test(raw)) return Number(raw);
  const text = withLeadingSign(toAscii(raw).trim()).replace(/(?<=\d)d(?=[+-]\d)/i, 'e');
  const plain = mark === '.' ? text : text.replace(',', '.');
  if (mark !== 'either' && GROUPED[mark].test(text))
    return Number(text.replace(mark === '.' ? /[^\d.+-]/g : /[^\d,+-]/g, '').replace(',', '.'));
  if (PLAIN.test(plain)) return Number(plain);
  if (mark === 'either') {
    const grouping = (['.', ','] as const).find((decimal) => GROUPED[decimal].test(text));
    if (grouping) return parseSpelling(text, grouping);
  }
  return BOOLEANS.get(text.toLowerCase()) ?? NaN;
}

/** The number that `line` spells from `start` to `end`; NaN if it spells none. */
export function parseNumber(line: string, start: number, end: number, mark: DecimalMark): number {
  const sign = line.charCodeAt(start);
  let [mantissa, digits, decimals] = [0, 0, -1];
  for (let at = sign === MINUS || sign === PLUS ? start + 1 : start; at < end; at++) {
    const code = line.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9 && digits < EXACT_DIGITS) {
      mantissa = 10 * mantissa + (code - ZERO);
      digits++;
      if (decimals >= 0) decimals++;
    } else if (decimals < 0 && (code === POINT ? mark !== ',' : code === COMMA && mark !== '.')) decimals = 0;
    else {
      const value = parseSpelling(line.slice(start, end), mark);
      return Number.isFinite(value) ? value : NaN;
    }
  }
  if (digits === 0) return NaN;
  const size = decimals > 0 ? mantissa / POWERS_OF_TEN[decimals] : mantissa;
  return sign === MINUS ? -size : size;
}

export function numberIn(text: string, mark: DecimalMark = 'either'): number {
  return parseNumber(text, 0, text.length, mark);
}
