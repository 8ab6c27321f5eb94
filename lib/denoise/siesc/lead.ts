import { GapFlags } from '../../detect/landmarks/gap-flags';
import { median } from '../../dsp/statistics';
import type { Samples } from '../../signal/gap-bridge';
import { SampleQueue } from '../../signal/sample-queue';
import type { RateBridge } from './rate-bridge';
import { Smoother } from './smoother';

/** Moving averages that pass less than about 4 Hz, and less than about 0.4 Hz. */
const SLOW_SECONDS = [0.07, 0.09, 0.11];
const BASELINE_SECONDS = [0.75, 1, 1.25];
/** How much of the past stays, for the windows of beats; before the stream's start it is flat. */
const PAST_SECONDS = 1.5;
const SLOW_BANDWIDTH_HZ = 3;
/** Before the start and in gaps, the signal rests at its median over this long. */
const RESTING_SECONDS = 0.2;
const POWER_MEMORY_SECONDS = 8;
const DENSITY_MEMORY = 0.85;

/**
 * One channel at the model's rate, in three parts: the baseline, a slow band, and the brisk rest in which beats are
 * modelled. The slow band holds most of the P and T waves and next to no EMG, so it needs no model.
 */
export class Lead {
  /** The input without the offset that it starts with. */
  readonly signal: SampleQueue;
  readonly missing: SampleQueue;
  /** The brisk part of the ECG, added up beat by beat. */
  readonly beats: SampleQueue;
  private readonly input: SampleQueue;
  private readonly gaps: GapFlags;
  private readonly slow: Smoother;
  private readonly baseline: Smoother;
  private readonly estimate: SampleQueue;
  private readonly past: number;
  private readonly resting: number;
  private offset = 0;
  private emgDensity?: number;
  private slowPower = 0;
  private measured = 0;
  /** How much of each slow part counts as ECG where the estimate ends. */
  private gains?: { slow: number; baseline: number };
  private emitted = 0;

  constructor(private readonly bridge: RateBridge) {
    const { rate, reach, factor } = bridge;
    this.past = Math.ceil(PAST_SECONDS * rate);
    this.gaps = new GapFlags(rate * factor);
    this.resting = Math.round(RESTING_SECONDS * rate);
    this.input = new SampleQueue(-reach * factor);
    [this.signal, this.missing] = [0, 1].map((value) => {
      const queue = new SampleQueue(-this.past);
      queue.extend(this.past, value);
      return queue;
    });
    this.beats = new SampleQueue(-this.past);
    this.estimate = new SampleQueue(-reach);
    this.slow = new Smoother(SLOW_SECONDS, rate, -this.past);
    this.slow.push(this.signal.view());
    this.baseline = new Smoother(BASELINE_SECONDS, rate, 0);
  }

  /** Model samples that could be had from the input so far. */
  get available(): number {
    return Math.floor(this.input.end / this.bridge.factor) - this.bridge.reach;
  }

  /** How far the estimate can be final, as far as this lead's filters go. */
  get ready(): number {
    return this.baseline.output.end;
  }

  push(samples: Samples): void {
    const { data } = samples;
    if (this.input.end < 0) this.input.extend(-this.input.end, data[0]);
    this.input.push(data);
    this.gaps.push(samples);
  }

  /** Goes on at the last value, as if in a gap. */
  pad(count: number): void {
    this.input.extend(count, this.input.at(this.input.end - 1));
    this.gaps.flags.extend(count, 1);
  }

  /** Makes the next `count` model samples, and returns them. */
  advance(count: number): Samples {
    const { factor, reach } = this.bridge;
    const from = this.signal.end;
    const data = this.signal.extend(count);
    this.bridge.down(this.input.view((from - reach) * factor), data);
    if (from === 0) this.offset = median(data.subarray(0, this.resting));
    const { offset } = this;
    for (let i = 0; i < count; i++) data[i] -= offset;
    const flags = this.gaps.flags.view(from * factor, (from + count) * factor);
    const missing = flags.includes(1) ? new Uint8Array(count) : undefined;
    for (let i = 0; missing && i < flags.length; i++) missing[Math.floor(i / factor)] |= flags[i];
    this.missing.extend(count).set(missing ?? []);
    if (missing) this.restInGaps(from, data, missing);
    this.gaps.flags.dropBefore((from + count) * factor);
    this.beats.extend(this.signal.end - this.beats.end);
    this.slow.push(data);
    this.baseline.push(data);
    this.measureSlowBand();
    return { data, missing };
  }

