import { peakOffset } from '../../dsp/statistics';
import { BANDS, type Bands, MASK } from './bands';

/** A template covers 100 ms to either side. */
const REACH = 12;
const LENGTH = 2 * REACH;
/** Its mark lies no further from its middle. */
const PEAK_REACH = 8;
export { LENGTH, PEAK_REACH, REACH };

/** The outline takes in the P and T waves, as slopes over this many samples. */
const OUTLINE_STEP = 4;
const OUTLINE_START = -28;
const OUTLINE_LENGTH = 18;
/** How much of its shape a template keeps at each beat. */
const SHAPE_MEMORY = 0.96;
/** Another peak takes over a template's mark only when it is this much higher. */
const PEAK_HYSTERESIS = 1.3;

/** The running mean of one kind of beat, band by band, so that it can be whitened like the signal around it. */
export class Template {
  readonly details = new Float64Array(BANDS * LENGTH);
  readonly outline = new Float64Array(OUTLINE_LENGTH);
  /** Tells it from the shapes that it held before. */
  serial = 0;
  /** Recent beats of this kind. */
  count = 0;
  /** Offset of its dominant peak from its middle. */
  peak = 0;
  /** Results of the latest comparison. */
  likeness = 0;
  scale = 0;
  shift = 0;
  /** Its whitened energy there: how clearly such a beat would show. */
  visibility = 0;
  /** The QRS complex itself, above the line between the template's ends. */
  private readonly waveform = new Float64Array(LENGTH);
  private weight = 0;
  private polarity = 0;

  /** The next beat that is added replaces the shape. */
  wipe(serial: number): this {
    this.serial = serial;
    this.count = this.weight = this.polarity = 0;
    return this;
  }

  add(bands: Bands, at: number, weight: number, gain: number): void {
    const { details, outline, waveform } = this;
    this.weight = SHAPE_MEMORY * this.weight + weight;
    this.count++;
    const rate = weight / this.weight;
    const whole = Math.floor(at);
    const late = (at - whole) * gain;
    const early = gain - late;
    const source = bands.details;
    const first = ((whole - REACH) & MASK) * BANDS;
    const wrap = source.length - 1;
    for (let i = 0; i < details.length; i++) {
      details[i] +=
        rate * (early * source[(first + i) & wrap] + late * source[(first + i + BANDS) & wrap] - details[i]);
    }
    const middle = Math.round(at) & MASK;
    for (let k = 0; k < OUTLINE_LENGTH; k++) outline[k] += rate * (gain * slope(bands, middle, k) - outline[k]);
    const start = (whole - REACH) & MASK;
    const before = bands.smooth[start];
    const rise = (bands.smooth[(start + LENGTH) & MASK] - before) / LENGTH;
    let value = bands.signal(start) - before;
    for (let k = 0; k < LENGTH; k++) {
      const next = bands.signal(start + k + 1) - before - rise * (k + 1);
      waveform[k] += rate * (early * value + late * next - waveform[k]);
      value = next;
    }
    this.markPeak();
  }

  /** Correlation with the signal around `at`, outside the QRS complex. */
  outlineLikeness(bands: Bands, at: number): number {
    const { outline } = this;
    let product = 0;
    let own = 0;
    let other = 0;
    for (let k = 0; k < OUTLINE_LENGTH; k++) {
      const offset = OUTLINE_START + k * OUTLINE_STEP;
      if (offset >= -2 * OUTLINE_STEP && offset <= OUTLINE_STEP) continue;
      const value = slope(bands, at, k);
      product += value * outline[k];
      own += outline[k] * outline[k];
      other += value * value;
    }
    return product / (Math.sqrt(own) * Math.sqrt(other)) || 0;
  }

  private markPeak(): void {
    const { waveform } = this;
    let top = REACH;
    let highest = 0;
    for (let k = REACH - PEAK_REACH; k <= REACH + PEAK_REACH; k++) {
      const height = waveform[k];
      const marked = height * this.polarity > 0 && Math.abs(k - REACH - this.peak) < 1.5;
      const isPeak = (height - waveform[k - 1]) * height >= 0 && (height - waveform[k + 1]) * height >= 0;
      const size = Math.abs(height) * (isPeak ? 1 : 0.5) * (marked ? PEAK_HYSTERESIS : 1);
      if (size > highest) {
        highest = size;
        top = k;
      }
    }
    this.polarity = Math.sign(waveform[top]);
    this.peak = top - REACH + peakOffset(waveform[top - 1], waveform[top], waveform[top + 1]);
  }
}

function slope({ smooth }: Bands, at: number, k: number): number {
  const from = at + OUTLINE_START + k * OUTLINE_STEP;
  return smooth[(from + OUTLINE_STEP) & MASK] - smooth[from & MASK];
}
