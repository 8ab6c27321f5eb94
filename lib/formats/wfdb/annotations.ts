import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError, quote } from '../../signal/errors';
import { type Bytes, withExtension } from '../bytes';
import { type Annotation, checkCount } from '../contents';
import { decodeBytes } from '../encoding';

/** The symbol of each annotation code, as in ecgcodes.h; a space marks a code that has none. */
export const ANNOTATION_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r';

/** Words with these codes carry no annotation of their own; see the manual page annot(5). */
const [SKIP, AUX] = [59, 63];
const NOTE = 22;
const MOST_BYTES = 2 ** 25;
const WORDS_PER_TURN = 2 ** 12;

interface Mark {
  tick: number;
  code: number;
  note?: string;
}

/** The annotations of a record. `annotators` lists extensions; empty means `atr`, if there is such a file. */
export async function readAnnotations(
  header: Bytes,
  annotators: string,
  fs: number,
  warnings: string[],
): Promise<Annotation[]> {
  let annotations: Annotation[] = [];
  if (annotators === 'none') return annotations;
  for (const annotator of new Set((annotators || 'atr').split(',').map((name) => name.trim().replace(/^\./, '')))) {
    const file = /^[\w-]+$/.test(annotator) ? await withExtension(header, annotator) : undefined;
    if (file) annotations = annotations.concat(await readFile(file, fs, warnings));
    else if (annotators) {
      throw new InputError(
        `${quote(header.name)} has no annotation file with the extension ${quote(annotator)}`,
        'Correct Annotations (annotator), or leave it empty',
      );
    }
    checkCount(annotations.length, 'annotations', quote(header.name));
  }
  return annotations;
}

async function readFile(file: Bytes, fs: number, warnings: string[]): Promise<Annotation[]> {
  if (file.size > MOST_BYTES) {
    throw new InputError(`${quote(file.name)} has over ${MOST_BYTES} bytes`, 'Set Annotations (annotator) to none');
  }
  const annotations: Annotation[] = [];
  const subject = quote(file.name);
  const symbols = ANNOTATION_SYMBOLS.split('');
  let ticksPerSecond = fs;
  let defining = false;
  const take = ({ tick, code, note = '' }: Mark): void => {
    // Notes at time 0 can describe the file itself.
    if (tick === 0 && code === NOTE && (defining || note.startsWith('## '))) {
      const [, defined, symbol] = /^(\d\d?) (\S+)/.exec(note) ?? [];
      if (symbol) symbols[Number(defined)] = symbol;
      else defining = note.startsWith('## annotation type definitions');
      ticksPerSecond = Number(/^## time resolution: (\d[\d.e+]*)/.exec(note)?.[1]) || ticksPerSecond;
    } else if (code > 0) {
      const [time, label] = [tick / ticksPerSecond, symbols[code]?.trim() || `[${code}]`];
      checkCount(annotations.push(note ? { time, label, note } : { time, label }), 'annotations', subject);
    }
  };
  if (!(await readMarks(await file.read(0, file.size), take))) {
    warnings.push(`${subject} is cut short after ${annotations.length} annotations.`);
  }
  return annotations;
}

/** False if the file ends without its end mark. */
async function readMarks(bytes: Buffer, take: (mark: Mark) => void): Promise<boolean> {
  let mark: Mark | undefined;
  let ended = bytes.length === 0;
  for (let at = 0, tick = 0, words = 1; at + 2 <= bytes.length && !ended; words++) {
    if (words % WORDS_PER_TURN === 0) await nextTurn();
    const word = bytes.readUInt16LE(at);
    const [code, value] = [word >> 10, word & 0x3ff];
    const body = at + 2;
    at = body + (code === SKIP ? 4 : code === AUX ? value + (value % 2) : 0);
    if (at > bytes.length) break;
    if (word === 0) ended = true;
    else if (code === SKIP) tick += (bytes.readUInt16LE(body) << 16) | bytes.readUInt16LE(body + 2);
    else if (code === AUX && mark) mark.note = decodeBytes(bytes.subarray(body, body + value)).split('\0')[0];
    else if (code < SKIP) {
      if (mark) take(mark);
      mark = { tick: (tick += value), code };
    }
  }
  if (mark) take(mark);
  return ended;
}
