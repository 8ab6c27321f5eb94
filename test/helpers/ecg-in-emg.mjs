// EMG with an ECG on top, each known by itself.
import { bandpass, filterBothWays } from '#lib/dsp/iir';
import { relativeError } from '#lib/measure/cancellation-errors';
import { rms, whiteNoise } from './signals.mjs';

/** Waves as [seconds after the beat, standard deviation in seconds, height]. */
export const QRS = [
  [-0.022, 0.008, -0.35],
  [0, 0.008, 1],
  [0.02, 0.009, -0.6],
];
export const P_AND_T = [
  [-0.17, 0.022, 0.15],
  [0.26, 0.05, 0.35],
];
export const WIDE = [
  [-0.015, 0.016, -1.1],
  [0.03, 0.02, 0.9],
];

/** Beat times in seconds, unevenly spaced and between samples. */
export function beatTimes(seconds, interval = 0.83) {
  const times = [];
  for (let t = 0.6; t < seconds - 0.4; t += interval * (1 + 0.05 * Math.sin(1.3 * times.length))) times.push(t);
  return times;
}

/** `wavesOf(k, t)` gives the waves of beat k at time t. */
export function ecgOf(seconds, fs, times, wavesOf = () => QRS) {
  const ecg = new Float64Array(Math.round(seconds * fs));
  times.forEach((t, k) => {
    for (const [after, sigma, height] of wavesOf(k, t)) {
      const [middle, width] = [(t + after) * fs, sigma * fs];
      const end = Math.min(ecg.length, middle + 5 * width);
      for (let i = Math.max(0, Math.ceil(middle - 5 * width)); i < end; i++) {
        ecg[i] += height * Math.exp(-0.5 * ((i - middle) / width) ** 2);
      }
    }
  });
  return ecg;
}

export const scaled = (waves, gain) => waves.map(([after, sigma, height]) => [after, sigma, gain * height]);

/** Bursts of noise from 25 Hz up, whose peaks are about 1 high. `envelope` takes seconds. */
export function emgOf(seconds, fs, seed = 1, envelope = (t) => 0.2 + 0.8 * Math.max(0, Math.sin(1.53 * t))) {
  const band = bandpass(2, 25, Math.min(150, 0.45 * fs), fs);
  const noise = filterBothWays(band, whiteNoise(Math.round((seconds + 2) * fs), seed)).slice(fs, -fs);
  const gain = 1 / (3 * rms(noise));
  return noise.map((value, i) => gain * value * envelope(i / fs));
}

/** δ in percent, between two times in seconds. */
export function deltaBetween(cleaned, emg, fs, from = 0, to = emg.length / fs) {
  const part = (x) => x.subarray(Math.round(from * fs), Math.round(to * fs));
  return relativeError(part(cleaned), part(emg));
}
