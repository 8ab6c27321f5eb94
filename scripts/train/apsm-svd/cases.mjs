// Seeded pairs of a clean ECG and a noisy one, as varied as we can make them, at the denoiser's working rate.
import fs from 'node:fs';
import path from 'node:path';
import { RATE } from '#lib/denoise/apsm-svd/grid';
import { IirFilter, bandpass, butterworth, filterBothWays } from '#lib/dsp/iir';
import { Random } from '#lib/dsp/random';
import { PolyphaseBank, Resampler } from '#lib/dsp/resampler';
import { clamp, mean, variance } from '#lib/dsp/statistics';
import { readRecording } from '#lib/formats/open-recording';
import { EcgGenerator } from '#lib/synth/ecg';
import { drift, muscleNoise, tones, whiteNoise } from '#lib/synth/noise-sources';

const LENGTH = 80 * RATE;
/** Seconds. What lies outside is never fitted to, and so can be scored on. */
const ECG_SPANS = [
  [0, 290],
  [1210, 1800],
];
const NOISE_SPAN = [1330, 1800];
const QRS_REACH = Math.round(0.13 * RATE);
const NORMAL_LABELS = 'NLRej/';
const ODD_LABELS = 'AaJSVEFfQ!';

const filtered = (x, kind, hertz, order = 2) => filterBothWays(butterworth(kind, order, hertz, RATE), x);
const scaled = (x, gain) => added(new Float64Array(x.length), x, gain);
const normalised = (x) => scaled(x, variance(x) ** -0.5);

function added(x, y, gain = 1) {
  const total = x.slice();
  for (let i = 0; i < total.length; i++) total[i] += gain * y[i];
  return total;
}

export async function readData(folder, heldOut) {
  const names = fs.readdirSync(path.join(folder, 'mitdb')).filter((name) => name.endsWith('.hea'));
  const read = (...parts) => readRecording(path.join(folder, ...parts));
  const records = [];
  for (const name of names.sort())
    if (!heldOut.includes(path.parse(name).name)) records.push(await read('mitdb', name));
  return { records, muscle: await read('noise', 'ma.hea'), motion: await read('noise', 'em.hea') };
}

class Case {
  constructor(data, seed) {
    this.data = data;
    this.random = new Random(seed);
  }

  between = (low, high) => low + (high - low) * this.random.uniform();
  logBetween = (low, high) => Math.exp(this.between(Math.log(low), Math.log(high)));
  chance = (share) => this.random.uniform() < share;
  pick = (options) => options[Math.floor(this.between(0, options.length))];

  /** A stretch from within `span`, played `speed` times as fast. */
  excerpt(samples, [from, to], speed) {
    const length = Math.ceil(speed * LENGTH) + RATE;
    const first = Math.floor(this.between(from * RATE, to * RATE - length));
    const x = samples.slice(first, first + length);
    const played = speed === 1 ? x : new Resampler(new PolyphaseBank(speed, 1)).push(x);
    const level = mean(x);
    return { first, x: played.slice(0, LENGTH).map((value) => value - level) };
  }

  recordedEcg() {
    const { channels, events } = this.pick(this.data.records);
    const speed = this.chance(0.5) ? 1 : this.logBetween(0.7, 1.6);
    const { first, x } = this.excerpt(channels[this.chance(0.7) ? 0 : 1].data, this.pick(ECG_SPANS), speed);
    const beats = events
      .filter(({ label }) => label && (NORMAL_LABELS + ODD_LABELS).includes(label))
      .map(({ at, label }) => ({ at: (at - first) / speed, label }));
    return { clean: filtered(x, 'highpass', this.chance(0.75) ? 0.5 : this.logBetween(0.05, 0.5)), beats };
  }

  syntheticEcg() {
    const options = {
      heartRate: this.logBetween(30, 240),
      variability: this.between(0, 5),
      ectopic: this.pick([0, 2, 15]),
    };
    const { data, beats } = new EcgGenerator(RATE, options, Math.floor(this.between(1, 1e9))).next(LENGTH);
    const level = mean(data);
    return { clean: data.map((value) => value - level), beats };
  }

  /** Puts in a few seconds without beats: a standstill, or waves that must stay, like those of fibrillation. */
  withOscillation({ clean, beats }) {
    const opening = this.chance(0.25);
    const from = opening ? 0 : Math.floor(this.between(0.2, 0.8) * LENGTH);
    const length = Math.floor((opening ? this.between(10, 40) : this.between(2, 12)) * RATE);
    const hertz = this.between(3, 7);
    const band = bandpass(2, hertz * this.between(0.6, 0.95), hertz * this.between(1.05, 1.5), RATE);
    const waves = normalised(new IirFilter(band).process(whiteNoise(this.random)(length + RATE)).subarray(RATE));
    const height = (this.chance(0.2) ? 0 : this.logBetween(0.3, 2)) * Math.sqrt(variance(clean));
    const changed = clean.slice();
    for (let k = 0; k < length; k++) {
      const share = Math.min(1, Math.min(k, length - k) / (0.1 * RATE));
      changed[from + k] += share * (height * waves[k] - clean[from + k]);
    }
    return { clean: changed, beats: beats.filter(({ at }) => at < from || at > from + length) };
  }

