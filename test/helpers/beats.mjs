// Scoring found beats against true ones, and the public recordings with their beats.
import path from 'node:path';
import { BeatDetector } from '#lib/detect/beats/detector';
import { IirFilter, butterworth } from '#lib/dsp/iir';
import { variance } from '#lib/dsp/statistics';
import { readRecording } from '#lib/formats/open-recording';
import { DATA, add } from './signals.mjs';

/** The sample indices of the beats in a whole signal. */
export function detect(data, fs = 360, options = {}) {
  const detector = new BeatDetector(fs, options);
  return [...detector.push({ data }), ...detector.flush()].map(({ at }) => at);
}

/** Which true beats were missed, which found ones are false, and how far off the others are. */
export function compareBeats(found, truth, tolerance) {
  const partner = (times, at) => times.find((other) => Math.abs(other - at) <= tolerance);
  const missed = truth.filter((at) => partner(found, at) === undefined);
  const invented = found.filter((at) => partner(truth, at) === undefined);
  const offsets = truth.map((at) => partner(found, at) - at).filter(Number.isFinite);
  return { missed, invented, offsets, f1: (200 * offsets.length) / (found.length + truth.length) };
}

export const withoutDrift = (x, fs = 360) => new IirFilter(butterworth('highpass', 2, 0.5, fs)).process(x);

export const mixed = (signal, noise, decibels) =>
  add(signal, noise, Math.sqrt(variance(signal) / variance(noise) / 10 ** (decibels / 10)));

/** `record` is a path such as `mitdb/100`; beats count from the first sample read. */
export async function readExcerpt(record, from, seconds, column = 0) {
  const { fs, start, channels, events = [] } = await readRecording(path.join(DATA, `${record}.hea`), { from, seconds });
  const beats = events.filter(({ label }) => /^[NLRAaJSVFejE/fQ]$/.test(label)).map(({ at }) => at - start);
  return { fs, data: channels[column].data, beats };
}
