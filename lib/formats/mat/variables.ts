import { InputError, quote } from '../../signal/errors';
import type { Bytes } from '../bytes';
import { FILE_LIMITS } from '../contents';
import { Cursor, type Extent } from './cursor';

export interface NumberType {
  bytes: number;
  /** What PhysioNet stores for an invalid sample. */
  lowest: number;
  get(view: DataView, at: number, littleEndian: boolean): number;
}

/** A real, two-dimensional array of numbers or characters, stored column by column. */
export interface Matrix {
  name: string;
  rows: number;
  columns: number;
  text: boolean;
  type: NumberType;
  littleEndian: boolean;
  extent: Extent;
  /** Where its values begin within the extent. */
  offset: number;
}

export interface Variables {
  format: string;
  matrices: Matrix[];
  /** Names of structs, cells, and sparse, complex or many-dimensional arrays. */
  others: string[];
  /** The file ends within a variable. */
  cut: boolean;
}

const INT8: NumberType = { bytes: 1, lowest: -128, get: (view, at) => view.getInt8(at) };
const UINT8: NumberType = { bytes: 1, lowest: 0, get: (view, at) => view.getUint8(at) };
const INT16: NumberType = { bytes: 2, lowest: -(2 ** 15), get: (view, at, little) => view.getInt16(at, little) };
const UINT16: NumberType = { bytes: 2, lowest: NaN, get: (view, at, little) => view.getUint16(at, little) };
const INT32: NumberType = { bytes: 4, lowest: -(2 ** 31), get: (view, at, little) => view.getInt32(at, little) };
const UINT32: NumberType = { bytes: 4, lowest: NaN, get: (view, at, little) => view.getUint32(at, little) };
const SINGLE: NumberType = { bytes: 4, lowest: NaN, get: (view, at, little) => view.getFloat32(at, little) };
const DOUBLE: NumberType = { bytes: 8, lowest: NaN, get: (view, at, little) => view.getFloat64(at, little) };
const INT64: NumberType = { bytes: 8, lowest: NaN, get: (view, at, little) => Number(view.getBigInt64(at, little)) };
const UINT64: NumberType = { bytes: 8, lowest: NaN, get: (view, at, little) => Number(view.getBigUint64(at, little)) };

/** The codes are those of MathWorks' "MAT-File Format". */
const V4_TYPES = [DOUBLE, SINGLE, INT32, INT16, UINT16, UINT8];
const V5_TYPES: Record<number, NumberType | undefined> = {
  ...{ 1: INT8, 2: UINT8, 3: INT16, 4: UINT16, 5: INT32, 6: UINT32, 7: SINGLE, 9: DOUBLE, 12: INT64, 13: UINT64 },
  ...{ 16: UINT8, 17: UINT16, 18: UINT32 },
};
const V4_HEADER_BYTES = 20;
const V5_HEADER_BYTES = 128;
const [MATRIX, COMPRESSED] = [14, 15];
const [CHARACTER_CLASS, FIRST_NUMERIC_CLASS, LAST_NUMERIC_CLASS] = [4, 6, 15];
const COMPLEX_FLAG = 0x800;
const LONGEST_NAME = 256;
/** Holds a variable's flags, dimensions and name. */
const DESCRIPTION_BYTES = 1024;

export const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const isV5 = (head: Buffer): boolean =>
  ['\0\x01IM', '\x01\0MI'].includes(head.toString('latin1', 124, V5_HEADER_BYTES));

/** A variable, and where the next begins. `matrix` is absent if it is of another kind. */
type Found = { name: string; matrix?: Matrix; end: number } | undefined;

function v4Header(bytes: Buffer): { littleEndian: boolean; words: number[] } | undefined {
  if (bytes.length < V4_HEADER_BYTES) return undefined;
  for (const littleEndian of [true, false]) {
    const words = [0, 4, 8, 12, 16].map((at) => viewOf(bytes).getUint32(at, littleEndian));
    const [code, , , complex, nameBytes] = words;
    const kind = code - (littleEndian ? 0 : 1000);
    const known = kind >= 0 && kind < 10 * V4_TYPES.length && kind % 10 <= 2;
    const name = bytes.toString('latin1', V4_HEADER_BYTES, V4_HEADER_BYTES + Math.min(nameBytes, LONGEST_NAME));
    if (known && complex <= 1 && /^\w+.$/s.test(name) && name.endsWith('\0')) return { littleEndian, words };
  }
  return undefined;
}

