/** Octave bands, which peak near 40, 22, 11 and 5.5 Hz. */
const BANDS = 4;
/** Samples at the working rate over which loudness is measured. */
const BLOCK = 8;
/** The rings hold 17 s, and are indexed by `sample & MASK` or `block & BLOCK_MASK`. */
const SIZE = 2048;
const MASK = SIZE - 1;
const BLOCK_MASK = SIZE / BLOCK - 1;
/** Blocks on either side that tell the noise in a block. */
const NOISE_REACH = 6;
/** Samples by which the slowest band trails the input. */
const BAND_DELAY = 2 ** BANDS - 1;

// Exported by a list, so that the compiled loops below see constants and not properties.
export { BANDS, BAND_DELAY, BLOCK, BLOCK_MASK, MASK, NOISE_REACH };

/** About the RMS of white noise in each band, with more for the slowest, where wide beats lie. */
const BAND_WEIGHTS = [0.35, 0.3, 0.2, 0.19];
/** Relative to the signal's level, anything smaller is rounding error. */
const RESOLUTION = 1e-11;
/** A band that is nearly empty is not raised without bound. */
const LEAST_SHARE = 0.01;
/** A band's weight halves again where its noise, times this, is as large as the beats in it. */
const DROWNING = 2;

/**
 * An undecimated wavelet transform with the kernel [1 2 1], and its sum with each band divided by its loudness nearby.
 * That whitens the noise of the moment: muscle bursts turn the fast bands down, and electrode motion the slow ones.
 */
export class Bands {
  /** `BANDS` values for each sample. */
  readonly details = new Float64Array(BANDS * SIZE);
  /** The signal below about 15 Hz. */
  readonly smooth = new Float64Array(SIZE);
  readonly whitened = new Float64Array(SIZE);
  /** `BANDS` values for each block: its RMS, which is 0 where the signal is flat, and its weight in `whitened`. */
  readonly loudness = new Float64Array((BANDS * SIZE) / BLOCK);
  readonly gains = new Float64Array((BANDS * SIZE) / BLOCK);
  /** RMS of recent beats in each band; 0 until there are any. */
  readonly beatSize = new Float64Array(BANDS);
  /** How many samples of `whitened` are ready. */
  ready = 0;
  /** Nothing moves around the latest of them. */
  flat = true;
  private readonly input = new Float64Array(64);
  private readonly first = new Float64Array(64);
  private readonly third = new Float64Array(64);
  private readonly noise = new Float64Array(BANDS);
  private count = 0;

  /** Takes samples from `from` on until a further block is ready, and returns where it stopped. */
  fill(samples: Float64Array, from: number): number {
    const { input, first, smooth, third, details } = this;
    const room = BLOCK - ((this.count - BAND_DELAY) & (BLOCK - 1));
    const to = Math.min(samples.length, from + room);
    for (let i = from, n = this.count & MASK; i < to; i++, n++) {
      const x = (input[n & 63] = samples[i]);
      const x0 = input[(n - 1) & 63];
      const s1 = (first[(n - 1) & 63] = 0.5 * x0 + 0.25 * (x + input[(n - 2) & 63]));
      const x1 = first[(n - 3) & 63];
      const s2 = (smooth[(n - 3) & MASK] = 0.5 * x1 + 0.25 * (s1 + first[(n - 5) & 63]));
      const x2 = smooth[(n - 7) & MASK];
      const s3 = (third[(n - 7) & 63] = 0.5 * x2 + 0.25 * (s2 + smooth[(n - 11) & MASK]));
      details[((n - 1) & MASK) * BANDS] = x0 - s1;
      details[((n - 3) & MASK) * BANDS + 1] = x1 - s2;
      details[((n - 7) & MASK) * BANDS + 2] = x2 - s3;
      details[((n - 15) & MASK) * BANDS + 3] = 0.5 * third[(n - 15) & 63] - 0.25 * (s3 + third[(n - 23) & 63]);
    }
    this.count += to - from;
    if (to - from === room && this.count > BAND_DELAY) {
      const block = (this.count - BAND_DELAY) / BLOCK - 1;
      this.measure(block & BLOCK_MASK);
      if (block >= NOISE_REACH) this.whiten((block - NOISE_REACH) & BLOCK_MASK);
    }
    return to;
  }

  /** The input at one sample. */
  signal(at: number): number {
    const n = at & MASK;
    return this.smooth[n] + this.details[n * BANDS] + this.details[n * BANDS + 1];
  }

  /** Writes the mean loudness of each band in blocks `from` to `to`, leaving out flat ones; false if all are flat. */
  meanLoudness(from: number, to: number, result: Float64Array): boolean {
    const { loudness } = this;
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    let live = 0;
    for (let block = from; block <= to; block++) {
      const at = (block & BLOCK_MASK) * BANDS;
      a += loudness[at];
      b += loudness[at + 1];
      c += loudness[at + 2];
      d += loudness[at + 3];
      if (loudness[at] > 0) live++;
    }
    const share = 1 / Math.max(1, live);
    result[0] = a * share;
    result[1] = b * share;
    result[2] = c * share;
    result[3] = d * share;
    return live > 0;
  }

  /** Writes the RMS of each band over `count` samples to `result`, from position `at` on. */
  rms(from: number, count: number, result: Float64Array, at: number): void {
    const { details } = this;
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let n = from; n < from + count; n++) {
      const i = (n & MASK) * BANDS;
      a += details[i] * details[i];
      b += details[i + 1] * details[i + 1];
      c += details[i + 2] * details[i + 2];
      d += details[i + 3] * details[i + 3];
    }
    const share = 1 / count;
    result[at] = Math.sqrt(a * share);
    result[at + 1] = Math.sqrt(b * share);
    result[at + 2] = Math.sqrt(c * share);
    result[at + 3] = Math.sqrt(d * share);
  }

  private measure(block: number): void {
    const { loudness } = this;
    const at = block * BANDS;
    this.rms(block * BLOCK, BLOCK, loudness, at);
    const level = Math.abs(this.smooth[block * BLOCK]) + this.beatSize[1];
    if (loudness[at + 1] <= RESOLUTION * level) loudness.fill(0, at, at + BANDS);
  }

  private whiten(block: number): void {
    const { details, whitened, gains, noise } = this;
    const live = this.meanLoudness(block - NOISE_REACH, block + NOISE_REACH, noise);
    const floor = LEAST_SHARE * (noise[0] + noise[1] + noise[2] + noise[3]);
    const at = block * BANDS;
    let total = 0;
    for (let band = 0; band < BANDS; band++) {
      const signal = this.beatSize[band];
      const weight = BAND_WEIGHTS[band] * (signal > 0 ? signal / (signal + DROWNING * (noise[band] + floor)) : 1);
      gains[at + band] = weight / (noise[band] + floor);
      total += weight;
    }
    const scale = 1 / total;
    const a = (gains[at] = live ? gains[at] * scale : 0);
    const b = (gains[at + 1] = live ? gains[at + 1] * scale : 0);
    const c = (gains[at + 2] = live ? gains[at + 2] * scale : 0);
    const d = (gains[at + 3] = live ? gains[at + 3] * scale : 0);
    for (let n = block * BLOCK; n < (block + 1) * BLOCK; n++) {
      const i = n * BANDS;
      whitened[n] = a * details[i] + b * details[i + 1] + c * details[i + 2] + d * details[i + 3];
    }
    this.flat = !live;
    this.ready += BLOCK;
  }
}
