import { IntensityCurve } from '../../detect/landmarks/intensity-curve';
import { type Line, LineFollower } from '../../detect/landmarks/line-follower';
import { scalesOfBand } from '../../detect/landmarks/scales';
import { bandpass, butterworth } from '../../dsp/iir';
import { peakOffset, quantile } from '../../dsp/statistics';
import type { Samples } from '../../signal/gap-bridge';
import { BandPower } from './band-power';

/** A mode of the structural intensity. */
export interface Mode {
  at: number;
  height: number;
  /** Its height over what the EMG around it would reach alone. */
  contrast: number;
}

/** Below most of the EMG. The high moment keeps T waves and drift out. */
const BAND_HZ = { low: 11, high: 14 };
const MOMENT = 4;
/** Lines only need to come near the beat, which its template then aligns: they end at this share of the band's scale. */
const FINEST_SHARE = 1 / 3;
const KERNEL_SECONDS = 0.06;
const POINT_SECONDS = 0.016;
/** Above this the signal shows how strong the EMG is, but for the QRS complex itself. */
const EMG_ABOVE_HZ = 50;
const QRS_BAND_HZ = { low: 6, high: 25 };
/** In points from a mode: the complex ends at `from`, and the EMG around it is read from there to `to`. */
const FLANK = { from: 4, to: 14 };
/** A twitch has less than this share of its power in the QRS band, beside that in the EMG band. */
const TWITCH_SHARE = 0.5;
/** A twitch is briefer than the complex over which its power is averaged. */
const TWITCH_WEIGHT = 3;
/** The floor is learnt from every fourth point of the last eight seconds. */
const FLOOR = { every: 4, memory: 128, quantile: 0.35 };
const HIGHEST_CONTRAST = 1000;
/** Each stretch is long enough to hold a beat. */
const STRETCH_SECONDS = 1.5;
const STRETCHES = 6;

/** Finds what may be QRS complexes in one lead, and tells how clearly a heart shows there. */
export class ModeFinder {
  /** Modes before this sample have been found. */
  settled = 0;
  /** Those of the last stretches, in order. */
  readonly modes: Mode[] = [];
  /** The median over the stretches of their highest value. */
  typical = { height: 0, contrast: 0 };
  private readonly follower: LineFollower;
  private readonly curve: IntensityCurve;
  private readonly emg: BandPower;
  private readonly qrs: BandPower;
  private lines: Line[] = [];
  private next = 1;
  private length = 0;
  /** Gaps, as first and last missing sample. */
  private gaps: [number, number][] = [];
  private readonly floor = { heights: [] as number[], ratios: [] as number[], fresh: 0, height: 0, ratio: 0 };
  private readonly unrated: { at: number; height: number; level: number }[] = [];

  constructor(
    private readonly rate: number,
    hop: number,
  ) {
    const scales = scalesOfBand(BAND_HZ.low, BAND_HZ.high, MOMENT, rate);
    this.follower = new LineFollower(scales, hop, Math.round(FINEST_SHARE * scales.from));
    const { step } = (this.curve = new IntensityCurve(KERNEL_SECONDS * rate, Math.round(POINT_SECONDS * rate)));
    this.emg = new BandPower(butterworth('highpass', 4, EMG_ABOVE_HZ, rate), step, FLANK.to);
    this.qrs = new BandPower(bandpass(2, QRS_BAND_HZ.low, QRS_BAND_HZ.high, rate), step, FLANK.to);
  }

  push({ data, missing }: Samples): void {
    const { curve, emg, qrs, follower } = this;
    emg.push(data);
    qrs.push(data);
    if (missing) this.gaps.push([this.length + missing.indexOf(1), this.length + missing.lastIndexOf(1)]);
    this.length += data.length;
    const lines = follower.push(data);
    curve.add(lines, follower.settled);
    this.lines = this.lines.concat(lines);
    for (const end = Math.min(curve.settled - 1, emg.cells.end - FLANK.to); this.next < end;) this.inspect(this.next++);

    curve.points.dropBefore(this.next - 1);
    for (const { cells } of [emg, qrs]) cells.dropBefore(this.next - FLANK.to);
    this.settled = Math.max(0, this.next * curve.step - KERNEL_SECONDS * this.rate);
    this.lines = this.lines.filter(({ origin }) => origin >= this.settled);
    this.gaps = this.gaps.filter(([, last]) => last >= this.settled);
  }

