import { InputError, quote } from '../../signal/errors';
import type { Bytes } from '../bytes';
import { VALUES_PER_RUN } from '../contents';
import type { Header, SignalSpec } from './header';
import { SAMPLE_FORMATS, type SampleFormat, samplesIn, unpack } from './sample-formats';

const MOST_SAMPLES_IN_A_FRAME = 2 ** 18;

interface SignalFile {
  bytes: Bytes;
  format: SampleFormat;
  offset: number;
  /** Samples in a frame, of all its signals. */
  width: number;
  frames: number;
}

interface StoredSignal extends SignalSpec {
  /** Its file, and the place of its first sample in each frame. */
  stored?: { file: SignalFile; place: number };
}

/** The samples that one header describes. */
export interface Segment {
  signals: StoredSignal[];
  /** In frames. */
  length: number;
}

/** Finds a header's signal files, and holds their sizes against it. */
export async function openSegment(header: Header, warnings: string[]): Promise<Segment> {
  const files = new Map<string, SignalFile>();
  const signals: StoredSignal[] = [];
  for (const signal of header.signals) {
    const format = SAMPLE_FORMATS.get(signal.format);
    if (!format || signal.file === '~') {
      signals.push(signal);
      continue;
    }
    const file = files.get(signal.file) ?? (await openFile(header, signal, format));
    files.set(signal.file, file);
    signals.push({ ...signal, stored: { file, place: file.width } });
    file.width += signal.perFrame;
    if (file.format !== format || file.width > MOST_SAMPLES_IN_A_FRAME) {
      const fault = file.format === format ? `frames of over ${MOST_SAMPLES_IN_A_FRAME} samples` : 'two formats';
      throw new InputError(`${quote(header.file.name)} gives ${quote(signal.file)} ${fault}`, 'Correct the header');
    }
  }
  for (const file of files.values()) {
    file.frames = Math.floor(samplesIn(file.format, Math.max(0, file.bytes.size - file.offset)) / file.width);
  }
  const longest = Math.max(0, ...[...files.values()].map(({ frames }) => frames));
  const stated = header.length ?? longest;
  for (const { bytes, frames } of files.values()) {
    const sizes = `it holds ${frames} frames, and the record has ${stated}`;
    if (frames < stated) warnings.push(`${quote(bytes.name)} is cut short: ${sizes}.`);
    // A frame or two can be padding.
    else if (frames > stated + 2) warnings.push(`The end of ${quote(bytes.name)} is not read: ${sizes}.`);
  }
  return { signals, length: Math.min(stated, longest) };
}

async function openFile(header: Header, { file, offset }: SignalSpec, format: SampleFormat): Promise<SignalFile> {
  const bytes = await header.file.beside(file);
  if (bytes) return { bytes, format, offset, width: 0, frames: 0 };
  throw new InputError(
    `The signal file ${quote(file)} of ${quote(header.file.name)} is missing`,
    'Put it beside the header, or upload the two together',
  );
}

/** The stored values of up to `count` frames from frame `from`. */
async function readFrames(
  { bytes, format, offset, width }: SignalFile,
  from: number,
  count: number,
): Promise<Int32Array> {
  const perGroup = format.needs.length;
  const [first, end] = [Math.floor((from * width) / perGroup), Math.ceil(((from + count) * width) / perGroup)];
  const samples = unpack(format, await bytes.read(offset + first * format.bytes, (end - first) * format.bytes));
  const skipped = from * width - first * perGroup;
  return samples.subarray(skipped, skipped + count * width);
}

/** Reads signals of a segment in order of time. An absent signal, and any frame past the end, is missing. */
export class SegmentReader {
  /** The most frames to ask for at once. */
  readonly framesPerRun: number;
  /** For signals stored as differences: the sum of all before a frame. */
  private readonly sums: { frame: number; value: number }[];

  constructor(
    private readonly signals: (StoredSignal | undefined)[],
    private readonly perFrame: number,
    private readonly length: number,
  ) {
    const widths = signals.map((signal) => signal?.stored?.file.width ?? 0);
    this.framesPerRun = Math.ceil(VALUES_PER_RUN / Math.max(signals.length * perFrame, ...widths));
    this.sums = signals.map((signal) => ({ frame: 0, value: signal?.initial ?? 0 }));
  }

  async read(from: number, count: number): Promise<Float64Array[]> {
    const data: Float64Array[] = [];
    let latest: { file: SignalFile; first: number; values: Int32Array } | undefined;
    for (const [s, signal] of this.signals.entries()) {
      data.push(new Float64Array(count * this.perFrame).fill(NaN));
      if (!signal?.stored) continue;
      const { file, place } = signal.stored;
      const first = from + signal.skew;
      const present = Math.min(count, this.length - first, file.frames - first);
      if (present <= 0) continue;
      if (latest?.file !== file || latest.first !== first) {
        latest = { file, first, values: await readFrames(file, first, present) };
      }
      this.pick(latest.values, file.width, place, data[s]);
      if (file.format.differences)
        await this.integrate(s, signal.stored, first, data[s].subarray(0, present * this.perFrame));
      calibrate(data[s], signal, file.format.invalid);
    }
    return data;
  }

  private pick(values: Int32Array, width: number, place: number, target: Float64Array): void {
    const { perFrame } = this;
    for (let at = place, i = 0; at < values.length; at += width) {
      for (let k = 0; k < perFrame; k++) target[i++] = values[at + k];
    }
  }

  private async integrate(
    s: number,
    { file, place }: NonNullable<StoredSignal['stored']>,
    first: number,
    data: Float64Array,
  ): Promise<void> {
    const sum = this.sums[s];
    while (sum.frame < first) {
      const count = Math.min(this.framesPerRun, first - sum.frame);
      const skipped = new Float64Array(count * this.perFrame);
      this.pick(await readFrames(file, sum.frame, count), file.width, place, skipped);
      for (const difference of skipped) sum.value += difference;
      sum.frame += count;
    }
    for (let i = 0; i < data.length; i++) data[i] = sum.value += data[i];
    sum.frame += data.length / this.perFrame;
  }
}

/** Turns stored values into physical ones, in place. */
export function calibrate(
  data: Float64Array,
  { gain, baseline }: { gain: number; baseline: number },
  invalid: number,
): void {
  for (let i = 0; i < data.length; i++) data[i] = data[i] === invalid ? NaN : (data[i] - baseline) / gain;
}
