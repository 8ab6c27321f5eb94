import { InputError, quote } from '../../signal/errors';
import { toNumber } from '../../signal/settings';
import type { Bytes } from '../bytes';
import { FILE_LIMITS, checkRate, lineOf } from '../contents';
import { readLines } from '../encoding';

/** What the `.info` file of PhysioNet's wfdb2mat says about the `.mat` file of the same name. */
export interface Info {
  fs: number;
  signals: { name: string; gain: number; baseline: number; unit: string }[];
}

const TABLE_HEADING = /^\W*Row\W+Signal\W+Gain\W+Base\W+Units/i;
/** A gain of 0 marks an uncalibrated signal, for which WFDB takes this one. */
const DEFAULT_GAIN = 200;
const LONGEST_LINE = 1000;
const REMEDY = 'Correct it, or get the file again';

export function looksLikeInfo(lines: string[]): boolean {
  return lines.some((line) => TABLE_HEADING.test(line.slice(0, LONGEST_LINE)));
}

export async function readInfo(file: Bytes): Promise<Info> {
  const lines = (await readLines(file, FILE_LIMITS.headerBytes)).map((line) => line.slice(0, LONGEST_LINE).trim());
  const number = (what: string, text: string | undefined, line: number): number => {
    if (Number.isFinite(toNumber(text))) return toNumber(text);
    throw new InputError(`${lineOf(file, line + 1)} gives ${quote(text ?? '')} as the ${what}`, REMEDY);
  };
  const rateLine = lines.findIndex((line) => /^Sampling\s+frequency:/i.test(line));
  const heading = lines.findIndex((line) => TABLE_HEADING.test(line));
  if (rateLine < 0 || heading < 0) {
    throw new InputError(
      `${quote(file.name)} lacks ${rateLine < 0 ? 'the sampling frequency' : 'the table of signals'}`,
      REMEDY,
    );
  }
  const rate = /:(.*?)(Hz|columns|$)/i.exec(lines[rateLine])?.[1].trim();
  const fs = checkRate(number('sampling frequency', rate, rateLine), lineOf(file, rateLine + 1));
  const signals: Info['signals'] = [];
  for (let i = heading + 1; i < lines.length; i++) {
    if (lines[i] === '') continue;
    if (!/^\d/.test(lines[i])) break;
    // An editor may have turned the tabs into spaces, which a name can hold too.
    const words = lines[i].split(/\s+/);
    const spaced = [words[0], words.slice(1, -3).join(' '), ...words.slice(-3)];
    const [row, name, gain, baseline, unit = ''] = lines[i].includes('\t')
      ? lines[i].split('\t').map((cell) => cell.trim())
      : spaced;
    if (number('row', row, i) !== signals.length + 1) {
      throw new InputError(
        `${lineOf(file, i + 1)} describes row ${row}, where row ${signals.length + 1} is due`,
        REMEDY,
      );
    }
    signals.push({ name, gain: number('gain', gain, i) || DEFAULT_GAIN, baseline: number('base', baseline, i), unit });
  }
  return { fs, signals };
}
