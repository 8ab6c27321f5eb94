import { frameLength } from './frame';
import type { IncomingFrame } from './payload';

const REMEMBERED = 32;
const PROBES = 16;

/** Recognises a frame that a transport such as MQTT has delivered twice. */
export class DuplicateFilter {
  private recent: { start: number; print: number }[] = [];
  private firstStart?: number;

  /** Whether the frame repeats a recent one. If not, it is remembered. */
  repeats(frame: IncomingFrame, complete: boolean): boolean {
    const { start } = frame;
    if (start === undefined || frameLength(frame) === 0) return false;
    const print = fingerprint(frame, complete);
    const seen = this.recent.some((other) => other.start === start && other.print === print);
    // The opening frame once more, after others or after the end, is a replay of the stream.
    const replay = start === this.firstStart && (complete || this.recent.length > 1);
    if (seen && !replay) return true;
    if (start <= (this.recent.at(-1)?.start ?? Infinity)) {
      this.recent = [];
      this.firstStart = start;
    }
    if (this.recent.push({ start, print }) > REMEMBERED) this.recent.shift();
    return false;
  }
}

function fingerprint(frame: IncomingFrame, complete: boolean): number {
  const length = frameLength(frame);
  const stride = Math.ceil(length / PROBES);
  let print = 0;
  const mix = (value: number): void => {
    print = Math.imul(print ^ value, 0x01000193) ^ (print >>> 15);
  };
  const mixNumber = (value: number): void => {
    // JSON turns NaN into null and -0 into 0.
    scratch[0] = Number.isNaN(value) ? Infinity : value + 0;
    mix(scratchBits[0]);
    mix(scratchBits[1]);
  };
  for (const value of [frame.fs, length, Number(complete)]) mixNumber(value);
  for (const { name, data } of frame.channels) {
    for (let i = 0; i < name.length; i++) mix(name.charCodeAt(i));
    for (let i = length - 1; i >= 0; i -= stride) mixNumber(data[i]);
  }
  return print;
}

const scratch = new Float64Array(1);
const scratchBits = new Int32Array(scratch.buffer);
