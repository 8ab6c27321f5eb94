import { IirFilter, butterworth } from '../../dsp/iir';
import { dot } from '../../dsp/statistics';
import type { Samples } from '../../signal/gap-bridge';
import { SampleQueue } from '../../signal/sample-queue';
import type { RateBridge } from './rate-bridge';
import { Smoother } from './smoother';

/** Moving averages that pass less than about 4 Hz, and less than about 0.4 Hz. */
const SLOW_SECONDS = [0.07, 0.09, 0.11];
const BASELINE_SECONDS = [0.75, 1, 1.25];
/** How much of the past stays, for the windows of beats; before the stream's start it is flat. */
const PAST_SECONDS = 1.5;
/** EMG is no denser in the slow band than here. */
const PROBE_HZ = { low: 15, high: 30 };
const SLOW_BANDWIDTH_HZ = 3;
/** The slow band stays as it is while EMG could explain this share of it. */
const SLOW_MARGIN = 0.5;
const POWER_MEMORY_SECONDS = 8;

/**
 * One channel at the model's rate, in three parts: the baseline, a slow band, and the brisk rest in which beats are
 * modelled. The slow band holds most of the P and T waves and next to no EMG, so it needs no model.
 */
export class Lead {
  /** The input without its first value. */
  readonly signal: SampleQueue;
  readonly missing: SampleQueue;
  /** The brisk part of the ECG, added up beat by beat. */
  readonly beats: SampleQueue;
  private readonly input: SampleQueue;
  private readonly inputMissing = new SampleQueue();
  private readonly slow: Smoother;
  private readonly baseline: Smoother;
  private readonly probe: IirFilter;
  private readonly estimate: SampleQueue;
  private readonly past: number;
  private offset = 0;
  private probePower = 0;
  private slowPower = 0;
  private measured = 0;
  private slowGain?: number;
  private emitted = 0;

  constructor(private readonly bridge: RateBridge) {
    const { rate, reach, factor } = bridge;
    this.past = Math.ceil(PAST_SECONDS * rate);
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
    this.probe = new IirFilter([
      ...butterworth('highpass', 4, PROBE_HZ.low, rate),
      ...butterworth('lowpass', 4, PROBE_HZ.high, rate),
    ]);
  }

  /** Model samples that could be had from the input so far. */
  get available(): number {
    return Math.floor(this.input.end / this.bridge.factor) - this.bridge.reach;
  }

  /** How far the estimate can be final, as far as this lead's filters go. */
  get ready(): number {
    return this.baseline.output.end;
  }

  push({ data, missing }: Samples): void {
    if (this.input.end < 0) this.input.extend(-this.input.end, (this.offset = data[0]));
    this.input.push(data);
    const flags = this.inputMissing.extend(data.length);
    if (missing) flags.set(missing);
  }

  /** Goes on at the last value, as if in a gap. */
  pad(count: number): void {
    this.input.extend(count, this.input.at(this.input.end - 1));
    this.inputMissing.extend(count, 1);
  }

  /** Makes the next `count` model samples, and returns them. */
  advance(count: number): Samples {
    const { factor, reach } = this.bridge;
    const from = this.signal.end;
    const data = this.signal.extend(count);
    this.bridge.down(this.input.view((from - reach) * factor), data);
    for (let i = 0; i < count; i++) data[i] -= this.offset;
    const flags = this.inputMissing.view(from * factor, (from + count) * factor);
    const missing = flags.includes(1) ? new Uint8Array(count) : undefined;
    for (let i = 0; missing && i < flags.length; i++) missing[Math.floor(i / factor)] |= flags[i];
    this.missing.extend(count).set(missing ?? []);
    this.inputMissing.dropBefore((from + count) * factor);
    this.beats.extend(this.signal.end - this.beats.end);
    this.slow.push(data);
    this.baseline.push(data);
    this.measurePowers(data);
    return { data, missing };
  }

  /** Writes the brisk part from model sample `from` on. */
  readBrisk(from: number, target: Float64Array): void {
    const signal = this.signal.view(from, from + target.length);
    const slow = this.slow.output.view(from, from + target.length);
    for (let i = 0; i < target.length; i++) target[i] = signal[i] - slow[i];
  }

  /** Closes the estimate up to model sample `until`. Without a heart, the slow band is left alone. */
  settle(until: number, heart: boolean, withBaseline: boolean): void {
    const from = this.estimate.end;
    const emgPower = (this.probePower * SLOW_BANDWIDTH_HZ) / (PROBE_HZ.high - PROBE_HZ.low);
    const gain = heart && this.slowPower > 0 ? Math.max(0, 1 - emgPower / (SLOW_MARGIN * this.slowPower)) ** 2 : 0;
    const target = withBaseline ? 1 : gain;
    const first = this.slowGain ?? target;
    const slope = (target - first) / (until - from);
    const [beats, slow, baseline] = [this.beats, this.slow.output, this.baseline.output].map((q) =>
      q.view(from, until),
    );
    const estimate = this.estimate.extend(until - from);
    for (let i = 0; i < estimate.length; i++) {
      estimate[i] = beats[i] + (first + slope * i) * (slow[i] - baseline[i]);
      if (withBaseline) estimate[i] += baseline[i] + this.offset;
    }
    this.slowGain = target;
    for (const queue of [this.signal, this.missing, this.beats, this.slow.output]) queue.dropBefore(until - this.past);
    this.baseline.output.dropBefore(until);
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
    this.input.dropBefore(until);
    this.estimate.dropBefore(Math.floor(until / factor) - reach);
  }

  private measurePowers(data: Float64Array): void {
    const keep = 1 - data.length / (POWER_MEMORY_SECONDS * this.bridge.rate);
    const probed = this.probe.process(data);
    this.probePower = keep * this.probePower + dot(probed, probed);
    const until = Math.max(this.measured, this.ready);
    let power = 0;
    for (let i = this.measured; i < until; i++) power += (this.slow.output.at(i) - this.baseline.output.at(i)) ** 2;
    this.slowPower = keep * this.slowPower + power;
    this.measured = until;
  }
}
