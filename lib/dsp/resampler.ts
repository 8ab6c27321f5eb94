import { SampleQueue } from '../signal/sample-queue';
import { sum } from './statistics';

/** The kernel reaches this many samples of the lower rate to each side. */
const REACH = 24;
/** With the reach above: flat to 0.4 of the lower rate, and 80 dB down from half of it. */
const CUTOFF = 0.45;
const KAISER_BETA = 7.9;
const PHASES_PER_LOW_RATE_SAMPLE = 256;
/** Forgives rounding when a time falls on a sample. */
const SLACK = 1e-6;

function besselI0(x: number): number {
  let total = 1;
  for (let k = 1, term = 1; term > 1e-12 * total; k++) total += term *= (x / (2 * k)) ** 2;
  return total;
}

function kernel(t: number): number {
  if (Math.abs(t) >= REACH) return 0;
  const angle = 2 * Math.PI * CUTOFF * t;
  return (t === 0 ? 1 : Math.sin(angle) / angle) * besselI0(KAISER_BETA * Math.sqrt(1 - (t / REACH) ** 2));
}

/** A bank of Kaiser-windowed sinc filters, one for each fraction of an input sample; channels can share it. */
export class PolyphaseBank {
  /** Input samples for each output sample. */
  readonly step: number;
  /** Input samples to each side. */
  readonly reach: number;
  private readonly phases: Float64Array[];

  constructor(fromRate: number, toRate: number) {
    this.step = fromRate / toRate;
    const stretch = Math.max(1, this.step);
    this.reach = Math.ceil(REACH * stretch);
    const count = Math.ceil(PHASES_PER_LOW_RATE_SAMPLE / stretch);
    this.phases = Array.from({ length: count + 1 }, (_, phase) => {
      const taps = new Float64Array(2 * this.reach).map((_t, k) =>
        kernel((k + 1 - this.reach - phase / count) / stretch),
      );
      // Each phase passes a constant exactly, or an offset would come out as ripple.
      const gain = sum(taps);
      return taps.map((tap) => tap / gain);
    });
  }

  /** Index of the first output sample at or after input sample `index`. */
  outputIndex(index: number): number {
    return Math.ceil(index / this.step - SLACK) + 0;
  }

  /** The signal at the fractional position `at` of `x`. Between two phases it interpolates, so any ratio works. */
  valueAt(x: Float64Array, at: number): number {
    const whole = Math.floor(at);
    const position = (at - whole) * (this.phases.length - 1);
    const phase = Math.floor(position);
    const first = whole + 1 - this.reach;
    const below = weigh(this.phases[phase], x, first);
    return position === phase ? below : below + (position - phase) * (weigh(this.phases[phase + 1], x, first) - below);
  }
}

function weigh(taps: Float64Array, x: Float64Array, first: number): number {
  let total = 0;
  for (let k = 0; k < taps.length; k++) total += taps[k] * x[first + k];
  return total;
}

/** Changes the rate of finite samples. Output sample m lies at time m / toRate, so there is no shift. */
export class Resampler {
  /** Index of the next output sample. */
  next: number;
  private readonly held: SampleQueue;

  /** `start` is the index of the first input sample. */
  constructor(
    private readonly bank: PolyphaseBank,
    private readonly start = 0,
  ) {
    this.next = bank.outputIndex(start);
    this.held = new SampleQueue(start - bank.reach - 1);
  }

  push(samples: Float64Array): Float64Array {
    const { held, bank } = this;
    if (samples.length === 0) return samples;
    if (held.end < this.start) held.extend(bank.reach + 1, samples[0]);
    held.push(samples);
    return this.emit(held.end - bank.reach - 1);
  }

  flush(): Float64Array {
    const { held, bank } = this;
    const { end } = held;
    if (end < this.start) return new Float64Array(0);
    held.extend(bank.reach + 1, held.at(end - 1));
    return this.emit(end);
  }

  private emit(inputEnd: number): Float64Array {
    const { held, bank } = this;
    const x = held.view();
    const output = new Float64Array(Math.max(0, bank.outputIndex(inputEnd) - this.next));
    for (let i = 0; i < output.length; i++) output[i] = bank.valueAt(x, (this.next + i) * bank.step - held.start);
    this.next += output.length;
    held.dropBefore(Math.floor(this.next * bank.step) - bank.reach);
    return output;
  }
}
