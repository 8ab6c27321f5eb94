import { peakOffset } from '../../dsp/statistics';
import type { WaveMarks } from './excerpt';
import { crossing } from './qrs';

/** A wave ends where its slope has fallen to this share of its steepest: 2.27 standard deviations for a Gaussian. */
const EDGE_SHARE = 0.3;
/** A slope that eases below this share and then steepens again has run into another wave. */
const SHOULDER_SHARE = 0.6;
/** A flank is followed no further, in search of its steepest point. */
const FLANK_SECONDS = 0.12;

export interface SlowWave extends WaveMarks {
  /** Signed; from the mean of its two feet. */
  height: number;
  /** Its height, as far as it also leaves the baseline: the dip between two humps is no wave. */
  size: number;
}

/** A smoothed excerpt whose baseline is 0. */
export interface Smoothed {
  level: Float64Array;
  slope: Float64Array;
  rate: number;
}

/** Follows one flank away from the peak, no further than `stop`. */
function flank({ slope, rate }: Smoothed, peak: number, sign: number, stop: number): { foot: number; edge?: number } {
  const direction = Math.sign(stop - peak);
  const fall = (i: number) => -direction * sign * slope[i];
  let steepest = 0;
  for (let i = peak + direction; i !== stop; i += direction) {
    if (Math.abs(i - peak) < FLANK_SECONDS * rate || fall(i - direction) === steepest) {
      steepest = Math.max(steepest, fall(i));
    }
    const next = fall(i + direction);
    if (next < EDGE_SHARE * steepest) return { foot: i, edge: crossing(slope, i, direction, EDGE_SHARE * steepest) };
    if (fall(i) < SHOULDER_SHARE * steepest && next > fall(i)) return { foot: i, edge: i };
  }
  return { foot: stop };
}

/** Every hump and dip that peaks between `from` and `to`, and lies between `first` and `last`; the largest first. */
export function slowWaves(
  signal: Smoothed,
  span: { first: number; from: number; to: number; last: number },
): SlowWave[] {
  const { level } = signal;
  const first = Math.max(1, Math.ceil(span.first));
  const last = Math.min(level.length - 2, Math.floor(span.last));
  const waves: SlowWave[] = [];
  for (let i = Math.max(first + 1, Math.ceil(span.from)); i <= Math.min(last - 1, span.to); i++) {
    const sign = Math.sign(level[i] - level[i - 1]);
    if (sign * (level[i] - level[i + 1]) <= 0) continue;
    const [rise, fall] = [flank(signal, i, sign, first), flank(signal, i, sign, last)];
    const height = level[i] - (level[rise.foot] + level[fall.foot]) / 2;
    const peak = i + peakOffset(level[i - 1], level[i], level[i + 1]);
    waves.push({ onset: rise.edge, peak, end: fall.edge, height, size: Math.min(sign * height, 2 * sign * level[i]) });
  }
  return waves.sort((a, b) => b.size - a.size);
}
