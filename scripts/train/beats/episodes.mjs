// Seeded training episodes: a minute of ECG with known beats, under the noise and faults that a detector meets.
import fs from 'node:fs';
import path from 'node:path';
import { IirFilter, butterworth } from '#lib/dsp/iir';
import { quantile, variance } from '#lib/dsp/statistics';
import { readRecording } from '#lib/formats/open-recording';
import { EcgGenerator } from '#lib/synth/ecg';
import { impulses, muscleNoise, tones, whiteNoise } from '#lib/synth/noise-sources';

const FS = 360;
const LENGTH = 60 * FS;
const BEAT_LABELS = new Set('NLRBAaJSVrFejnE/fQ?');
const FLUTTER_LABELS = new Set('![]');
/** Minutes 5 to 20 of each record, and the first 22 of the noise, are kept for measuring. */
const TRAINING_SPANS = [
  [0, 300],
  [1200, 1500],
  [1500, 1800],
];
const NOISE_FROM_SECONDS = 1320;

export async function loadSources(folder, { without, noiseColumns }) {
  const records = [];
  for (const file of fs.readdirSync(path.join(folder, 'mitdb')).sort()) {
    const { name, ext } = path.parse(file);
    if (ext !== '.atr' || without.includes(name)) continue;
    const { channels, events } = await readRecording(path.join(folder, 'mitdb', `${name}.hea`));
    const times = (labels) => events.filter(({ label }) => labels.has(label)).map(({ at }) => at);
    records.push({
      leads: channels.map(({ data }) => data),
      beats: times(BEAT_LABELS),
      flutter: times(FLUTTER_LABELS),
    });
  }
  const noise = async (name) => {
    const { channels } = await readRecording(path.join(folder, 'noise', `${name}.hea`));
    return noiseColumns.map((column) => withoutDrift(channels[column].data).subarray(NOISE_FROM_SECONDS * FS));
  };
  return { records, muscle: await noise('ma'), motion: await noise('em') };
}

const withoutDrift = (x) => new IirFilter(butterworth('highpass', 2, 0.5, FS)).process(x);
const powerRatio = (ecg, noise) => variance(withoutDrift(ecg)) / variance(noise);

export class Episodes {
  constructor(sources, random) {
    this.sources = sources;
    this.random = random;
  }

  /** Some are noise alone, some lose or gain their heart midway, and some are a few seconds long. */
  withOrWithoutHeart() {
    if (this.chance(0.15)) return this.interrupted();
    if (this.chance(0.15)) return this.recorded(Math.PI / 2 + this.between(-0.3, 0.3));
    const episode = this.chance(0.5)
      ? {
          fs: FS * (this.chance(0.5) ? 1 : this.between(0.8, 1.25)),
          data: this.chance(0.35) ? this.gaussian() : this.noise(),
          beats: [],
        }
      : this.withHeart(0.25);
    if (this.chance(0.4)) return episode;
    const length = Math.round(this.between(2, 14) * episode.fs);
    return { ...episode, data: episode.data.subarray(0, length) };
  }

  /** `{ fs, data, beats }`. A false `fs` makes a recording faster or slower, as other hearts are. */
  withHeart(pauses = 0.08) {
    const episode = this.chance(0.08) ? this.synthetic() : this.recorded();
    if (this.chance(pauses)) this.pause(episode);
    const { data } = episode;
    if (this.chance(0.8)) {
      const noise = this.noise();
      const decibels = this.chance(0.8) ? this.between(-6, 4) : this.between(4, 18);
      const gain = Math.sqrt(powerRatio(data, noise) / 10 ** (decibels / 10));
      for (let i = 0; i < LENGTH; i++) data[i] += gain * noise[i];
    }
    if (this.chance(0.12)) this.changeGain(data);
    if (this.chance(0.04)) this.clip(data);
    return episode;
  }

  /** An electrode comes off and goes on again: for a while there is only noise, of another kind and size. */
  interrupted() {
    const episode = this.chance(0.5) ? this.recorded() : this.withHeart(0);
    const { data, beats } = episode;
    const from = this.chance(0.3) ? 0 : Math.floor(this.between(0.15, 0.4) * LENGTH);
    const to = from + Math.floor(this.between(0.15, 0.4) * LENGTH);
    const noise = this.noise();
    const gain = Math.sqrt(powerRatio(data, noise)) * 10 ** this.between(-1, 0.5);
    const level = data[to];
    for (let i = from; i < to; i++) data[i] = level + gain * noise[i];
    return { ...episode, beats: beats.filter((at) => at < from || at >= to) };
  }

  recorded(leadAngle) {
    const { leads, beats, flutter } = this.pick(this.sources.records);
    const [first, last] = this.pick(TRAINING_SPANS);
    const from = Math.floor(this.between(first * FS, last * FS - LENGTH));
    const within = (times) => times.map((at) => at - from).filter((at) => at >= 0 && at < LENGTH);
    if (within(flutter).length > 0) return this.recorded(leadAngle);
    // Two leads in any mixture are a lead at another angle, which gives many more shapes than there are records.
    const angle = leadAngle ?? (this.chance(0.5) ? 0 : this.between(-1.3, 1.3));
    const [a, b] = [Math.cos(angle), Math.sin(angle)];
    const data = new Float64Array(LENGTH);
    for (let i = 0; i < LENGTH; i++) data[i] = a * leads[0][from + i] + b * leads[1][from + i];
    return { fs: FS * (this.chance(0.5) ? 1 : Math.exp(this.between(-0.25, 0.4))), data, beats: within(beats) };
  }

