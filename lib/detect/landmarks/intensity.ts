// The three structural intensities of Gumery et al. (2008), from exact maxima lines. Each is a density over samples.
import { peakOffset, sum } from '../../dsp/statistics';
import type { MaximaLine } from './berkner';
import { heightOf, sigmaOf } from './scales';

/** Where the Gaussian kernel is cut off, in standard deviations. */
export const KERNEL_SIGMAS = 4;

/** The paper leaves the Gaussian's spread open. Here its size T spans one standard deviation to each side. */
export function kernelSigma(size: number): number {
  return size / 2;
}

export function addGaussian(target: Float64Array, centre: number, sigma: number, height: number): void {
  const first = Math.max(0, Math.ceil(centre - KERNEL_SIGMAS * sigma));
  const last = Math.min(target.length - 1, centre + KERNEL_SIGMAS * sigma);
  // Neighbouring values of a Gaussian differ by a ratio, and neighbouring ratios by a constant one.
  const precision = 1 / (sigma * sigma);
  const bend = Math.exp(-precision);
  let value = height * Math.exp(-0.5 * precision * (first - centre) ** 2);
  let ratio = Math.exp(-precision * (first - centre + 0.5));
  for (let i = first; i <= last; i++) {
    target[i] += value;
    value *= ratio;
    ratio *= bend;
  }
}

function density(length: number, lines: MaximaLine[], add: (to: Float64Array, line: MaximaLine) => void): Float64Array {
  const intensity = new Float64Array(length);
  for (const line of lines) add(intensity, line);
  const total = sum(intensity) || 1;
  return intensity.map((value) => value / total);
}

/**
 * Equation 2: each maximum counts where it stands at its own scale, so modes drift with the lines. With s the
 * Gaussian's standard deviation, h(s) is the modulus of the Berkner coefficient, and ds / s is dN / 2N.
 */
export function originalIntensity(lines: MaximaLine[], length: number): Float64Array {
  return density(length, lines, (intensity, { points }) => {
    for (const { scale, at, coefficient } of points) {
      addGaussian(intensity, at, sigmaOf(scale), Math.abs(coefficient) / scale);
    }
  });
}

/**
 * Equation 7: each maximum counts at its line's origin. The kernel is as wide as the wavelet; the paper writes N for
 * its width, but N is a variance, and a kernel of N samples would merge all modes.
 */
export function localizedIntensity(lines: MaximaLine[], length: number, moment: number): Float64Array {
  return density(length, lines, (intensity, { origin, points }) => {
    for (const { scale, coefficient } of points) {
      addGaussian(intensity, origin, sigmaOf(scale), heightOf(coefficient, scale, moment) / scale);
    }
  });
}

/** Equation 8: one kernel of `size` samples for all scales, so that the lines of one waveform make one mode. */
export function waveformIntensity(lines: MaximaLine[], length: number, moment: number, size: number): Float64Array {
  return density(length, lines, (intensity, { origin, points }) => {
    const weight = sum(points.map(({ scale, coefficient }) => heightOf(coefficient, scale, moment)));
    addGaussian(intensity, origin, kernelSigma(size), weight);
  });
}

/** Positions of the local maxima that reach `share` of the highest value. */
export function modesOf(intensity: Float64Array, share: number): number[] {
  const least = share * intensity.reduce((highest, value) => Math.max(highest, value), 0);
  const modes: number[] = [];
  for (let i = 1; i < intensity.length - 1; i++) {
    const [before, value, after] = [intensity[i - 1], intensity[i], intensity[i + 1]];
    if (value >= least && value > before && value >= after) modes.push(i + peakOffset(before, value, after));
  }
  return modes;
}
