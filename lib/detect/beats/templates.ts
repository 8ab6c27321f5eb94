import { clamp, peakOffset } from '../../dsp/statistics';
import { BANDS, BLOCK, BLOCK_MASK, type Bands, MASK } from './bands';
import type { Candidate } from './candidates';

/** A template covers 100 ms to either side, and is tried up to 42 ms from a candidate. */
const REACH = 12;
const LENGTH = 2 * REACH;
export const SHIFT = 5;
/** The outline takes in the P and T waves, as slopes over this many samples. */
const OUTLINE_STEP = 4;
const OUTLINE_START = -28;
const OUTLINE_LENGTH = 18;
const MOST_TEMPLATES = 3;
/** How fast a template forgets its shape, and the set forgets how common each is, for each beat. */
const SHAPE_MEMORY = 0.96;
const COUNT_MEMORY = 0.98;
/** In the choice of a template, being the only kind of beat is worth this much correlation. */
const COMMON_BONUS = 0.12;
/** Another peak takes over a template's mark only when it is this much higher. */
const PEAK_HYSTERESIS = 1.3;
export const PEAK_REACH = 8;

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
    const { details, outline } = this;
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
    const { waveform } = this;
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

/** The kinds of beat seen lately, the commonest first, and a matched filter for each. */
export class Templates {
  readonly kinds: Template[] = [];
  /** The sum of their counts. */
  count = 0;
  /** How well recent beats fitted their templates. */
  agreement = 0.8;
  /** Of all but the commonest, the one that fitted the latest candidate best. */
  bestOther: Template | undefined = undefined;
  private made = 0;
  private readonly window = new Float64Array(LENGTH + 2 * SHIFT + 1);
  private readonly energies = new Float64Array(LENGTH + 2 * SHIFT + 2);
  private readonly shape = new Float64Array(LENGTH);
  private readonly products = new Float64Array(2 * SHIFT + 2);

  constructor(private readonly bands: Bands) {}

  /** Compares every template with the candidate, and notes the best in it. */
  match(candidate: Candidate): void {
    const { window, energies } = this;
    const { whitened } = this.bands;
    const at = candidate.at & MASK;
    for (let k = 0; k < window.length; k++) {
      const value = (window[k] = whitened[(at - REACH - SHIFT + k) & MASK]);
      energies[k + 1] = energies[k] + value * value;
    }
    const { kinds } = this;
    let other: Template | undefined;
    for (let k = 0; k < kinds.length; k++) {
      this.compare(kinds[k], at);
      if (k > 0 && (!other || this.merit(kinds[k]) > this.merit(other))) other = kinds[k];
    }
    this.bestOther = other;
    const best = other && this.merit(other) > this.merit(kinds[0]) ? other : kinds.at(0);
    candidate.template = best;
    candidate.serial = best ? best.serial : 0;
    candidate.aligned = candidate.at + (best ? best.shift : 0);
    candidate.likeness = best ? best.likeness : 0;
    candidate.scale = best ? best.scale : 1;
  }

  /** Learns from a beat, and returns the time of its dominant peak. */
  learn(beat: Candidate): number {
    const { kinds } = this;
    const least = clamp(this.agreement - 0.2, 0.5, 0.8);
    if (!beat.template || beat.likeness < least || beat.template.serial !== beat.serial) this.match(beat);
    if (beat.template) this.agreement += 0.1 * (beat.likeness - this.agreement);
    const known = beat.likeness >= least ? beat.template : undefined;
    const template = known ?? this.blank();
    const at = known ? beat.aligned : beat.at;
    // An artefact that happens to fit must not swamp the mean.
    template.add(this.bands, at, beat.energy, known ? Math.min(1, 2 / beat.scale) : 1);
    this.count = 0;
    for (const kind of kinds) this.count += kind.count *= COUNT_MEMORY;
    for (let k = kinds.indexOf(template); k > 0 && kinds[k - 1].count < template.count; k--) {
      kinds[k] = kinds[k - 1];
      kinds[k - 1] = template;
    }
    return at + template.peak;
  }

  /** Forgets all but the commonest kind, and those seen more than `count` times. */
  forgetRare(count: number): void {
    const { kinds } = this;
    while (kinds.length > 1 && kinds[kinds.length - 1].count <= count) this.count -= kinds.pop()?.count ?? 0;
  }

  private merit({ likeness, count }: Template): number {
    return likeness + (COMMON_BONUS * count) / this.count;
  }

  /** An empty template: a further one, or the rarest wiped. */
  private blank(): Template {
    if (this.kinds.length < MOST_TEMPLATES) this.kinds.push(new Template());
    return this.kinds[this.kinds.length - 1].wipe(++this.made);
  }

  private compare(template: Template, at: number): void {
    const { window, shape, products, energies } = this;
    const { details } = template;
    const { gains } = this.bands;
    const row = (((at / BLOCK) | 0) & BLOCK_MASK) * BANDS;
    const a = gains[row];
    const b = gains[row + 1];
    const c = gains[row + 2];
    const d = gains[row + 3];
    let own = 0;
    for (let k = 0, i = 0; k < LENGTH; k++, i += BANDS) {
      const value = (shape[k] = a * details[i] + b * details[i + 1] + c * details[i + 2] + d * details[i + 3]);
      own += value * value;
    }
    // Four shifts at a time share their loads.
    for (let shift = 0; shift < products.length; shift += 4) {
      let p0 = 0;
      let p1 = 0;
      let p2 = 0;
      let p3 = 0;
      let x0 = window[shift];
      let x1 = window[shift + 1];
      let x2 = window[shift + 2];
      for (let k = 0; k < LENGTH; k++) {
        const x3 = window[shift + k + 3];
        const tap = shape[k];
        p0 += tap * x0;
        p1 += tap * x1;
        p2 += tap * x2;
        p3 += tap * x3;
        x0 = x1;
        x1 = x2;
        x2 = x3;
      }
      products[shift] = p0;
      products[shift + 1] = p1;
      products[shift + 2] = p2;
      products[shift + 3] = p3;
    }
    let top = 1;
    for (let shift = 2; shift < 2 * SHIFT; shift++) if (products[shift] > products[top]) top = shift;
    const offset = peakOffset(products[top - 1], products[top], products[top + 1]);
    const product = products[top] + 0.25 * offset * (products[top + 1] - products[top - 1]);
    template.shift = top - SHIFT + offset;
    template.likeness = Math.min(1, product / Math.sqrt(own * (energies[top + LENGTH] - energies[top])) || 0);
    template.scale = product / own || 0;
    template.visibility = own / LENGTH;
  }
}
