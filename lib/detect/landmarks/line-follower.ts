import { clamp, peakOffset } from '../../dsp/statistics';
import { isModulusMaximum } from './berkner';
import { Pyramid, type Rung, buildLadder, reachOf } from './ladder';
import { type ScaleRange, sigmaOf } from './scales';

/** A maxima line, reduced to what equation 8 needs. */
export interface Line {
  origin: number;
  sign: number;
  /** The sum of h(N) along it. */
  weight: number;
}

/** How far a line may wander on its way down, in standard deviations of the widest wavelet. */
const DRIFT_SIGMAS = 4;
/** A coefficient this small beside its terms is rounding error. */
const ROUNDING = 1e-12;

/**
 * The maxima lines of a stream, at a cost that does not grow with the scale. It finds the maxima on a few scales of
 * decimated copies of the signal, and follows each down a ladder of scales, computing coefficients only along its way.
 */
export class LineFollower {
  /** All lines with an origin before this have been returned. */
  settled = 0;
  private readonly rungs: Rung[];
  private readonly pyramid: Pyramid;
  private readonly drift: number;
  private readonly margin: number;
  private pending: Line[] = [];
  private scanned: number;
  private length = 0;
  private last = 0;

  /** It works in steps of `hop` samples. Lines end at the scale `finest`. */
  constructor(
    range: ScaleRange,
    private readonly hop: number,
    finest = 0,
  ) {
    this.rungs = buildLadder(range, finest);
    this.drift = Math.ceil(DRIFT_SIGMAS * sigmaOf(range.to + range.moment));
    const depth = Math.max(...this.rungs.map(({ level }) => level));
    this.margin = this.drift + Math.max(...this.rungs.map(reachOf)) + 3 * 2 ** depth;
    this.scanned = -this.drift;
    this.pyramid = new Pyramid(depth, this.scanned - this.margin);
  }

  /** The lines that have become final, in the order of their origins. */
  push(samples: Float64Array): Line[] {
    if (samples.length === 0) return [];
    if (this.length === 0) this.pyramid.push(new Float64Array(this.drift + this.margin).fill(samples[0]));
    this.length += samples.length;
    this.last = samples[samples.length - 1];
    return this.advance(samples);
  }

  flush(): Line[] {
    if (this.length === 0) return [];
    const lines = this.advance(new Float64Array(2 * this.margin + this.hop).fill(this.last));
    this.settled = Infinity;
    return lines.filter(({ origin }) => origin < this.length);
  }

  private advance(samples: Float64Array): Line[] {
    const { pyramid, hop, margin } = this;
    pyramid.push(samples);
    const final: Line[] = [];
    for (; this.scanned + hop + margin <= pyramid.levels[0].end; this.scanned += hop) {
      // A line that crosses into the next hop is followed from both, and its two parts meet at one origin.
      const lines = joined(this.pending, sorted(this.follow(this.scanned, this.scanned + hop)));
      this.settled = Math.max(0, this.scanned + hop - this.drift - this.rungs[this.rungs.length - 1].step);
      this.pending = lines.filter(({ origin }) => origin >= this.settled);
      for (const line of lines) if (line.origin >= 0 && line.origin < this.settled) final.push(line);
    }
    pyramid.dropBefore(this.scanned - margin);
    return final;
  }

  /** Follows every maximum that the band's rungs have from sample `from` up to `to`. */
  private follow(from: number, to: number): Line[] {
    let lines: Line[] = [];
    for (const rung of this.rungs) {
      const level = this.pyramid.levels[rung.level];
      const row = { rung, data: level.view(), first: level.start + rung.lead };
      climb(row, lines, Math.ceil((from - this.drift) / rung.step), Math.floor((to + this.drift) / rung.step));
      if (rung.weight > 0) lines = joined(lines, scan(row, Math.ceil(from / rung.step), Math.ceil(to / rung.step)));
    }
    return lines;
  }
}

/** A rung's coefficients: number k reads `data` from k - `first` on. */
interface Row {
  rung: Rung;
  data: Float64Array;
  first: number;
}

function coefficient(data: Float64Array, taps: Float64Array, from: number): number {
  let total = 0;
  for (let j = 0; j < taps.length; j++) total += taps[j] * data[from + j];
  return total;
}

/** A line for each modulus maximum among coefficients `from` up to `to`. */
function scan({ rung, data, first }: Row, from: number, to: number): Line[] {
  const { taps, step, centre, weight, lead, largestTap } = rung;
  const found: Line[] = [];
  let before = coefficient(data, taps, from - 1 - first);
  let value = coefficient(data, taps, from - first);
  for (let k = from; k < to; k++) {
    const after = coefficient(data, taps, k + 1 - first);
    const sign = value > 0 ? 1 : -1;
    if (isModulusMaximum(before, value, after, sign)) {
      const offset = peakOffset(before, value, after);
      const top = sign * (value + 0.25 * offset * (after - before));
      const real = top > ROUNDING * largestTap * Math.abs(data[k - first + lead]);
      if (real) found.push({ origin: (k + offset + centre) * step, sign, weight: weight * top });
    }
    before = value;
    value = after;
  }
  return found;
}

/** Moves each line uphill to the top between samples, staying within coefficients `low` to `high`. */
function climb({ rung, data, first }: Row, lines: Line[], low: number, high: number): void {
  const { taps, step, centre } = rung;
  for (const line of lines) {
    const { sign } = line;
    let k = clamp(Math.round(line.origin / step - centre), low, high) | 0;
    let before = 0;
    let value = 0;
    let after = 0;
    for (let j = 0, i = k - first; j < taps.length; j++, i++) {
      before += taps[j] * data[i - 1];
      value += taps[j] * data[i];
      after += taps[j] * data[i + 1];
    }
    while (sign * after > sign * value && sign * after > sign * before && k < high) {
      before = value;
      value = after;
      after = coefficient(data, taps, ++k + 1 - first);
    }
    while (sign * before > sign * value && k > low) {
      after = value;
      value = before;
      before = coefficient(data, taps, --k - 1 - first);
    }
    line.origin = (k + peakOffset(before, value, after) + centre) * step;
  }
}

/** Two lists in the order of origins as one, in which lines that have met are one line. */
function joined(some: Line[], others: Line[]): Line[] {
  const lines: Line[] = [];
  for (let a = 0, b = 0; a < some.length || b < others.length;) {
    const line =
      b === others.length || (a < some.length && some[a].origin <= others[b].origin) ? some[a++] : others[b++];
    const previous = lines.length > 0 ? lines[lines.length - 1] : undefined;
    if (previous?.sign === line.sign && previous.origin === line.origin) previous.weight += line.weight;
    else lines.push(line);
  }
  return lines;
}

/** Lines seldom cross, so sorting by insertion is next to free. */
function sorted(lines: Line[]): Line[] {
  for (let k = 1; k < lines.length; k++) {
    const line = lines[k];
    let j = k;
    for (; j > 0 && lines[j - 1].origin > line.origin; j--) lines[j] = lines[j - 1];
    lines[j] = line;
  }
  return lines;
}
