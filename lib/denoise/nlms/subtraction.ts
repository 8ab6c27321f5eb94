import type { Samples } from '../../signal/gap-bridge';
import type { Canceller } from './cancellers';
import { type Layout, withoutDust } from './references';

/** An estimate this many times larger than the signal's recent swing cannot be noise in it. */
const OVERSHOOT = 4;
/** The learning curve is smoothed in decibels, so that it does not leap with each heartbeat. */
const CURVE_SECONDS = 1;
const LEVEL_SECONDS = 5;
const SWING_SECONDS = 20;

const decibels = (ratio: number): number => (ratio > 0 && ratio < Infinity ? 10 * Math.log10(ratio) : NaN);

/** Takes a canceller's estimate from one signal, holds back an absurd one, and keeps the learning curve. */
export class Subtraction {
  /** The result's recent power in dB; NaN after an interval that had none. */
  errorLevel = NaN;
  private readonly noise: Float64Array;
  private overshot = false;
  private swing = 0;
  private count = 0;
  private inputLevel = NaN;
  private inputSum = 0;
  private inputSquares = 0;
  private inputPower = 0;
  private errorOffset = NaN;
  private errorSum = 0;
  private errorSquares = 0;
  private errorPower = 0;

  constructor(
    readonly canceller: Canceller,
    private readonly layout: Layout,
  ) {
    this.noise = new Float64Array(layout.interval);
  }

  /** How much of the signal's power it has lately taken out, in dB. */
  get removed(): number {
    return decibels(this.inputPower / this.errorPower) || 0;
  }

  /** Cleans `count` samples from index `from`, which lie at position `at` of the interval. */
  clean(signal: Samples, from: number, at: number, count: number, output: Float64Array): void {
    const { noise } = this;
    const { data, missing } = signal;
    this.canceller.estimate(signal, from, at, count, noise);
    if (Number.isNaN(this.inputLevel)) this.inputLevel = this.errorOffset = data[from];
    const { inputLevel, errorOffset } = this;
    // References that keep their offsets may cancel the signal's.
    const allowance = this.layout.centred ? 0 : 2 * Math.abs(inputLevel);
    let { swing, inputSum, inputSquares, errorSum, errorSquares } = this;
    for (let i = 0; i < count; i++) {
      const input = data[from + i] - inputLevel;
      if (Math.abs(input) > swing) swing = Math.abs(input);
      let result = data[from + i];
      if (Math.abs(noise[at + i]) <= OVERSHOOT * swing + allowance) result -= noise[at + i];
      else this.overshot = true;
      output[from + i] = result;
      if (missing !== undefined && missing[from + i] === 1) {
        this.count--;
        continue;
      }
      const error = result - errorOffset;
      inputSum += input;
      inputSquares += input * input;
      errorSum += error;
      errorSquares += error * error;
    }
    this.count += count;
    this.swing = swing;
    this.inputSum = inputSum;
    this.inputSquares = inputSquares;
    this.errorSum = errorSum;
    this.errorSquares = errorSquares;
  }

  endInterval(frozen: boolean): void {
    const { count, layout } = this;
    const seconds = layout.interval / layout.fs;
    this.canceller.endInterval?.();
    if (this.overshot && !frozen) this.canceller.forget();
    const level = decibels(this.errorSquares / count);
    const step = (seconds / (seconds + CURVE_SECONDS)) * (level - this.errorLevel);
    this.errorLevel = Number.isNaN(step) ? level : this.errorLevel + step;
    if (count > 0) {
      const share = seconds / (seconds + LEVEL_SECONDS);
      this.inputLevel = withoutDust(this.inputLevel + (share * this.inputSum) / count);
      this.errorOffset = withoutDust(this.errorOffset + (share * this.errorSum) / count);
      this.inputPower += share * (this.inputSquares / count - this.inputPower);
      this.errorPower += share * (this.errorSquares / count - this.errorPower);
      this.swing *= SWING_SECONDS / (seconds + SWING_SECONDS);
    }
    this.overshot = false;
    this.count = this.inputSum = this.inputSquares = this.errorSum = this.errorSquares = 0;
  }
}
