// APSM-SVD and its forerunner PSM-SVD, after Chen et al.'s paper on taking EMG artifact out of the ECG by an adaptive
// periodic segment matrix. Departures: periods are sought among heart rates only, and the envelope's line is checked
// against its subharmonics; the mean is set aside; overlapping rows are averaged; samples in no row stay as they are.
import { fftSize, hilbert, spectrumOf } from '../../dsp/fft';
import { leadingVectors } from '../../dsp/leading-vectors';
import { mean } from '../../dsp/statistics';

/** Seconds: 240 to 30 beats a minute, and a little to spare. */
const SHORTEST_PERIOD = 0.24;
const LONGEST_PERIOD = 2.1;
/** Periods are sought at about this rate, in Hz. */
const SEARCH_RATE = 100;
/** Trying every fixed period takes long, so it is done on this much of the window. */
const SEARCH_SECONDS = 10;
/** A line at a whole fraction of the highest line's frequency is the fundamental if it has this share of its height. */
const FUNDAMENTAL_SHARE = 0.7;
/** The paper's α: the RR constraint Z as a share of the mean RR interval. */
const CONSTRAINT_SHARE = 2 / 3;
const ROUGHLY = { tolerance: 1e-2, steps: 12 };

export interface Reconstruction {
  signal: Float64Array;
  /** In samples. */
  period: number;
}

function centred(x: Float64Array): Float64Array {
  const level = mean(x);
  const rest = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) rest[i] = x[i] - level;
  return rest;
}

/** Means of `factor` samples each. */
function thinned(x: Float64Array, factor: number): Float64Array {
  return new Float64Array(Math.floor(x.length / factor)).map((_, i) => mean(x.subarray(i * factor, (i + 1) * factor)));
}

/** The mean RR interval in samples, from the highest line of the envelope spectrum. */
export function envelopePeriod(x: Float64Array, fs: number): number {
  const factor = Math.max(1, Math.floor(fs / SEARCH_RATE));
  const thin = centred(thinned(x, factor));
  const envelope = centred(hilbert(thin).map((imaginary, i) => Math.hypot(thin[i], imaginary)));
  const size = fftSize(2 * thin.length);
  const spectrum = spectrumOf(envelope, size);
  const height = (bin: number) => Math.hypot(spectrum[2 * bin], spectrum[2 * bin + 1]);
  const highest = (from: number, to: number) => {
    let best = from;
    for (let bin = from + 1; bin <= to; bin++) if (height(bin) > height(best)) best = bin;
    return best;
  };
  const binOf = (seconds: number) => Math.round((size * factor) / (seconds * fs));
  const lowest = binOf(LONGEST_PERIOD);
  const top = highest(lowest, binOf(SHORTEST_PERIOD));
  let fundamental = top;
  for (let harmonic = 2; Math.round(top / harmonic) >= lowest; harmonic++) {
    const bin = highest(Math.floor(top / harmonic), Math.ceil(top / harmonic));
    if (height(bin) > FUNDAMENTAL_SHARE * height(top)) fundamental = bin;
  }
  return (size * factor) / fundamental;
}

/** The highest peaks that lie more than `constraint` samples apart, on the side to which the signal leans. */
export function pursuePeaks(x: Float64Array, constraint: number): number[] {
  let skew = 0;
  for (let i = 0; i < x.length; i++) skew += x[i] * x[i] * x[i];
  const sign = skew < 0 ? -1 : 1;
  const tops: number[] = [];
  for (let i = 1; i + 1 < x.length; i++) {
    if (sign * x[i] > 0 && sign * (x[i] - x[i - 1]) > 0 && sign * (x[i] - x[i + 1]) >= 0) tops.push(i);
  }
  const peaks: number[] = [];
  const barred = new Uint8Array(x.length);
  for (const at of tops.sort((a, b) => sign * (x[b] - x[a]))) {
    if (barred[at]) continue;
    peaks.push(at);
    barred.fill(1, Math.max(0, at - constraint), at + constraint + 1);
  }
  return peaks.sort((a, b) => a - b);
}

const rowsOf = (x: Float64Array, starts: number[], length: number) => starts.map((at) => x.subarray(at, at + length));

/** Replaces the rows that begin at `starts` by the best matrix of rank one (equations 9 and 16). */
export function rankOne(x: Float64Array, starts: number[], length: number): Float64Array {
  const rest = centred(x);
  const [first] = leadingVectors(rowsOf(rest, starts, length), 1);
  if (!first) return x;
  const change = new Float64Array(x.length);
  const counts = new Float64Array(x.length);
  starts.forEach((start, row) => {
    for (let k = 0; k < length; k++) {
      change[start + k] += first.value * first.left[row] * first.right[k] - rest[start + k];
      counts[start + k]++;
    }
  });
  for (let i = 0; i < x.length; i++) change[i] = x[i] + change[i] / Math.max(1, counts[i]);
  return change;
}

/** Rows of 2Z samples, centred on the R peaks (equations 12 to 14). */
export function adaptiveSegments(x: Float64Array, fs: number): Reconstruction {
  const period = envelopePeriod(x, fs);
  const reach = Math.ceil(CONSTRAINT_SHARE * period);
  const starts = pursuePeaks(centred(x), reach)
    .filter((at) => at >= reach && at + reach <= x.length)
    .map((at) => at - reach);
  return { signal: rankOne(x, starts, 2 * reach), period };
}

/** Rounding each start by itself keeps a fractional period from adding up to a shift (equation 5). */
function periodicStarts(length: number, period: number): number[] {
  const count = Math.floor((length - 1) / period);
  return Array.from({ length: count }, (_, row) => Math.round(row * period));
}

/** The period, among `from`, `from + step` and so on, at which the first singular value most exceeds the second. */
function highestRatio(x: Float64Array, from: number, to: number, step: number): number {
  let best = { period: from, ratio: 0 };
  for (let period = from; period <= to; period += step) {
    const rows = rowsOf(x, periodicStarts(x.length, period), Math.round(period));
    const [first, second] = leadingVectors(rows, 2, ROUGHLY);
    const ratio = first ? first.value / (second?.value ?? 0) : 0;
    if (ratio > best.ratio) best = { period, ratio };
  }
  return best.period;
}

/** Rows of one fixed period, found in the singular value ratio spectrum (equations 5 to 9). */
export function periodicSegments(x: Float64Array, fs: number): Reconstruction {
  const factor = Math.max(1, Math.floor(fs / SEARCH_RATE));
  const thin = centred(thinned(x, factor));
  const rate = fs / factor;
  // Twice the shortest period is a period too, and has half as many rows to compare.
  const latest = thin.subarray(-Math.round(SEARCH_SECONDS * rate));
  const longest = Math.min(LONGEST_PERIOD * rate, latest.length / 3);
  const rough = highestRatio(latest, 2 * SHORTEST_PERIOD * rate, longest, 1);
  const period = factor * highestRatio(thin, rough - 0.75, rough + 0.75, 1 / 12);
  return { signal: rankOne(x, periodicStarts(x.length, period), Math.round(period)), period };
}
