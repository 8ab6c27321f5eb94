/** Berkner scales `from` to `to`, both included, of the wavelet with this vanishing moment. */
export interface ScaleRange {
  moment: number;
  from: number;
  to: number;
}

/** Scale N smooths like a Gaussian with this standard deviation, in samples. */
export function sigmaOf(scale: number): number {
  return Math.sqrt(scale) / 2;
}

/** The scale whose wavelet answers most strongly to a tone of `hertz`. */
export function scaleOf(hertz: number, moment: number, fs: number): number {
  return Math.max(1, Math.round(moment / Math.tan((Math.PI * hertz) / fs) ** 2));
}

export function scalesOfBand(low: number, high: number, moment: number, fs: number): ScaleRange {
  return { moment, from: scaleOf(high, moment, fs), to: scaleOf(low, moment, fs) };
}

/** The paper's h(N): what one maximum adds to the intensity. */
export function heightOf(coefficient: number, scale: number, moment: number): number {
  return Math.abs(coefficient) / scale ** (moment + 0.5);
}

/** Coefficient k of a transform stands at sample k plus this. */
export function centreOf(scale: number, moment: number): number {
  return ((scale + moment) % 2) / 2;
}

/** The wavelet at one scale: a binomial window, differenced `moment` times. */
export function berknerWavelet(scale: number, moment: number): Float64Array {
  const taps = new Float64Array(scale + moment + 1);
  taps[0] = 1;
  for (let step = 1; step < taps.length; step++) {
    for (let k = step; k >= 0; k--) {
      const before = k > 0 ? taps[k - 1] : 0;
      taps[k] = step <= scale ? (before + taps[k]) / 2 : before - taps[k];
    }
  }
  return taps;
}

export type LandmarkKind = 'peak' | 'trough' | 'rise' | 'fall';

/** What the signal does where a line of maxima (`sign` 1) or minima (-1) of the transform starts. */
export function kindOf(sign: number, moment: number): LandmarkKind {
  const upward = moment % 4 < 2 ? sign > 0 : sign < 0;
  if (moment % 2 === 0) return upward ? 'peak' : 'trough';
  return upward ? 'rise' : 'fall';
}