  /** Writes the brisk part from model sample `from` on. */
  readBrisk(from: number, target: Float64Array): void {
    const signal = this.signal.view(from, from + target.length);
    const slow = this.slow.output.view(from, from + target.length);
    for (let i = 0; i < target.length; i++) target[i] = signal[i] - slow[i];
  }

  /** Takes the EMG's power for each hertz just above the slow band, as it was around one beat. */
  noteEmgDensity(density: number): void {
    this.emgDensity = DENSITY_MEMORY * (this.emgDensity ?? density) + (1 - DENSITY_MEMORY) * density;
  }

  /** Closes the estimate up to model sample `until`. Without a heart, the slow band is left alone. */
  settle(until: number, heart: boolean, withBaseline: boolean): void {
    const { offset } = this;
    const from = this.estimate.end;
    const emgPower = (this.emgDensity ?? Infinity) * SLOW_BANDWIDTH_HZ;
    const last = {
      slow: heart && this.slowPower > emgPower ? 1 - emgPower / this.slowPower : 0,
      baseline: Number(withBaseline),
    };
    const first = this.gains ?? last;
    const beats = this.beats.view(from, until);
    const slow = this.slow.output.view(from, until);
    const baseline = this.baseline.output.view(from, until);
    const estimate = this.estimate.extend(until - from);
    const slowSlope = (last.slow - first.slow) / estimate.length;
    const baselineSlope = (last.baseline - first.baseline) / estimate.length;
    for (let i = 0; i < estimate.length; i++) {
      const slowPart = (first.slow + slowSlope * i) * (slow[i] - baseline[i]);
      estimate[i] = beats[i] + slowPart + (first.baseline + baselineSlope * i) * (baseline[i] + offset);
    }
    this.gains = last;
  }

  /** Drops what is not needed once the estimate is closed up to model sample `until`. */
  forget(until: number): void {
    const { factor, reach } = this.bridge;
    for (const queue of [this.signal, this.missing, this.beats, this.slow.output]) queue.dropBefore(until - this.past);
    this.baseline.output.dropBefore(until);
    this.estimate.dropBefore(until - 2 * reach);
    this.input.dropBefore((until - reach) * factor);
  }

  /** The input and its estimated ECG, as far as both are final but not beyond sample `limit`. */
  emit(limit: number, cleaned: SampleQueue, ecg: SampleQueue): void {
    const { factor, reach } = this.bridge;
    const until = Math.min(limit, (this.estimate.end - reach) * factor);
    if (until <= this.emitted) return;
    const estimate = ecg.extend(until - this.emitted);
    this.bridge.up(this.estimate.view(this.emitted / factor - reach), estimate);
    const input = this.input.view(this.emitted, until);
    const output = cleaned.extend(input.length);
    for (let i = 0; i < input.length; i++) output[i] = input[i] - estimate[i];
    this.emitted = until;
  }

  /** A gap holds the last sample, which may be a spike; as a level, it would bend the baseline on both sides. */
  private restInGaps(from: number, data: Float64Array, missing: Uint8Array): void {
    for (let i = 0, at = from; i < data.length; i++, at++) {
      if (!missing[i]) continue;
      data[i] = this.missing.at(at - 1) ? this.signal.at(at - 1) : median(this.signal.view(at - this.resting, at));
    }
  }

  private measureSlowBand(): void {
    const { measured, ready: until } = this;
    if (until <= measured) return;
    const slow = this.slow.output.view(measured, until);
    const baseline = this.baseline.output.view(measured, until);
    let energy = 0;
    for (let i = 0; i < slow.length; i++) energy += (slow[i] - baseline[i]) * (slow[i] - baseline[i]);
    this.slowPower +=
      (energy - slow.length * this.slowPower) / Math.min(until, POWER_MEMORY_SECONDS * this.bridge.rate);
    this.measured = until;
  }
}
