import { quote } from '../../signal/errors';
import type { Bytes } from '../bytes';
import { type Annotation, type Contents, type RecordedChannel, type Run, checkCount } from '../contents';
import { type Encoding, codePageNamed } from '../encoding';
import type { ReaderOptions } from '../options';
import { placeRows } from '../timing/rate';
import { type RowMap, lastAtMost } from '../timing/row-map';
import { type Block, type Part, readBlocks } from './blocks';
import type { Dialect } from './cells';
import { NAMED_SEPARATORS } from './dialect';
import { type LineSource, linesOf } from './lines';
import { OWN_DIALECT, ownEvents } from './own';
import { RowReader, takesPlace } from './rows';
import { readSideways } from './sideways';

/** A part, with its place in time and among the recording's channels. */
interface Placed extends Part {
  map: RowMap;
  /** The channel of each signal of its layout; -1 for a column that proved to hold words. */
  channels: number[];
}

/** Any table of samples in text: one reader of general rules, and no list of devices. */
export async function readText(file: Bytes, sniffed: Encoding, options: ReaderOptions): Promise<Contents> {
  const encoding = { ...sniffed, codePage: codePageNamed(options.encoding) };
  const subject = quote(file.name);
  const warnings: string[] = [];
  const sideways = await readSideways(file, encoding, NAMED_SEPARATORS[options.separator]);
  const source = sideways ?? linesOf(file, encoding);
  const { blocks, dialect } = await readBlocks(
    { source, subject, size: file.size, separator: sideways && 'tab' },
    options,
    warnings,
  );

  const channels: RecordedChannel[] = [];
  const annotations: Annotation[] = dialect === OWN_DIALECT ? await ownEvents(file, blocks[0].parts[0].fs) : [];
  const placed: Placed[] = [];
  let [start, end] = [0, 0];
  for (const [b, block] of blocks.entries()) {
    start = b === 0 ? 0 : startOf(block, blocks[b - 1], start, end, warnings);
    if (b > 0) annotations.push({ time: start, label: `block ${b + 1}` });
    for (const part of block.parts) {
      const map = placeRows(part.evidence, Math.ceil(start * part.fs - 1e-6), warnings);
      placed.push({ ...part, map, channels: enrol(part, channels) });
      checkCount(channels.length, 'channels', subject);
      for (const { row, label } of part.notes) annotations.push({ time: map.indexOf(row) / part.fs, label });
      checkCount(annotations.length, 'annotations', subject);
      end = Math.max(end, part.rows === 0 ? 0 : (map.indexOf(part.rows - 1) + 1) / part.fs);
    }
  }
  const garbled = channels.find(({ name, unit }) => /[\xa1-\xff]{3}|\ufffd/.test(`${name} ${unit}`));
  if (garbled && !options.encoding) {
    warnings.push(`The name ${quote(garbled.name)} in ${subject} may be garbled; if so, set Code page (encoding).`);
  }
  const share = placed[placed.length - 1].stoppedAt;
  return {
    format: 'text',
    channels,
    duration: end / (share ?? 1),
    estimated: share !== undefined,
    annotations,
    warnings,
    async *read(chosen, from) {
      for (const part of placed) {
        const signals = chosen.map((c) => part.channels.indexOf(c));
        if (signals.some((k) => k >= 0)) yield* readPart(source, dialect, part, signals, from);
      }
    },
  };
}

/** Blocks share a channel where its name, unit and rate are the same. */
function enrol({ layout, fs, wordy }: Part, channels: RecordedChannel[]): number[] {
  const taken: number[] = [];

  for (const [k, { name, unit, alias, counter }] of layout.signals.entries()) {
    const known = channels.findIndex(
      (other, c) => other.fs === fs && !taken.includes(c) && other.name === name && other.unit === unit,
    );
    taken.push(wordy[k] ? -1 : known >= 0 ? known : channels.push({ name, unit, alias, fs, auxiliary: counter }) - 1);
  }
  return taken;
}

/** When a later block begins: by its times if they go on from those before, or else by the clock in its header. */
function startOf(block: Block, before: Block, beforeStart: number, beforeEnd: number, warnings: string[]): number {
  const [now, then] = [block, before].map(({ parts: [{ evidence, fs }] }) => {
    const timing = evidence.column?.timing;
    return timing && { first: timing.first / timing.step / fs, timing, fs };
  });
  if (now && then && now.timing.first > then.timing.last) {
    const steps = Math.round((now.timing.first - then.timing.last) / then.timing.step);
    return beforeEnd + Math.max(0, steps - 1) / then.fs;
  }
  const later = (block.began ?? NaN) - (before.began ?? NaN) + (now?.first ?? 0) - (then?.first ?? 0);
  if (beforeStart + later >= beforeEnd)
    return Math.round((beforeStart + later) * block.parts[0].fs) / block.parts[0].fs;
  warnings.push(`${block.place} begins another block at an unknown time; it is played straight after the one before.`);
  return beforeEnd;
}

/** `signals` are positions in the part's layout; -1 gives missing samples. */
async function* readPart(
  source: LineSource,
  dialect: Dialect,
  part: Placed,
  signals: number[],
  from: number,
): AsyncGenerator<Run> {
  const { checkpoints, map, rows } = part;
  const wanted = map.rowAt(from);
  if (wanted >= rows) return;
  const checkpoint = lastAtMost(checkpoints.rows, wanted);
  const reader = new RowReader(dialect, part.layout);
  let row = checkpoints.rows[checkpoint];
  for await (const { lines } of source.chunks(checkpoints.positions[checkpoint])) {
    const data = signals.map(() => new Float64Array(lines.length));
    let count = 0;
    for (let i = 0; i < lines.length && row + count < rows; i++) {
      if (!takesPlace(reader.read(lines[i]))) continue;
      for (let k = 0; k < signals.length; k++) data[k][count] = signals[k] < 0 ? NaN : reader.values[signals[k]];
      count++;
    }
    yield* map.runs(
      row,
      data.map((samples) => samples.subarray(0, count)),
    );
    row += count;
    if (row >= rows) return;
  }
}
