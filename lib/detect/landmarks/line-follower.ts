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
  private readonly row: Float64Array;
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
    this.row = new Float64Array(hop + 3);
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
      const lines = merged([...this.pending, ...this.follow(this.scanned, this.scanned + hop)]);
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
      const [data, first] = [level.view(), level.start + rung.lead];
      const lowest = Math.ceil((from - this.drift) / rung.step);
      const highest = Math.floor((to + this.drift) / rung.step);
      for (const line of lines) {
        const start = clamp(Math.round(line.origin / rung.step - rung.centre), lowest, highest) - first;
        const top = climb(data, rung.taps, line.sign, start, lowest - first, highest - first) + first;
        line.origin = (top + rung.centre) * rung.step;
      }
      if (rung.weight === 0) continue;
      this.scan(rung, data, first, from, to, lines);
      lines = merged(lines, rung.step / 2);
    }
    return lines;
  }

  private scan(rung: Rung, data: Float64Array, first: number, from: number, to: number, lines: Line[]): void {
    const { row } = this;
    const { taps, step } = rung;
    const start = Math.ceil(from / step) - 1;
    const count = Math.ceil(to / step) - start + 1;
    for (let k = 0; k < count; k++) row[k] = coefficient(data, taps, start + k - first);
    for (let k = 1; k < count - 1; k++) {
      const before = row[k - 1];
      const value = row[k];
      const after = row[k + 1];
      const sign = value > 0 ? 1 : -1;
      if (!isModulusMaximum(before, value, after, sign)) continue;
      if (Math.abs(value) <= ROUNDING * Math.abs(rung.largestTap * data[start + k - first + rung.lead])) continue;
      const offset = peakOffset(before, value, after);
      const top = value + 0.25 * offset * (after - before);
      lines.push({ origin: (start + k + offset + rung.centre) * step, sign, weight: rung.weight * Math.abs(top) });
    }
  }
}

function coefficient(data: Float64Array, taps: Float64Array, from: number): number {
  let total = 0;
  for (let j = 0; j < taps.length; j++) total += taps[j] * data[from + j];
  return total;
}

/** Goes uphill from coefficient `start`, and returns the top's position between samples. */
function climb(data: Float64Array, taps: Float64Array, sign: number, start: number, low: number, high: number): number {
  let k = start;
  let before = sign * coefficient(data, taps, k - 1);
  let value = sign * coefficient(data, taps, k);
  let after = sign * coefficient(data, taps, k + 1);
  const direction = after > before ? 1 : -1;
  let ahead = Math.max(before, after);
  while (ahead > value && k + direction >= low && k + direction <= high) {
    k += direction;
    const behind = value;
    value = ahead;
    ahead = sign * coefficient(data, taps, k + direction);
    before = direction > 0 ? behind : ahead;
    after = direction > 0 ? ahead : behind;
  }
  return ahead > value ? k : k + peakOffset(before, value, after);
}

/** Sorts lines by position, and joins those of one sign that stand within `tolerance` of each other. */
function merged(lines: Line[], tolerance = 0): Line[] {
  const joined: Line[] = [];
  let previous: Line | undefined;
  for (const line of lines.sort((a, b) => a.origin - b.origin || a.sign - b.sign)) {
    if (previous?.sign === line.sign && line.origin - previous.origin <= tolerance) previous.weight += line.weight;
    else joined.push((previous = line));
  }
  return joined;
}