  /** Gives the modes found since the last call their contrast, by the floor as it is known now. */
  rateModes(): void {
    const { floor, modes } = this;
    if (floor.fresh > 0 && floor.fresh >= floor.heights.length / 4) {
      floor.height = quantile(floor.heights, FLOOR.quantile);
      floor.ratio = quantile(floor.ratios, FLOOR.quantile);
      floor.fresh = 0;
    }
    for (const { at, height, level } of this.unrated.splice(0)) {
      const contrast = Math.min(HIGHEST_CONTRAST, height / Math.max(floor.height, floor.ratio * level));
      modes.push({ at, height, contrast });
    }
    const span = STRETCH_SECONDS * this.rate;
    while (modes.length > 0 && modes[0].at < this.settled - STRETCHES * span) modes.shift();
    const heights = new Float64Array(STRETCHES);
    const contrasts = new Float64Array(STRETCHES);
    for (const { at, height, contrast } of modes) {
      const stretch = Math.min(STRETCHES - 1, Math.floor(Math.abs(this.settled - at) / span));
      heights[stretch] = Math.max(heights[stretch], height);
      contrasts[stretch] = Math.max(contrasts[stretch], contrast);
    }
    this.typical = { height: middleOfFilled(heights), contrast: middleOfFilled(contrasts) };
  }

  /** The modes of the last stretch. */
  get latest(): Mode[] {
    return this.modes.filter(({ at }) => at > this.settled - STRETCH_SECONDS * this.rate);
  }

  private inspect(k: number): void {
    const { emg, floor } = this;
    const { points, step } = this.curve;
    const height = points.at(k);
    const isMode = height > points.at(k - 1) && height >= points.at(k + 1);
    if ((!isMode && k % FLOOR.every !== 0) || this.touchesGap(k * step)) return;
    const around = Math.max(emg.mean(k - FLANK.to, k - FLANK.from), emg.mean(k + FLANK.from, k + FLANK.to));
    const within = emg.mean(k - FLANK.from, k + FLANK.from);
    if (k % FLOOR.every === 0 && within > 0 && height > 0) {
      floor.fresh++;
      if (floor.heights.push(height) > FLOOR.memory) floor.heights.shift();
      if (floor.ratios.push(height / Math.sqrt(within)) > FLOOR.memory) floor.ratios.shift();
    }
    if (!isMode) return;
    const twitch = this.qrs.mean(k - FLANK.from, k + FLANK.from) < TWITCH_SHARE * (within - around);
    const middle = (k + peakOffset(points.at(k - 1), height, points.at(k + 1))) * step;
    const level = Math.sqrt(twitch ? around + TWITCH_WEIGHT * (within - around) : around);
    this.unrated.push({ at: this.strongestLineNear(middle), height, level });
  }

  private touchesGap(at: number): boolean {
    const reach = KERNEL_SECONDS * this.rate;
    return this.gaps.length > 0 && this.gaps.some(([first, last]) => at > first - reach && at < last + reach);
  }

  /** The strongest line, of either sign, is the complex's main peak. */
  private strongestLineNear(middle: number): number {
    let [at, strongest] = [middle, 0];
    for (const { origin, weight } of this.lines) {
      if (weight <= strongest || Math.abs(origin - middle) >= (KERNEL_SECONDS * this.rate) / 2) continue;
      at = origin;
      strongest = weight;
    }
    return at;
  }
}

/** The lower median. Stretches in a gap have no modes and no say; one stretch alone is no evidence. */
function middleOfFilled(highest: Float64Array): number {
  const first = highest.sort().findIndex((value) => value > 0);
  return first < 0 || first === highest.length - 1 ? 0 : highest[(first + highest.length - 1) >> 1];
}
