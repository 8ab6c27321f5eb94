import { InputError, quote } from '../../signal/errors';
import { type Bytes, readingAhead } from '../bytes';
import { FILE_LIMITS, lineOf } from '../contents';
import { type Encoding, decodeText, splitLines } from '../encoding';

export const CHUNK_BYTES = 2 ** 15;

/** A line, by the chunk that holds it. */
export interface Position {
  offset: number;
  /** The number of the chunk's first line. */
  line: number;
  /** Lines of the chunk before this one. */
  skip: number;
}

export interface Chunk {
  /** Of the first of `lines`. */
  at: Position;
  lines: string[];
  /** The share of the file up to its end. */
  share: number;
  /** The file ends within the last of `lines`. */
  unterminated: boolean;
}

/** A text file as lines, from any position that it gave out before. */
export interface LineSource {
  chunks(from: Position): AsyncGenerator<Chunk>;
  /** Names a line, for messages. */
  place(line: number): string;
}

export const BEGINNING: Position = { offset: 0, line: 1, skip: 0 };

export function positionIn({ at }: Chunk, index: number): Position {
  return { ...at, skip: at.skip + index };
}

export function lineNumber({ line, skip }: Position): number {
  return line + skip;
}

/** An ASCII character as the file stores it. */
export function codeUnit(character: string, { width, bigEndian }: Encoding): Buffer {
  const unit = Buffer.alloc(width);
  unit[bigEndian ? width - 1 : 0] = character.charCodeAt(0);
  return unit;
}

/** Where the last `character` in `bytes` ends; 0 if there is none. */
export function endOfLast(bytes: Buffer, character: string, encoding: Encoding): number {
  const unit = codeUnit(character, encoding);
  let at = bytes.lastIndexOf(unit);
  while (at > 0 && at % unit.length !== 0) at = bytes.lastIndexOf(unit, at - 1);
  return at < 0 ? 0 : at + unit.length;
}

/** Where the last whole line ends. A closing CR does not count, since its LF may follow. */
function endOfLines(bytes: Buffer, encoding: Encoding): number {
  return endOfLast(bytes, '\n', encoding) || endOfLast(bytes.subarray(0, -2 * encoding.width), '\r', encoding);
}

export function linesOf(whole: Bytes, encoding: Encoding): LineSource {
  const file = readingAhead(whole);
  const wholeLines = async (offset: number, line: number): Promise<Buffer> => {
    for (let length = CHUNK_BYTES; length <= FILE_LIMITS.headerBytes; length *= 2) {
      const bytes = await file.read(offset, length);
      const end = offset + length >= file.size ? bytes.length : endOfLines(bytes, encoding);
      if (end > 0) return bytes.subarray(0, end);
      // After a power cut a file can end in zeros.
      if (bytes.at(-1) === 0 && bytes.subarray(-64).every((byte) => byte === 0)) return bytes;
    }
    throw new InputError(
      `${lineOf(file, line)} is longer than ${FILE_LIMITS.headerBytes} bytes`,
      `Check that ${quote(file.name)} is a table of numbers`,
    );
  };
  return {
    place: (line) => lineOf(file, line),
    async *chunks(from) {
      let { line, skip } = from;
      for (let offset = Math.max(from.offset, encoding.skip); offset < file.size; skip = 0) {
        const bytes = await wholeLines(offset, line);
        const text = decodeText(bytes, encoding);
        const lines = splitLines(text.includes('\0') ? text.replaceAll('\0', '') : text);
        const unterminated = lines[lines.length - 1] !== '';
        if (!unterminated) lines.pop();
        const at = { offset, line, skip };
        offset += bytes.length;
        line += lines.length;
        yield { at, lines: skip > 0 ? lines.slice(skip) : lines, share: offset / file.size, unterminated };
      }
    },
  };
}