  recordedNoise({ channels }, varied) {
    const speed = varied ? this.logBetween(0.7, 1.8) : 1;
    const { x } = this.excerpt(this.pick(channels).data, NOISE_SPAN, speed);
    const noise = filtered(this.chance(0.5) ? x : x.reverse(), 'highpass', varied ? this.logBetween(0.2, 0.6) : 0.5);
    return varied ? added(noise, filtered(noise, 'lowpass', 5), this.logBetween(0.2, 2) - 1) : noise;
  }

  colouredNoise() {
    const low = this.logBetween(2, 40);
    const band = bandpass(this.pick([1, 2]), low, Math.min(170, low * this.logBetween(3, 30)), RATE);
    const noise = new IirFilter(band).process(whiteNoise(this.random)(LENGTH));
    const bursts = normalised(filtered(whiteNoise(this.random)(LENGTH + RATE), 'lowpass', this.logBetween(0.2, 2)));
    const depth = this.between(0, 2.5);
    return noise.map((value, i) => value * Math.exp(depth * Math.tanh(bursts[i + RATE])));
  }

  noise() {
    const kind = this.random.uniform();
    if (kind < 0.35) return this.recordedNoise(this.data.muscle, false);
    if (kind < 0.66) return this.recordedNoise(this.data.muscle, true);
    if (kind < 0.72) return this.recordedNoise(this.data.motion, this.chance(0.5));
    if (kind < 0.82) return whiteNoise(this.random)(LENGTH);
    return kind < 0.88 ? muscleNoise(RATE, this.random)(LENGTH) : this.colouredNoise();
  }

  make() {
    let ecg = this.chance(0.08) ? this.syntheticEcg() : this.recordedEcg();
    if (this.chance(0.08)) ecg = this.withOscillation(ecg);
    let { clean } = ecg;
    const size = Math.sqrt(variance(clean));
    let noise = normalised(this.noise());
    if (this.chance(0.15)) noise = added(noise, normalised(this.noise()), this.logBetween(0.1, 1));
    if (this.chance(0.05)) noise = added(noise, tones([this.pick([50, 60])], RATE, this.random)(LENGTH));
    const decibels = this.chance(0.08) ? this.between(22, 50) : this.between(-8, 22);
    noise = scaled(normalised(noise), size * 10 ** (-decibels / 20));
    if (this.chance(0.05)) clean = added(clean, drift(RATE, this.random)(LENGTH), size * this.logBetween(0.2, 3));
    if (this.chance(0.12)) {
      const top = this.logBetween(38, 110);
      [clean, noise] = [clean, noise].map((x) => filtered(x, 'lowpass', top, 6));
    }
    return {
      clean,
      noisy: added(clean, noise),
      size,
      weights: weightsOf(clean, ecg.beats),
      beats: ecg.beats.filter(({ at }) => at >= 0 && at < LENGTH),
      lookahead: this.chance(0.8) ? this.between(4.6, 5.4) : this.between(2.5, 4.6),
    };
  }
}

/**
 * Odd beats count for more, and small ones most, since a squared error would give them up first. Seconds in which the
 * record has muscle noise of its own are no truth, and do not count.
 */
function weightsOf(clean, beats) {
  const weights = new Float64Array(LENGTH).fill(1);
  const power = variance(clean);
  for (const { at, label } of beats) {
    if (at < QRS_REACH || at > LENGTH - QRS_REACH || !ODD_LABELS.includes(label)) continue;
    const smallness = (1.5 * power) / variance(clean.subarray(at - QRS_REACH, at + QRS_REACH));
    weights.fill(3 * clamp(smallness, 1, 5), at - QRS_REACH, at + QRS_REACH);
  }
  const hiss = filtered(clean, 'highpass', 25);
  const limit = 0.002 * power;
  for (let i = 0; i < LENGTH; i += RATE) {
    const loud = hiss.subarray(i, i + RATE).reduce((count, value) => count + (value * value > limit), 0);
    if (loud > RATE / 2) weights.fill(0, i, i + RATE);
  }
  return weights;
}

export const makeCase = (data, seed) => new Case(data, seed).make();
