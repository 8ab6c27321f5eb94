import { clamp, peakOffset } from '../../dsp/statistics';
import { BANDS, BLOCK, BLOCK_MASK, type Bands, MASK } from './bands';
import type { Candidate } from './candidates';
import { LENGTH, REACH, Template } from './template';

/** A template is tried up to 42 ms from a candidate. */
export const SHIFT = 5;
const MOST_TEMPLATES = 3;
/** How much of each kind's count is kept at each beat. */
const COUNT_MEMORY = 0.98;
/** In the choice of a template, being the only kind of beat is worth this much correlation. */
const COMMON_BONUS = 0.12;
/** A beat starts a new kind if it fits worse than usual by `margin`, within these bounds on the correlation. */
const NEW_KIND = { margin: 0.2, low: 0.5, high: 0.8 };
const AGREEMENT_RATE = 0.1;
/** A beat is learnt at no more than this multiple of its template, so that an artefact cannot swamp the mean. */
const LARGEST_SCALE = 2;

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
    const { kinds, window, energies } = this;
    const { whitened } = this.bands;
    const at = candidate.at & MASK;
    for (let k = 0; k < window.length; k++) {
      const value = (window[k] = whitened[(at - REACH - SHIFT + k) & MASK]);
      energies[k + 1] = energies[k] + value * value;
    }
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
    const least = clamp(this.agreement - NEW_KIND.margin, NEW_KIND.low, NEW_KIND.high);
    if (!beat.template || beat.likeness < least || beat.template.serial !== beat.serial) this.match(beat);
    if (beat.template) this.agreement += AGREEMENT_RATE * (beat.likeness - this.agreement);
    const known = beat.likeness >= least ? beat.template : undefined;
    const template = known ?? this.blank();
    const at = known ? beat.aligned : beat.at;
    template.add(this.bands, at, beat.energy, known ? Math.min(1, LARGEST_SCALE / beat.scale) : 1);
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
      for (let k = 0; k < shape.length; k++) {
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
