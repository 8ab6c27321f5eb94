import { type Biquad, butterworth, filterBothWays, notch } from '../../dsp/iir';
import { median } from '../../dsp/statistics';

/** Faster recordings are averaged down to between this rate and twice it. */
const SUFFICIENT_RATE = 250;
const QRS_CUTOFF_HZ = 40;
const SLOW_CUTOFF_HZ = 14;
const NOTCH_WIDTH_HZ = 8;
/** Standard deviation of Gaussian noise over the median of its magnitude. */
const MEDIAN_TO_DEVIATION = 1.4826;

/** Where a wave begins, peaks and ends. An edge that cannot be seen is left out. */
export interface WaveMarks {
  onset?: number;
  peak: number;
  end?: number;
}

export function slopeOf(x: Float64Array): Float64Array {
  const slope = new Float64Array(x.length);
  for (let i = 1; i < x.length - 1; i++) slope[i] = (x[i + 1] - x[i - 1]) / 2;
  return slope;
}

/** The standard deviation of the noise in `x`, which waves in less than half of it do not raise much. */
export function noiseOf(x: Float64Array): number {
  for (let i = 0; i < x.length; i++) x[i] = Math.abs(x[i]);
  return MEDIAN_TO_DEVIATION * median(x);
}

/** Prepares the stretch of signal around a beat, with filters that shift nothing in time. */
export class Excerpts {
  /** Input samples in each sample of an excerpt. */
  readonly step: number;
  readonly rate: number;
  private readonly sharpFilter: Biquad[];
  private readonly slowFilter: Biquad[];

  constructor(fs: number) {
    this.step = Math.max(1, Math.floor(fs / SUFFICIENT_RATE));
    const rate = (this.rate = fs / this.step);
    this.sharpFilter = [
      ...butterworth('lowpass', 2, Math.min(QRS_CUTOFF_HZ, 0.4 * rate), rate),
      ...[50, 60].filter((mains) => mains < rate / 2).map((mains) => notch(mains, NOTCH_WIDTH_HZ, rate)),
    ];
    this.slowFilter = butterworth('lowpass', 2, SLOW_CUTOFF_HZ, rate);
  }

  /** Without hum and hiss, but with the corners of the QRS complex. */
  sharp(samples: Float64Array): Float64Array {
    const { step } = this;
    const averaged = new Float64Array(Math.floor(samples.length / step));
    for (let i = 0; i < averaged.length; i++) {
      for (let k = 0; k < step; k++) averaged[i] += (samples[i * step + k] - samples[0]) / step;
    }
    return filterBothWays(this.sharpFilter, averaged);
  }

  /** Smooth enough for P and T waves. */
  slow(sharp: Float64Array): Float64Array {
    return filterBothWays(this.slowFilter, sharp);
  }
}