  synthetic() {
    const heartRate = 28 * 9 ** this.random.uniform();
    const ectopic = heartRate < 160 ? this.pick([0, 10, 30]) : 0;
    const rhythm = { heartRate, variability: this.between(0, 0.08) * heartRate, ectopic };
    const { data, beats } = new EcgGenerator(FS, rhythm, this.between(0, 1e9)).next(LENGTH);
    return { fs: FS, data, beats: beats.map(({ at }) => at) };
  }

  noise() {
    const { random } = this;
    const choice = random.uniform();
    if (choice < 0.38) return this.excerpt(this.sources.muscle);
    if (choice < 0.5) return this.jolted(this.excerpt(this.sources.motion));
    if (choice < 0.76) return this.excerpt(this.sources.motion);
    const flicker = this.between(0.16, 0.3);
    return this.pick([
      () => whiteNoise(random)(LENGTH),
      () => this.gaussian(),
      () => muscleNoise(FS, random)(LENGTH),
      () => muscleNoise(FS, random)(LENGTH),
      () => impulses(this.between(1.5, 1.9), random)(LENGTH),
      () => impulses(this.between(1.2, 1.7), random)(LENGTH),
      // A flat line on which only the converter's last bit flickers.
      () => whiteNoise(random)(LENGTH).map((value) => Math.round(value * flicker)),
      () => tones([0.3 * 100 ** random.uniform()], FS, random)(LENGTH),
      () => tones([this.pick([50, 60]) + this.between(-1, 1)], FS, random)(LENGTH),
    ])();
  }

  gaussian() {
    const filter = new IirFilter(butterworth('lowpass', this.pick([1, 2]), 170 ** this.random.uniform(), FS));
    return filter.process(whiteNoise(this.random)(LENGTH));
  }

  /** Recorded noise at another speed and sign, and sometimes backward, since there is little of it. */
  excerpt(columns) {
    const column = this.pick(columns);
    const speed = Math.exp(this.between(-0.3, 0.3));
    const from = this.between(0, column.length - 2 - speed * LENGTH);
    const sign = this.pick([-1, 1]);
    const noise = new Float64Array(LENGTH);
    for (let i = 0; i < LENGTH; i++) {
      const at = from + speed * i;
      const whole = Math.floor(at);
      noise[i] = sign * (column[whole] + (at - whole) * (column[whole + 1] - column[whole]));
    }
    return this.chance(0.25) ? noise.reverse() : noise;
  }

  /** Adds jolts of an electrode to `noise`: each rises fast and dies away slowly. */
  jolted(noise) {
    const jolts = new Float64Array(LENGTH);
    const [spacing, sign] = [this.between(0.5, 3), this.pick([-1, 1])];
    for (let at = this.between(0, FS); at < LENGTH; at += FS * spacing * this.between(0.2, 1.8)) {
      const [rise, fall, height] = [this.between(0.015, 0.09), this.between(0.04, 0.3), this.between(0.3, 1)];
      for (let i = Math.ceil(at); i < Math.min(LENGTH, at + 6 * fall * FS); i++) {
        const t = (i - at) / FS;
        jolts[i] += sign * height * (1 - Math.exp(-((t / rise) ** 2))) * Math.exp(-t / fall);
      }
    }
    const gain = this.between(0.5, 2) * Math.sqrt(variance(noise) / variance(jolts));
    return withoutDrift(jolts).map((value, i) => noise[i] + gain * value);
  }

  /** The heart stops, for one beat or for many; or the electrodes are put on late. */
  pause({ data, beats }) {
    const first = this.chance(0.35) ? 0 : Math.floor(this.between(0.1, 0.45) * beats.length);
    const last = first + Math.ceil(0.45 * this.random.uniform() ** (first ? 2 : 1) * beats.length);
    const [from, to] = [first, last].map((k) => (k ? Math.round(0.35 * beats[k - 1] + 0.65 * beats[k]) : 0));
    const level = data[from || to];
    for (let i = from; i < to; i++) data[i] = level + ((data[to] - level) * (i - from)) / (to - from);
    beats.splice(first, last - first);
  }

  changeGain(data) {
    const [from, to] = [this.between(0.05, 0.5), this.between(0.6, 0.9)].map((share) => Math.floor(share * LENGTH));
    const gain = 12 ** this.between(-1, 1);
    const level = quantile(data.subarray(from, from + FS), 0.5);
    for (let i = from; i < to; i++) data[i] = level + gain * (data[i] - level);
  }

  clip(data) {
    const [low, high] = [quantile(data, this.between(0, 0.04)), quantile(data, this.between(0.94, 1))];
    for (let i = 0; i < LENGTH; i++) data[i] = Math.min(high, Math.max(low, data[i]));
  }

  chance(probability) {
    return this.random.uniform() < probability;
  }

  between(low, high) {
    return low + (high - low) * this.random.uniform();
  }

  pick(items) {
    return items[Math.floor(this.between(0, items.length))];
  }
}
