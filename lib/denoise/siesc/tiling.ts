import FFT from 'fft.js';
import { fftSize } from '../../dsp/fft';

/** Narrow where the EMG's spectrum rises steeply, wide where the QRS complex is brief. */
const CENTRES_HZ = [4, 10, 17, 25, 33, 48, 64, 94, 126, 157];
const TOP_HZ = 188;
/** A beat's window, and the fade at each of its ends. */
export const WINDOW_SECONDS = { before: 0.41, after: 0.59, fade: 0.07 };

export interface Band {
  hertz: number;
  /** Its tiles are `first` up to `end`. */
  first: number;
  end: number;
  firstBin: number;
  response: Float64Array;
  /** The sum of the squared response. */
  energy: number;
  fft: FFT;
  input: Float64Array;
  output: Float64Array;
}

/** Rises smoothly from 0 to 1; its square and that of its mirror image add up to 1. */
function rise(x: number): number {
  const t = Math.min(1, Math.max(0, x));
  return Math.sin((Math.PI / 2) * t * t * (3 - 2 * t));
}

/** A cross-fade: 0 up to -½, 1 from ½. */
export const fadeIn = (x: number): number => (x <= -0.5 ? 0 : x >= 0.5 ? 1 : rise(x + 0.5) ** 2);

/**
 * Cuts the window around a beat into tiles of time and frequency, and puts it together again (a tight frame of
 * complex band-pass signals). Within a tile EMG is close to white and steady, so each tile can be weighed alone.
 * Spectra and tiles are pairs of real and imaginary part. A tile's mean square is the power density there.
 */
export class Tiling {
  readonly size: number;
  /** Samples of the window, and how many of them precede the beat. */
  readonly length: number;
  readonly before: number;
  readonly bins: number;
  readonly bands: Band[] = [];
  readonly count: number;
  /** For each tile: seconds after the beat, its band's frequency, and how much of an independent value it is. */
  readonly time: Float64Array;
  readonly hertz: Float64Array;
  readonly share: Float64Array;
  private readonly earlier: Int32Array;
  private readonly later: Int32Array;
  private readonly fft: FFT;
  private readonly taper: Float64Array;
  private readonly padded: Float64Array;
  private readonly whole: Float64Array;
  private readonly complex: Float64Array;
  private readonly shifted: Float64Array;

  constructor(readonly rate: number) {
    const { before, after, fade } = WINDOW_SECONDS;
    this.length = Math.floor((before + after) * rate);
    this.before = Math.round(before * rate);
    const size = (this.size = fftSize(this.length));
    this.fft = new FFT(size);
    this.bins = Math.min(size / 2, Math.ceil((TOP_HZ * size) / rate));
    [this.padded, this.whole, this.complex] = [size, 2 * size, 2 * size].map((length) => new Float64Array(length));
    this.shifted = this.newSpectrum();
    this.taper = new Float64Array(this.length).map((_, i) =>
      fadeIn(Math.min(i, this.length - i) / (fade * rate) - 0.5),
    );
    const centres = CENTRES_HZ.filter((hertz) => hertz < 0.42 * rate);
    centres.forEach((_, k) => this.bands.push(this.makeBand(centres, k)));
    const count = (this.count = this.bands[this.bands.length - 1].end);
    [this.time, this.hertz, this.share] = [0, 0, 0].map(() => new Float64Array(count));
    [this.earlier, this.later] = [0, 0].map(() => new Int32Array(count));
    for (const { first, end, hertz, energy } of this.bands) {
      const tiles = end - first;
      const stride = Math.max(1, Math.round((0.6 * tiles) / energy));
      this.hertz.fill(hertz, first, end);
      this.share.fill(energy / tiles, first, end);
      for (let j = 0; j < tiles; j++) {
        this.time[first + j] = ((j * size) / tiles - this.before) / rate;
        this.earlier[first + j] = first + Math.max(0, j - stride);
        this.later[first + j] = first + Math.min(tiles - 1, j + stride);
      }
    }
  }

  newSpectrum(): Float64Array {
    return new Float64Array(2 * this.bins);
  }

  /** A value for each tile, or with `parts` 2 a complex one. */
  newTiles(parts = 1): Float64Array {
    return new Float64Array(parts * this.count);
  }

  transform(window: Float64Array, spectrum: Float64Array): void {
    const { padded, taper, whole } = this;
    for (let i = 0; i < taper.length; i++) padded[i] = taper[i] * window[i];
    this.fft.realTransform(whole, padded);
    spectrum.set(whole.subarray(0, spectrum.length));
  }

