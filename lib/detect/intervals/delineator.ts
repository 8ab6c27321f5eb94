import { clamp, mean } from '../../dsp/statistics';
import { Excerpts, type WaveMarks, noiseOf, slopeOf } from './excerpt';
import { markQrs } from './qrs';
import { type Smoothed, slowWaves } from './slow-wave';

/** How much signal a beat needs before and after its peak, in seconds. */
export const EXCERPT = { before: 0.6, after: 0.9 };

/** The waves of one beat, in stream indices. */
export interface BeatWaves {
  P?: WaveMarks;
  QRS: WaveMarks;
  T?: WaveMarks;
}

/** Stands in for an edge of a QRS complex that was not found. */
const QRS_REACH_SECONDS = 0.06;
const BASELINE_SECONDS = 0.016;
/** A wave must exceed this share of the QRS complex's height, and this many times the noise. */
const LEAST_SHARE = 0.02;
const NOISE_MARGIN = 2.5;
/** A P wave peaks this long before the QRS onset. */
const P_LEAD = { least: 0.025, most: 0.32 };
/** A T wave peaks this long after the QRS end at least, and after the QRS peak at most (at an RR of 1 s). */
const T_LAG = { least: 0.04, most: 0.45, shareOfRr: 0.62 };
/** The smaller half of a biphasic T wave has this share of the larger's size, peaks this near, and ends this early. */
const SECOND_PHASE = { share: 0.35, seconds: 0.17, shareOfRr: 0.7 };
/** How far a P wave may begin before the end of the last T wave. */
const P_OVERLAP_SECONDS = 0.03;
/** A P wave recurs if enough of the latest beats had a like one, this near to the same place. */
const RECURRENCE = { beats: 8, needed: 3, seconds: 0.025, ratio: 2 };
/** A P wave that does not recur must be this many times higher than the noise and any other wave near it. */
const DISTINCT = { noise: 8, rivals: 3 };

/** A beat's excerpt, ready for the search for P and T waves. */
interface Scene extends Smoothed {
  qrs: WaveMarks;
  onset: number;
  end: number;
  nextOnset: number;
  noise: number;
  /** The height below which a wave does not count. */
  least: number;
}

/**
 * Marks the waves of each beat by their slopes at two scales. QRS complexes are cut out before smoothing, so that they
 * do not leak into P and T; and a P wave must recur or stand alone, which keeps fibrillation from passing for one.
 */
export class Delineator {
  private readonly excerpts: Excerpts;
  private readonly recentP: { lead: number; height: number }[] = [];
  /** Stream index at which the last beat's waves were over. */
  private lastEnd = -Infinity;
  private lastBeat = -Infinity;

  constructor(fs: number) {
    this.excerpts = new Excerpts(fs);
  }

  /** Call for each beat in order. `samples` begin at stream index `start`; `next` is the next beat, if among them. */
  mark(samples: Float64Array, start: number, beat: number, next?: number): BeatWaves {
    const { step } = this.excerpts;
    const origin = start + (step - 1) / 2;
    const local = (at: number) => (at - origin) / step;
    const global = ({ onset, peak, end }: WaveMarks): WaveMarks => ({
      ...(onset !== undefined && { onset: origin + onset * step }),
      peak: origin + peak * step,
      ...(end !== undefined && { end: origin + end * step }),
    });
    const previous = local(this.lastBeat);
    const scene = this.prepare(samples, previous, local(beat), next === undefined ? undefined : local(next));
    const p = this.findP(scene, local(this.lastEnd));
    const t = findT(scene, scene.qrs.peak - previous);
    this.lastBeat = beat;
    this.lastEnd = origin + (t?.end ?? t?.peak ?? scene.end + T_LAG.least * scene.rate) * step;
    return { ...(p && { P: global(p) }), QRS: { ...global(scene.qrs), peak: beat }, ...(t && { T: global(t) }) };
  }

