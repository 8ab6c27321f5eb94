import { type Biquad, IirFilter, notch } from '../../dsp/iir';
import type { Samples } from '../../signal/gap-bridge';
import { SampleQueue } from '../../signal/sample-queue';

/** Every recording is brought to this rate, so that all later work is cheap and the same at any input rate. */
export const RATE = 120;

const CUTOFF_HZ = 46;
const REACH_SECONDS = 0.025;
const TIMING_STEPS_PER_SECOND = 32000;
const NOTCH_WIDTH_HZ = 6;
const NYQUIST_POLE = 0.8;
/** Across a shorter gap the held value is close enough to the truth. */
const LONG_GAP_SECONDS = 0.05;

/** One row of taps for each fraction of an input sample: a short sinc under a Hann window. */
function lowPassTaps(fs: number, reach: number, phases: number): Float64Array {
  const taps = new Float64Array(2 * reach * phases);
  for (let phase = 0; phase < phases; phase++) {
    const row = taps.subarray(2 * reach * phase, 2 * reach * (phase + 1));
    let total = 0;
    for (let k = 0; k < row.length; k++) {
      const t = (k - reach + 1 - phase / phases) / fs;
      const angle = 2 * Math.PI * Math.min(CUTOFF_HZ, fs / 2) * t;
      const window = Math.cos((Math.PI / 2) * Math.min(1, Math.abs(t) / REACH_SECONDS)) ** 2;
      total += row[k] = window * (angle === 0 ? 1 : Math.sin(angle) / angle);
    }
    for (let k = 0; k < row.length; k++) row[k] /= total;
  }
  return taps;
}

function weightedSum(taps: Float64Array, row: number, x: Float64Array, first: number, width: number): number {
  let even = 0;
  let odd = 0;
  for (let i = first, k = row, end = (row + width) | 0; k < end; i = (i + 2) | 0, k = (k + 2) | 0) {
    even += taps[k] * x[i];
    odd += taps[(k + 1) | 0] * x[(i + 1) | 0];
  }
  return even + odd;
}

/** The first row of taps is symmetric, which halves its work. */
function symmetricSum(taps: Float64Array, x: Float64Array, first: number, reach: number): number {
  const middle = (reach - 1) | 0;
  let total = taps[middle] * x[(first + middle) | 0];
  for (let k = 0, j = (first + 2 * middle) | 0; k < middle; k++, j = (j - 1) | 0) {
    total += taps[k] * (x[(first + k) | 0] + x[j]);
  }
  return total;
}

/** Notches at both mains frequencies, or where a slow input rate has folded them to. */
function mainsNotches(fs: number): Biquad[] {
  const gain = (1 + NYQUIST_POLE) / 2;
  return [50, 60].map((mains) => {
    const hertz = Math.min(mains, Math.abs(fs - mains));
    return hertz === RATE / 2
      ? { b0: gain, b1: gain, b2: 0, a1: NYQUIST_POLE, a2: 0 }
      : notch(Math.max(hertz, NOTCH_WIDTH_HZ), NOTCH_WIDTH_HZ, RATE);
  });
}

/** Brings a signal to `RATE`, without its offset, its hum, or the step that ends a gap. */
export class WorkingRate {
  private readonly reach: number;
  private readonly phases: number;
  private readonly taps: Float64Array;
  private readonly notches: IirFilter;
  private readonly input: SampleQueue;
  private output = new Float64Array(0);
  private produced = 0;
  private offset = NaN;
  private held = 0;
  private missingRun = 0;

  constructor(private readonly fs: number) {
    this.reach = Math.ceil(REACH_SECONDS * fs);
    this.phases = fs % RATE === 0 ? 1 : Math.ceil(TIMING_STEPS_PER_SECOND / fs);
    this.taps = lowPassTaps(fs, this.reach, this.phases);
    this.notches = new IirFilter(mainsNotches(fs));
    this.input = new SampleQueue(-this.reach);
    this.input.extend(this.reach);
  }

  /** The result is valid until the next call. */
  push({ data, missing }: Samples): Float64Array {
    if (Number.isNaN(this.offset)) this.offset = data[0];
    const target = this.input.extend(data.length);
    if (missing || this.missingRun > 0) this.closeGaps(data, missing, target);
    else for (let i = 0, { offset } = this; i < data.length; i++) target[i] = data[i] - offset;
    this.held = target[data.length - 1];
    return this.convert();
  }

  /** Goes on with the last value. */
  pad(seconds: number): Float64Array {
    this.input.extend(Math.ceil(seconds * this.fs), this.held);
    return this.convert();
  }

  private closeGaps(data: Float64Array, missing: Uint8Array | undefined, target: Float64Array): void {
    for (let i = 0; i < data.length; i++) {
      if (missing?.[i]) this.missingRun++;
      else {
        if (this.missingRun > LONG_GAP_SECONDS * this.fs) this.offset = data[i] - this.held;
        this.missingRun = 0;
        this.held = data[i] - this.offset;
      }
      target[i] = this.held;
    }
  }

  private convert(): Float64Array {
    const { input, taps, reach, phases } = this;
    const stride = this.fs / RATE;
    const rounding = 0.5 / phases;
    const most = Math.ceil((input.length * RATE) / this.fs) + 1;
    if (this.output.length < most) this.output = new Float64Array(most);
    const { output } = this;
    const x = input.view();
    const width = (2 * reach) | 0;
    const origin = input.start + reach - 1;
    const { produced } = this;
    let count = 0;
    for (; ; count++) {
      const position = (produced + count) * stride + rounding - origin;
      const first = position | 0;
      if (first + width > x.length) {
        input.dropBefore(input.start + first);
        break;
      }
      const phase = ((position - first) * phases) | 0;
      output[count] =
        phase === 0 ? symmetricSum(taps, x, first, reach) : weightedSum(taps, Math.imul(phase, width), x, first, width);
    }
    this.produced += count;
    const result = output.subarray(0, count);
    return this.notches.process(result, result);
  }
}