  /** The `size` samples of a spectrum. */
  invert(spectrum: Float64Array, samples: Float64Array): void {
    const { whole, complex, size } = this;
    // A real signal is its own Hartley transform's transform, which a real FFT computes.
    const hartley = complex.subarray(0, size).fill(0);
    for (let b = 1; b < this.bins; b++) {
      hartley[b] = spectrum[2 * b] - spectrum[2 * b + 1];
      hartley[size - b] = spectrum[2 * b] + spectrum[2 * b + 1];
    }
    hartley[0] = spectrum[0];
    this.fft.realTransform(whole, hartley);
    samples[0] = whole[0] / size;
    for (let i = 1; i <= size / 2; i++) {
      samples[i] = (whole[2 * i] - whole[2 * i + 1]) / size;
      samples[size - i] = (whole[2 * i] + whole[2 * i + 1]) / size;
    }
  }

  /** The spectrum of the signal from `samples` later on. Valid until the next call. */
  advanced(spectrum: Float64Array, samples: number): Float64Array {
    const { shifted } = this;
    const stepRe = Math.cos((2 * Math.PI * samples) / this.size);
    const stepIm = Math.sin((2 * Math.PI * samples) / this.size);
    for (let i = 0, re = 1, im = 0; i < shifted.length; i += 2) {
      shifted[i] = spectrum[i] * re - spectrum[i + 1] * im;
      shifted[i + 1] = spectrum[i] * im + spectrum[i + 1] * re;
      const turned = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = turned;
    }
    return shifted;
  }

  analyse(spectrum: Float64Array, tiles: Float64Array): void {
    for (const { first, firstBin, response, energy, fft, input, output } of this.bands) {
      // Conjugated on the way in and out, which makes the forward transform an inverse one.
      for (let b = 0; b < response.length; b++) {
        input[2 * b] = response[b] * spectrum[2 * (firstBin + b)];
        input[2 * b + 1] = -response[b] * spectrum[2 * (firstBin + b) + 1];
      }
      input.fill(0, 2 * response.length);
      fft.transform(output, input);
      const scale = 1 / Math.sqrt(energy);
      for (let i = 0; i < output.length; i += 2) {
        tiles[2 * first + i] = scale * output[i];
        tiles[2 * first + i + 1] = -scale * output[i + 1];
      }
    }
  }

  synthesise(tiles: Float64Array, spectrum: Float64Array): void {
    spectrum.fill(0);
    for (const { first, end, firstBin, response, energy, fft, input, output } of this.bands) {
      for (let i = 0; i < input.length; i++) input[i] = tiles[2 * first + i];
      fft.transform(output, input);
      const scale = Math.sqrt(energy) / (end - first);
      for (let b = 0; b < response.length; b++) {
        spectrum[2 * (firstBin + b)] += scale * response[b] * output[2 * b];
        spectrum[2 * (firstBin + b) + 1] += scale * response[b] * output[2 * b + 1];
      }
    }
  }

  /** A tile's value averaged with its neighbours in time. */
  around(values: Float64Array, m: number): number {
    return 0.5 * values[m] + 0.25 * (values[this.earlier[m]] + values[this.later[m]]);
  }

  private makeBand(centres: number[], k: number): Band {
    const binHertz = this.rate / this.size;
    const [low, hertz, high] = [centres[k - 1] ?? 0, centres[k], centres[k + 1] ?? TOP_HZ];
    const firstBin = k === 0 ? 0 : Math.floor(low / binHertz) + 1;
    const response = new Float64Array(Math.min(this.bins, Math.ceil(high / binHertz)) - firstBin).map((_, b) => {
      const f = (firstBin + b) * binHertz;
      if (f > hertz) return rise((high - f) / (high - hertz));
      return k === 0 ? 1 : rise((f - low) / (hertz - low));
    });
    const tiles = fftSize(response.length);
    const first = this.bands[k - 1]?.end ?? 0;
    const energy = response.reduce((total, value) => total + value * value, 0);
    const [input, output] = [0, 0].map(() => new Float64Array(2 * tiles));
    return { hertz, first, end: first + tiles, firstBin, response, energy, fft: new FFT(tiles), input, output };
  }
}

export function squaredModuli(tiles: Float64Array, power: Float64Array): void {
  for (let m = 0; m < power.length; m++) power[m] = tiles[2 * m] * tiles[2 * m] + tiles[2 * m + 1] * tiles[2 * m + 1];
}
