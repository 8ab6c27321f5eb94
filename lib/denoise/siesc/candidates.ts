import { IirFilter, butterworth } from '../../dsp/iir';
import { median, peakOffset, quantile } from '../../dsp/statistics';
import { IntensityCurve } from '../../detect/landmarks/intensity-curve';
import { type Line, LineFollower } from '../../detect/landmarks/line-follower';
import { scalesOfBand } from '../../detect/landmarks/scales';
import type { Samples } from '../../signal/gap-bridge';
import { SampleQueue } from '../../signal/sample-queue';

/** A mode of the structural intensity. */
export interface Mode {
  at: number;
  height: number;
  /** Its height over what the EMG around it would reach alone. */
  contrast: number;
}

const BAND_HZ = { low: 13, high: 17 };
const MOMENT = 4;
const KERNEL_SECONDS = 0.06;
const POINT_SECONDS = 0.016;
/** Above this the signal shows how strong the EMG is, but for the QRS complex itself. */
const EMG_ABOVE_HZ = 50;
const FLANK_POINTS = { from: 4, to: 14 };
/** The floor is learnt from every fourth point of the last eight seconds. */
const FLOOR = { every: 4, memory: 128, quantile: 0.35 };
const STRETCH_SECONDS = 1.5;
const STRETCHES = 6;

/** Finds what may be QRS complexes in one lead, and tells how clearly a heart shows there. */
export class ModeFinder {
  /** Modes before this sample have been found. */
  settled = 0;
  modes: Mode[] = [];
  private readonly follower: LineFollower;
  private readonly curve: IntensityCurve;
  private readonly highpass: IirFilter;
  private readonly emg = new SampleQueue();
  /** Mean power of the EMG band around each point of the curve. */
  private readonly power = new SampleQueue(-FLANK_POINTS.to);
  private lines: Line[] = [];
  private next = 1;
  private lastMissing = -Infinity;
  private readonly heights: number[] = [];
  private readonly ratios: number[] = [];
  private unrated: { at: number; height: number; level: number }[] = [];
  private readonly recent: Mode[] = [];

  constructor(
    private readonly rate: number,
    hop: number,
  ) {
    const scales = scalesOfBand(BAND_HZ.low, BAND_HZ.high, MOMENT, rate);
    this.follower = new LineFollower(scales, hop, Math.round(scales.from / 3));
    this.curve = new IntensityCurve(KERNEL_SECONDS * rate, Math.round(POINT_SECONDS * rate));
    this.highpass = new IirFilter(butterworth('highpass', 4, Math.min(EMG_ABOVE_HZ, rate / 4), rate));
    this.power.extend(FLANK_POINTS.to);
  }

  push({ data, missing }: Samples): void {
    const { curve, power, emg } = this;
    this.highpass.process(data, emg.extend(data.length));
    if (missing) this.lastMissing = emg.end - data.length + missing.lastIndexOf(1);
    const cells = power.extend(Math.floor(emg.length / curve.step));
    const values = emg.view();
    for (let k = 0, i = 0; k < cells.length; k++) {
      for (let j = 0; j < curve.step; j++, i++) cells[k] += values[i] * values[i];
    }
    emg.dropBefore(power.end * curve.step);

    const lines = this.follower.push(data);
    curve.add(lines, this.follower.settled);
    this.lines = this.lines.concat(lines);
    for (const end = Math.min(curve.settled - 1, power.end - FLANK_POINTS.to); this.next < end; this.next++) {
      this.inspect(this.next);
    }
    curve.points.dropBefore(this.next - 1);
    power.dropBefore(this.next - FLANK_POINTS.to);
    const oldest = this.next * curve.step - KERNEL_SECONDS * this.rate;
    this.lines = this.lines.filter(({ origin }) => origin >= oldest);
  }

  /** Gives the modes found since the last call their contrast, by the floor as it is known now. */
  rateModes(): void {
    const floor = quantile(this.heights, FLOOR.quantile) * 1;
    const ratio = quantile(this.ratios, FLOOR.quantile);
    for (const { at, height, level } of this.unrated) {
      const mode = { at, height, contrast: height / Math.max(floor, ratio * level, 1e-3 * height) || 0 };
      this.modes.push(mode);
      this.recent.push(mode);
    }
    this.unrated = [];
    this.settled = Math.max(0, this.next * this.curve.step - KERNEL_SECONDS * this.rate);
    while (this.recent[0]?.at < this.settled - STRETCHES * STRETCH_SECONDS * this.rate) this.recent.shift();
  }

  /** The median, over the last stretches that are each long enough for a beat, of their highest value. */
  typical(key: 'height' | 'contrast'): number {
    const span = STRETCH_SECONDS * this.rate;
    const highest = new Float64Array(Math.max(1, Math.min(STRETCHES, Math.round(this.settled / span))));
    for (const mode of this.recent) {
      const stretch = Math.min(highest.length - 1, Math.floor(Math.abs(this.settled - mode.at) / span));
      highest[stretch] = Math.max(highest[stretch], mode[key]);
    }
    return median(highest);
  }

  private inspect(k: number): void {
    const { points, step } = this.curve;
    const height = points.at(k);
    const isMode = height > points.at(k - 1) && height >= points.at(k + 1);
    if (!isMode && k % FLOOR.every !== 0) return;
    const level = Math.sqrt(Math.max(this.flank(k, -1), this.flank(k, 1)));
    if (k % FLOOR.every === 0 && level > 0 && k * step > this.lastMissing) {
      if (this.heights.push(height) > FLOOR.memory) this.heights.shift();
      if (this.ratios.push(height / level) > FLOOR.memory) this.ratios.shift();
    }
    if (!isMode) return;
    const middle = (k + peakOffset(points.at(k - 1), height, points.at(k + 1))) * step;
    this.unrated.push({ at: this.strongestLineNear(middle), height, level });
  }

  private flank(k: number, side: number): number {
    let total = 0;
    for (let j = FLANK_POINTS.from; j < FLANK_POINTS.to; j++) total += this.power.at(k + side * j);
    return total;
  }

  /** The strongest line, of either sign, is the complex's dominant peak. */
  private strongestLineNear(middle: number): number {
    let best = { origin: middle, weight: 0 };
    for (const line of this.lines) {
      if (Math.abs(line.origin - middle) < (KERNEL_SECONDS * this.rate) / 2 && line.weight > best.weight) best = line;
    }
    return best.origin;
  }
}
