import { type Biquad, IirFilter, bandpass, butterworth } from '../dsp/iir';
import type { Random } from '../dsp/random';
import { PolyphaseBank, Resampler } from '../dsp/resampler';
import { dot, variance } from '../dsp/statistics';
import { InputError } from '../signal/errors';
import { SampleQueue } from '../signal/sample-queue';

/** Gives the next `count` samples of a noise whose long-run variance is 1. */
export type NoiseSource = (count: number) => Float64Array;

const MUSCLE_BAND_HZ = [5, 100];
const BURST_SECONDS = 0.7;
/** Standard deviation of the logarithm of a burst's power. */
const BURSTINESS = 1;
const DRIFT_HZ = [0.05, 0.11, 0.19, 0.26, 0.37];
const RECORDING_HIGHPASS_HZ = 0.5;

function fromSamples(next: (index: number) => number): NoiseSource {
  let index = 0;
  return (count) => {
    const data = new Float64Array(count);
    for (let i = 0; i < count; i++) data[i] = next(index++);
    return data;
  };
}

export function whiteNoise(random: Random): NoiseSource {
  return fromSamples(() => random.normal());
}

/** Sinusoids of equal power and random phase. */
export function tones(frequencies: number[], fs: number, random: Random): NoiseSource {
  const phases = frequencies.map(() => 2 * Math.PI * random.uniform());
  const amplitude = Math.sqrt(2 / frequencies.length);
  return fromSamples((index) => {
    let value = 0;
    for (let k = 0; k < phases.length; k++) value += Math.sin((2 * Math.PI * frequencies[k] * index) / fs + phases[k]);
    return amplitude * value;
  });
}

export function drift(fs: number, random: Random): NoiseSource {
  return tones(DRIFT_HZ, fs, random);
}

/**
 * Symmetric alpha-stable impulses, by the method of Chambers, Mallows and Stuck. Below alpha 2 they have no variance;
 * their scale is that of the unit Gaussian which alpha 2 gives.
 */
export function impulses(alpha: number, random: Random): NoiseSource {
  return fromSamples(() => {
    const angle = Math.PI * (random.uniform() - 0.5);
    const exponential = -Math.log(random.uniform());
    const tail = (Math.cos((1 - alpha) * angle) / exponential) ** (1 / alpha - 1);
    return (Math.SQRT1_2 * tail * Math.sin(alpha * angle)) / Math.cos(angle) ** (1 / alpha);
  });
}

/** Band-limited Gaussian noise that comes in bursts. */
export function muscleNoise(fs: number, random: Random): NoiseSource {
  const high = Math.min(MUSCLE_BAND_HZ[1], 0.4 * fs);
  const sections = bandpass(2, Math.min(MUSCLE_BAND_HZ[0], high / 4), high, fs);
  const filter = restingFilter(sections);
  const response = restingFilter(sections).process(new Float64Array(Math.ceil(Math.max(fs, 200))).fill(1, 0, 1));
  const gain = 1 / Math.sqrt(dot(response, response));
  const span = Math.ceil(BURST_SECONDS * fs);
  const drawPower = () => Math.exp(BURSTINESS * random.normal() - BURSTINESS ** 2 / 2);
  let [from, to] = [1, 1];
  const bursts = fromSamples((index) => {
    if (index % span === 0) [from, to] = [to, drawPower()];
    return gain * Math.sqrt(from + ((to - from) * (index % span)) / span) * random.normal();
  });
  return (count) => filter.process(bursts(count));
}

function restingFilter(sections: Biquad[]): IirFilter {
  const filter = new IirFilter(sections);
  filter.prime(0);
  return filter;
}

export interface NoiseRecording {
  fs: number;
  data: Float64Array;
}

/** Takes the drift and the missing samples out of a recording. */
export function prepareRecording({ fs, data }: NoiseRecording): NoiseRecording {
  const present = data.includes(NaN) ? data.filter((value) => !Number.isNaN(value)) : data;
  if (present.length < 2 || present.every((value) => value === present[0])) {
    throw new InputError('The noise recording is flat or empty', 'Choose another file or channel');
  }
  const cutoff = Math.min(RECORDING_HIGHPASS_HZ, fs / 10);
  return { fs, data: new IirFilter(butterworth('highpass', 2, cutoff, fs)).process(present) };
}

/** Plays a prepared recording in a loop, at the rate `fs`, from the sample `first`. */
export function recordedNoise({ fs: ownRate, data }: NoiseRecording, fs: number, first: number): NoiseSource {
  // A lower rate loses the top of the band, and its power with it.
  const heard = fs < ownRate ? new IirFilter(butterworth('lowpass', 4, 0.45 * fs, ownRate)).process(data) : data;
  const gain = 1 / Math.sqrt(variance(heard));
  const looped = fromSamples((index) => gain * data[(first + index) % data.length]);
  if (fs === ownRate) return looped;
  const resampler = new Resampler(new PolyphaseBank(ownRate, fs));
  const ready = new SampleQueue();
  return (count) => {
    while (ready.length < count) ready.push(resampler.push(looped(256)));
    return ready.take(count);
  };
}
