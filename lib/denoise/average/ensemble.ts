import { mean, median } from '../../dsp/statistics';
import type { Settings } from './settings';

/** How many of the latest cycles are kept for display. */
export const SHOWN_CYCLES = 20;
/** A cycle's noise is judged against the closest of this many cycles on each side. */
const NEIGHBOURS = 3;
/** A cycle counts in full up to this many times the usual noise power, and in inverse proportion beyond. */
const TOLERATED_NOISE = 2;

interface Cycle {
  /** Without `level`. */
  shape: Float64Array;
  level: number;
  noise: number;
}

export interface Average {
  data: Float64Array;
  count: number;
  /** The number of equally weighted cycles that would reduce noise as much. */
  effectiveCount: number;
  /** Standard deviation of the cycles around the average. */
  spread: number;
}

/** The weighted mean of cycles and their scatter around it, by West's update. */
class Sums {
  count = 0;
  weight = 0;
  squaredWeight = 0;
  scatter = 0;
  level = 0;

  constructor(public shape: Float64Array) {}

  /** What was there before keeps the share `kept` of its weight. */
  add(cycle: Cycle, weight: number, kept: number): void {
    const { shape } = this;
    this.count++;
    this.weight = kept * this.weight + weight;
    this.squaredWeight = kept * kept * this.squaredWeight + weight * weight;
    const share = weight / this.weight || 0;
    let squares = 0;
    for (let i = 0; i < shape.length; i++) {
      const step = cycle.shape[i] - shape[i];
      shape[i] += share * step;
      squares += step * step;
    }
    this.scatter = kept * this.scatter + (weight * (1 - share) * squares) / shape.length;
    this.level += share * (cycle.level - this.level);
  }

  copy(): Sums {
    return Object.assign(new Sums(this.shape), this, { shape: this.shape.slice() });
  }
}

function meanSquaredDistance(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) ** 2;
  return total / a.length;
}

/**
 * The cycles of one channel and their average. The default method levels the cycles, so that drift is no spread, and
 * weights them by their noise. A cycle is only summed for good once later ones have shown how noisy it is.
 */
export class Ensemble {
  private readonly recent: Cycle[] = [];
  private readonly older: Sums;
  private readonly robust: boolean;
  private readonly kept: number;
  private readonly capacity: number;

  constructor(
    private readonly settings: Settings,
    length: number,
  ) {
    this.older = new Sums(new Float64Array(length));
    this.robust = settings.method !== 'paper';
    this.kept = settings.mode === 'exponential' ? 1 - 1 / settings.cycles : 1;
    this.capacity = settings.mode === 'last' ? Math.max(settings.cycles, SHOWN_CYCLES) : SHOWN_CYCLES;
  }

  /** Takes over `samples`. */
  add(samples: Float64Array): void {
    const { recent } = this;
    const cycle = { shape: samples, level: 0, noise: Infinity };
    if (this.robust) {
      cycle.level = mean(samples);
      for (let i = 0; i < samples.length; i++) samples[i] -= cycle.level;
      for (const other of recent.slice(-NEIGHBOURS)) {
        const distance = meanSquaredDistance(samples, other.shape);
        cycle.noise = Math.min(cycle.noise, distance);
        other.noise = Math.min(other.noise, distance);
      }
    }
    if (recent.push(cycle) <= this.capacity) return;
    if (this.settings.mode !== 'last') this.older.add(recent[0], this.weigher()(recent[0]), this.kept);
    recent.shift();
  }

  average(): Average {
    const sums = this.older.copy();
    const weigh = this.weigher();
    for (const cycle of this.counted()) sums.add(cycle, weigh(cycle), this.kept);
    const { count, weight, squaredWeight, scatter, level } = sums;
    const effectiveCount = (weight * weight) / squaredWeight || 1;
    return {
      data: sums.shape.map((value) => value + level),
      count,
      effectiveCount,
      spread: effectiveCount > 1 ? Math.sqrt(scatter / (weight - squaredWeight / weight)) : 0,
    };
  }

  /** The latest cycles, at the level of `average`. */
  latest({ data }: Average): number[][] {
    const level = this.robust ? mean(data) : 0;
    return this.counted()
      .slice(-SHOWN_CYCLES)
      .map(({ shape }) => {
        const samples = new Array<number>(shape.length);
        for (let i = 0; i < shape.length; i++) samples[i] = shape[i] + level;
        return samples;
      });
  }

  private counted(): Cycle[] {
    return this.settings.mode === 'last' ? this.recent.slice(-this.settings.cycles) : this.recent;
  }

  private weigher(): (cycle: Cycle) => number {
    if (!this.robust || this.recent.length < 2) return () => 1;
    const tolerated = TOLERATED_NOISE * median(this.recent.map(({ noise }) => noise));
    return ({ noise }) => (noise > tolerated && tolerated > 0 ? tolerated / noise : 1);
  }
}
