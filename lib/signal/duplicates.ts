import { frameLength } from './frame';
import type { IncomingFrame } from './payload';

const REMEMBERED = 32;
/** Stands for a missing sample, which JSON turns from NaN into null. */
const MISSING = Math.PI;

/** Recognises a frame that a transport such as MQTT or UDP has delivered twice, or after those that follow it. */
export class DuplicateFilter {
  private recent: { start: number; end: number; print: string }[] = [];
  private firstStart?: number;

  /** Why the frame should be dropped, if it should. Otherwise it is remembered. */
  refuses(frame: IncomingFrame, complete: boolean): 'repeated' | 'late' | undefined {
    const { start } = frame;
    const { recent } = this;
    if (start === undefined || frameLength(frame) === 0) return undefined;
    const end = start + frameLength(frame);
    const print = fingerprint(frame, complete);
    // The opening frame once more, after others or after the end, is a replay of the stream.
    const replay = start === this.firstStart && (complete || recent.length > 1);
    if (!replay && recent.some((other) => other.start === start && other.print === print)) return 'repeated';
    if (!complete && recent.some((other, k) => k > 0 && recent[k - 1].end <= start && end <= other.start))
      return 'late';
    if (start < (recent.at(-1)?.end ?? Infinity)) {
      this.recent = [];
      this.firstStart = start;
    }
    if (this.recent.push({ start, end, print }) > REMEMBERED) this.recent.shift();
    return undefined;
  }
}

function fingerprint({ fs, channels }: IncomingFrame, complete: boolean): string {
  return `${fs} ${complete} ${channels.map(({ name, data }) => `${name} ${data.length} ${checksum(data)}`).join()}`;
}

/** Fletcher's two sums, of which the second depends on the order. */
function checksum(data: Float64Array): number {
  let total = 0;
  let ordered = 0;
  for (let i = 0; i < data.length; i++) {
    total += Number.isNaN(data[i]) ? MISSING : data[i];
    ordered += total;
  }
  return ordered + Math.SQRT2 * total;
}
