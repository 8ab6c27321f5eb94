// A WFDB record in format 32, as in the manual pages header(5), signal(5) and annot(5).
import type { SignalEvent } from '../../signal/frame';
import { oneLine } from '../csv-cells';
import { WRITER } from '../own-recordings';
import { ANNOTATION_SYMBOLS } from '../wfdb/annotations';
import { Appender, type Edit, type Encoder, type FileFormat, type Heading } from './format';
import { clockFields, eventBytes, eventText } from './format';
import { tidy } from './ranging';

const MISSING = -(2 ** 31);
const [NORMAL_BEAT, NOTE, SKIP, AUX] = [1, 22, 59, 63];
const LONGEST_INTERVAL = 1023;
const END_MARK = Buffer.alloc(2);
/** Holds the samples for a moment while they change their gain. */
const SPARE = '.new.dat';

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(2 * values.length);
  values.forEach((value, k) => bytes.writeUInt16LE(value & 0xffff, 2 * k));
  return bytes;
}

/** An event's annotation code, and the text to keep beside it. */
function classify(event: SignalEvent): [code: number, text: string] {
  const { type, label = '', note = '' } = event;
  const code = String(label).length === 1 ? ANNOTATION_SYMBOLS.indexOf(label) : 0;
  if (code > 0 && (type === 'annotation' || type === 'beat')) return [code, String(note)];
  // Like WFDB's own detectors, which call every beat normal.
  if (type === 'beat') return [NORMAL_BEAT, String(label)];
  // A note that begins with ## would be read as a definition.
  return [NOTE, eventText(event).replace(/^##/, ' ##')];
}

class WfdbEncoder implements Encoder {
  private readonly samples = new Appender('.dat');
  private readonly annotations = new Appender('.atr');
  private readonly firsts: Int32Array;
  private readonly checksums: Int16Array;
  private events: SignalEvent[] = [];
  private length = 0;
  private lastTick = 0;
  private headerSize = 0;

  constructor(private readonly heading: Heading) {
    this.firsts = new Int32Array(heading.channels.length);
    this.checksums = new Int16Array(heading.channels.length);
  }

  add(data: Float64Array[], events: SignalEvent[]): void {
    const view = new DataView(new ArrayBuffer(4 * data.length * data[0].length));
    data.forEach((values, c) => {
      const { step } = this.heading.scales[c];
      for (let i = 0; i < values.length; i++) {
        const stored = Number.isNaN(values[i]) ? MISSING : Math.round(values[i] / step);
        view.setInt32(4 * (i * data.length + c), stored, true);
        this.checksums[c] += stored;
        if (this.length + i === 0) this.firsts[c] = stored;
      }
    });
    this.length += data[0].length;
    this.samples.add(Buffer.from(view.buffer));
    if (events.length > 0) this.events = this.events.concat(events);
  }

  edits(stem: string, replacing: boolean): Edit[] {
    const samples = this.samples.take();
    const events = this.events.splice(0).sort((a, b) => a.at - b.at);
    for (const event of events) this.annotate(event);
    const annotations = events.length > 0 ? [this.annotations.take(END_MARK)] : [];
    if (!replacing) {
      return [samples, ...annotations, { kind: 'write', suffix: '.hea', at: 0, bytes: this.header(stem, '.dat') }];
    }
    // Two files cannot change at once, so the header points elsewhere until the samples match its gains again.
    const spareHeader = this.header(stem, SPARE);
    this.headerSize = 0;
    return [
      { ...samples, suffix: SPARE },
      { kind: 'replace', suffix: '.hea', bytes: spareHeader },
      { ...samples, kind: 'replace' },
      { kind: 'replace', suffix: '.hea', bytes: this.header(stem, '.dat') },
      { kind: 'remove', suffix: SPARE },
      ...annotations.map((edit): Edit => ({ ...edit, kind: 'replace' })),
    ];
  }

  private annotate(event: SignalEvent): void {
    const [code, text] = classify(event);
    const tick = Math.max(0, Math.min(Math.round(event.at), this.lastTick + 2 ** 31 - 1));
    const interval = tick - this.lastTick;
    this.lastTick = tick;
    const near = interval >= 0 && interval <= LONGEST_INTERVAL;
    if (!near) this.annotations.add(words(SKIP << 10, interval >> 16, interval));
    this.annotations.add(words((code << 10) | (near ? interval : 0)));
    if (text === '') return;
    const bytes = eventBytes(oneLine(text), this.heading.warn);
    this.annotations.add(Buffer.concat([words((AUX << 10) | bytes.length), bytes, Buffer.alloc(bytes.length % 2)]));
  }

  /** Never shorter than the one before, which it overwrites. */
  private header(stem: string, suffix: string): Buffer {
    const { fs, channels, scales, began } = this.heading;
    const [year, month, day, ...time] = clockFields(began);
    const signals = channels.map(({ name, unit }, c) => {
      // Without a unit WFDB assumes millivolts; NU is its word for none.
      const gain = `${tidy(1 / scales[c].step)}(0)/${oneLine(unit || 'NU')
        .replace(/\s/g, '_')
        .replace(/[µμ]/g, 'u')}`;
      return `${stem}${suffix} 32 ${gain} 32 0 ${this.firsts[c]} ${this.checksums[c]} 0 ${oneLine(name)}`;
    });
    const record = `${stem} ${channels.length} ${fs} ${this.length} ${time.join(':')} ${day}/${month}/${year}`;
    const text = [record, ...signals, `# Recorded by ${WRITER}`].join('\n');
    const padding = ' '.repeat(Math.max(0, this.headerSize - Buffer.byteLength(text) - 1));
    const bytes = Buffer.from(`${text}${padding}\n`);
    this.headerSize = bytes.length;
    return bytes;
  }
}

export const wfdbFormat: FileFormat = {
  suffixes: ['.hea', '.dat', '.atr', SPARE],
  digits: { limit: 2e9, headroom: 256, offsets: false },
  strictNames: true,
  open: (heading) => new WfdbEncoder(heading),
};