export function looksLikeMat(head: Buffer): boolean {
  return isV5(head) || v4Header(head) !== undefined;
}

async function v4Variable(file: Bytes, start: number): Promise<Found> {
  const bytes = await file.read(start, V4_HEADER_BYTES + LONGEST_NAME);
  const header = v4Header(bytes);
  if (!header) return undefined;
  const { littleEndian, words } = header;
  const [code, rows, columns, complex, nameBytes] = words;
  const type = V4_TYPES[Math.floor((code % 1000) / 10)];
  const offset = V4_HEADER_BYTES + nameBytes;
  const name = bytes.toString('latin1', V4_HEADER_BYTES, offset - 1);
  const end = start + offset + rows * columns * type.bytes * (1 + complex);
  if (complex || code % 10 === 2) return { name, end };
  const extent = { file, start, end, compressed: false };
  return { name, end, matrix: { name, rows, columns, text: code % 10 === 1, type, littleEndian, extent, offset } };
}

async function v5Variable(file: Bytes, start: number, littleEndian: boolean): Promise<Found> {
  const tag = await file.read(start, 8);
  if (tag.length < 8) return undefined;
  const compressed = viewOf(tag).getUint32(0, littleEndian) === COMPRESSED;
  const end = start + 8 + viewOf(tag).getUint32(4, littleEndian);
  const extent = { file, start: compressed ? start + 8 : start, end, compressed };
  const cursor = new Cursor(extent);
  const bytes = await cursor.read(DESCRIPTION_BYTES).finally(() => cursor.close());
  const word = (at: number): number => (at + 4 <= bytes.length ? viewOf(bytes).getUint32(at, littleEndian) : NaN);
  /** Up to four bytes of data share a word with their tag. */
  const element = (at: number): { code: number; size: number; data: number; next: number } =>
    word(at) >>> 16
      ? { code: word(at) & 0xffff, size: word(at) >>> 16, data: at + 4, next: at + 8 }
      : { code: word(at), size: word(at + 4), data: at + 8, next: at + 8 + 8 * Math.ceil(word(at + 4) / 8) };
  if (word(0) !== MATRIX) return undefined;
  const flags = element(8);
  const shape = element(flags.next);
  const label = element(shape.next);
  const kind = word(flags.data) & 0xff;
  // An object, such as a table or a string, has its name where the others have their dimensions.
  const named = kind > LAST_NUMERIC_CLASS + 1 ? shape : label;
  const name = bytes.toString('latin1', named.data || 0, (named.data || 0) + Math.min(named.size || 0, LONGEST_NAME));
  const text = kind === CHARACTER_CLASS;
  const plain = text || (kind >= FIRST_NUMERIC_CLASS && kind <= LAST_NUMERIC_CLASS);
  if (!plain || word(flags.data) & COMPLEX_FLAG || shape.size !== 8 || name === '') return { name, end };
  const [rows, columns] = [word(shape.data), word(shape.data + 4)];
  const values = element(label.next);
  const type = V5_TYPES[values.code];
  if (!type || values.size !== rows * columns * type.bytes) return text ? { name, end } : undefined;
  return { name, end, matrix: { name, rows, columns, text, type, littleEndian, extent, offset: values.data } };
}

export async function listVariables(file: Bytes): Promise<Variables> {
  const head = await file.read(0, V5_HEADER_BYTES);
  const v5 = isV5(head);
  const variables: Variables = { format: v5 ? 'MATLAB 5' : 'MATLAB 4', matrices: [], others: [], cut: false };
  for (let at = v5 ? V5_HEADER_BYTES : 0, count = 1; at < file.size; count++) {
    if (count > FILE_LIMITS.channels) {
      throw new InputError(`${quote(file.name)} has over ${FILE_LIMITS.channels} variables`, 'Save only the signals');
    }
    const found = v5 ? await v5Variable(file, at, head.toString('latin1', 126) === 'IM') : await v4Variable(file, at);
    if (!found) throw new InputError(`${quote(file.name)} is damaged or cut short at byte ${at}`, 'Get the file again');
    if (found.matrix) variables.matrices.push(found.matrix);
    else if (found.name) variables.others.push(found.name);
    at = found.end;
    variables.cut = at > file.size;
  }
  return variables;
}
