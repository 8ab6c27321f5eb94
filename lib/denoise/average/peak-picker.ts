import type { Match } from '../../dsp/correlation';
import { clamp, peakOffset, quantile } from '../../dsp/statistics';
import { SampleQueue } from '../../signal/sample-queue';

const REFRACTORY_SECONDS = 0.22;
/** A peak is compared with the largest one this near. */
const SURROUNDING_SECONDS = 1;
/** Below this share of that peak it is a side lobe, such as a T wave under a QRS template. */
const SIDE_LOBE = 0.3;
/** A peak that fails the threshold counts as a rejected beat from this share of its surroundings and of the last beat. */
const BEAT_SIZED = 0.5;
/** The automatic threshold is this share of the correlation that good beats have lately reached. */
const THRESHOLD_SHARE = 0.8;
const GOOD_QUANTILE = 0.75;
const LEAST_THRESHOLD = 0.45;
const REMEMBERED_BEATS = 16;

/** Hears of each beat. */
export interface Triggers {
  mark(at: number): void;
  rejected: number;
}

/**
 * Finds one peak for each beat. Peaks are sought in the projection on the template, which unlike the correlation
 * coefficient tells a beat from a small wave of the same shape; the coefficient then decides whether the beat counts.
 */
export class PeakPicker {
  /** Index up to which peaks have been found. */
  settled: number;
  private readonly sizes: SampleQueue;
  private readonly coefficients: SampleQueue;
  private readonly refractory: number;
  private readonly surrounding: number;
  /** Starts with a guess, so that an odd first beat does not set its own standard. */
  private readonly recent = [0.8, 0.8];
  private lastSize = 0;

  constructor(start: number, templateLength: number, fs: number) {
    this.settled = start;
    this.sizes = new SampleQueue(start);
    this.coefficients = new SampleQueue(start);
    this.refractory = Math.ceil(clamp(REFRACTORY_SECONDS * fs, templateLength / 3, 3 * templateLength));
    this.surrounding = Math.ceil(clamp(SURROUNDING_SECONDS * fs, this.refractory, 8 * this.refractory));
  }

  push({ coefficients, projections }: Match): void {
    this.coefficients.push(coefficients);
    this.sizes.push(projections.map(Math.abs));
  }

  pick(triggers: Triggers, threshold: number | undefined, ending: boolean): void {
    const { sizes, surrounding } = this;
    const held = sizes.view();
    for (const end = ending ? sizes.end : sizes.end - surrounding; this.settled < end; this.settled++) {
      const i = this.settled - sizes.start;
      if (held[i] > 0 && this.isPeak(held, i)) this.judge(held, i, triggers, threshold);
    }
    for (const queue of [sizes, this.coefficients]) queue.dropBefore(this.settled - surrounding);
  }

  private isPeak(held: Float64Array, i: number): boolean {
    for (let k = 1; k <= this.refractory; k++) {
      if ((i >= k && held[i - k] >= held[i]) || (i + k < held.length && held[i + k] > held[i])) return false;
    }
    // Beside a gap or an end of the stream, the true peak may be hidden.
    return held[i - 1] > 0 && held[i + 1] > 0;
  }

  private judge(held: Float64Array, i: number, triggers: Triggers, threshold?: number): void {
    const { recent, surrounding } = this;
    const size = held[i];
    const largest = held.subarray(Math.max(0, i - surrounding), i + surrounding + 1).reduce((a, b) => Math.max(a, b));
    if (size < SIDE_LOBE * largest) return;
    const coefficient = this.coefficients.at(this.settled);
    const automatic = Math.max(LEAST_THRESHOLD, THRESHOLD_SHARE * quantile(recent, GOOD_QUANTILE));
    const beatSized = size >= BEAT_SIZED * Math.max(largest, this.lastSize);
    if (coefficient > (threshold ?? automatic)) {
      triggers.mark(this.settled + peakOffset(held[i - 1], size, held[i + 1]));
      this.lastSize = size;
    } else if (beatSized) triggers.rejected++;
    if (beatSized && recent.push(coefficient) > REMEMBERED_BEATS) recent.shift();
  }
}