  private prepare(samples: Float64Array, previous: number, peak: number, next?: number): Scene {
    const { rate } = this.excerpts;
    const sharp = this.excerpts.sharp(samples);
    const slope = slopeOf(sharp);
    const slopeNoise = noiseOf(slopeOf(difference(sharp, this.excerpts.slow(sharp))));
    const index = (at: number) => clamp(Math.round(at), 0, sharp.length - 1);
    const complexAt = (at: number) => {
      const qrs = markQrs(sharp, slope, at, slopeNoise, rate);
      const onset = index(qrs.onset ?? at - QRS_REACH_SECONDS * rate);
      const end = index(qrs.end ?? at + QRS_REACH_SECONDS * rate);
      const flat = sharp.subarray(index(onset - BASELINE_SECONDS * rate), onset + 1);
      const inside = sharp.subarray(onset, end + 1);
      return { qrs, onset, end, baseline: mean(flat), height: Math.max(...inside) - Math.min(...inside) };
    };
    const own = complexAt(peak);
    const before = previous > 0 ? complexAt(previous) : undefined;
    const after = next === undefined ? undefined : complexAt(next);
    for (const complex of [before, own, after]) if (complex) bridge(sharp, complex.onset, complex.end);

    const level = this.excerpts.slow(sharp);
    const noise = noiseOf(difference(sharp, level));
    const last = after ?? { onset: level.length - 1, baseline: level[level.length - 1] };
    const drift = (last.baseline - own.baseline) / Math.max(last.onset - own.onset, rate / 4);
    for (let i = 0; i < level.length; i++) level[i] -= own.baseline + drift * (i - own.onset);
    const least = Math.max(LEAST_SHARE * own.height, NOISE_MARGIN * noise);
    return { ...own, level, slope: slopeOf(level), rate, nextOnset: after?.onset ?? Infinity, noise, least };
  }

  private findP(scene: Scene, lastEnd: number): WaveMarks | undefined {
    const { onset, rate } = scene;
    const from = Math.max(lastEnd, onset - P_LEAD.most * rate);
    const waves = slowWaves(scene, { first: 0, from, to: onset - P_LEAD.least * rate, last: onset });
    const [wave, rival] = waves.filter((found) => (found.onset ?? 0) > lastEnd - P_OVERLAP_SECONDS * rate);
    const seen = wave && wave.size > scene.least;
    const shape = { lead: seen ? (scene.qrs.peak - wave.peak) / rate : NaN, height: seen ? wave.height : NaN };
    const alike = this.recentP.filter(({ lead, height }) => {
      const ratio = height / shape.height;
      return (
        Math.abs(lead - shape.lead) < RECURRENCE.seconds && ratio < RECURRENCE.ratio && ratio > 1 / RECURRENCE.ratio
      );
    });
    if (this.recentP.push(shape) > RECURRENCE.beats) this.recentP.shift();
    if (!seen) return undefined;
    const distinct = wave.size > Math.max(DISTINCT.noise * scene.noise, rival ? DISTINCT.rivals * rival.size : 0);
    const recurs = alike.length >= Math.min(RECURRENCE.needed, this.recentP.length / 2);
    if (!recurs && !(distinct && from > lastEnd)) return undefined;
    return { ...wave, end: wave.end ?? scene.qrs.onset };
  }
}

function findT(scene: Scene, rrBefore: number): WaveMarks | undefined {
  const { qrs, end, rate, nextOnset } = scene;
  const stretch = Math.sqrt(clamp(rrBefore / rate, 0.7, 1.7));
  const to = qrs.peak + Math.min(T_LAG.most * stretch * rate, T_LAG.shareOfRr * (nextOnset - scene.onset));
  const waves = slowWaves(scene, { first: end, from: end + T_LAG.least * rate, to, last: nextOnset });
  const [wave] = waves;
  if (!wave || wave.size <= scene.least) return undefined;
  // A biphasic wave takes in its other half, so that its end does not leap when the halves trade places.
  const other = waves.find(
    ({ height, size, peak, end: over = Infinity }) =>
      height * wave.height < 0 &&
      over < scene.onset + SECOND_PHASE.shareOfRr * (nextOnset - scene.onset) &&
      size > Math.max(scene.least, SECOND_PHASE.share * wave.size) &&
      Math.abs(peak - wave.peak) < SECOND_PHASE.seconds * rate,
  );
  if (!other) return wave;
  return other.peak > wave.peak ? { ...wave, end: other.end } : { ...wave, onset: other.onset };
}

function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] - b[i];
  return result;
}

/** Replaces the samples between two others by a straight line. */
function bridge(x: Float64Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) x[i] = x[from] + ((x[to] - x[from]) * (i - from)) / (to - from);
}
