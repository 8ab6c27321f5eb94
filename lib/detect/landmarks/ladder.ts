import { SampleQueue } from '../../signal/sample-queue';
import { type ScaleRange, berknerWavelet, centreOf, heightOf } from './scales';

/** One scale of the transform, computed from the signal at 1 / `step` of its rate. */
export interface Rung {
  scale: number;
  level: number;
  step: number;
  taps: Float64Array;
  largestTap: number;
  /** Coefficient k reads the level from k - `lead`, and stands at k + `centre`. */
  lead: number;
  centre: number;
  /** Turns a coefficient's modulus into the sum of h(N) over the scales that the rung stands for; 0 below the band. */
  weight: number;
}

/** The Berkner scale of the smoothing before each halving of the rate. */
const HALVING_SCALE = 8;
const HALVING_REACH = HALVING_SCALE / 2;
/** Ratios of neighbouring scales, and the least smoothing at a rung's own rate, which keeps aliases out. */
const IN_BAND = { ratio: 1.3, smoothing: 12 };
const BELOW_BAND = { ratio: 1.8, smoothing: 6 };

function rungNear(target: number, moment: number, leastSmoothing: number): Rung {
  // Differences over a longer step smooth too, like a third of a scale each.
  const inherited = (level: number) => ((HALVING_SCALE + moment) * (4 ** level - 1)) / 3;
  const smoothingAt = (level: number) => (target - inherited(level)) / 4 ** level;
  let level = 0;
  while (smoothingAt(level + 1) >= leastSmoothing) level++;
  const smoothing = Math.round(smoothingAt(level));
  const step = 2 ** level;
  const taps = berknerWavelet(smoothing, moment).map((tap) => tap / step ** moment);
  return {
    scale: inherited(level) + smoothing * 4 ** level,
    level,
    step,
    taps,
    largestTap: Math.max(...taps),
    lead: (smoothing + moment) >> 1,
    centre: centreOf(smoothing, moment),
    weight: 0,
  };
}

/** A geometric ladder of scales, from the top of the range down to `finest`. */
export function buildLadder({ moment, from, to }: ScaleRange, finest: number): Rung[] {
  const [bottom, top] = [from - 0.5, to + 0.5];
  const count = Math.ceil(Math.log(top / bottom) / Math.log(IN_BAND.ratio));
  const edge = (k: number) => top * (bottom / top) ** (k / count);
  const rungs = Array.from({ length: count }, (_, k) => {
    const middle = Math.sqrt(edge(k) * edge(k + 1));
    const weight = (edge(k) - edge(k + 1)) * heightOf(1, middle, moment);
    return { ...rungNear(middle, moment, IN_BAND.smoothing), weight };
  });
  for (let scale = rungs[count - 1].scale; scale > finest;) {
    scale = Math.max(finest, Math.floor(scale / BELOW_BAND.ratio));
    rungs.push(rungNear(scale, moment, BELOW_BAND.smoothing));
  }
  return rungs;
}

/** How many input samples to each side a rung's coefficient depends on. */
export function reachOf({ taps, step }: Rung): number {
  return ((taps.length >> 1) + 1 + HALVING_REACH) * step;
}

/** A stream at its own rate, half of it, a quarter, and so on. Sample k of level j stands at input sample k · 2^j. */
export class Pyramid {
  readonly levels: SampleQueue[];

  constructor(depth: number, start: number) {
    this.levels = [new SampleQueue(start)];
    for (let level = 0; level < depth; level++) {
      this.levels.push(new SampleQueue(Math.ceil((this.levels[level].start + HALVING_REACH) / 2)));
    }
  }

  push(samples: Float64Array): void {
    const { levels } = this;
    levels[0].push(samples);
    for (let level = 1; level < levels.length; level++) {
      const [source, target] = [levels[level - 1], levels[level]];
      const count = Math.ceil((source.end - HALVING_REACH) / 2) - target.end;
      if (count > 0) halve(source.view(2 * target.end - HALVING_REACH), target.extend(count));
    }
  }

  dropBefore(index: number): void {
    this.levels.forEach((queue, level) => queue.dropBefore(Math.floor(index / 2 ** level)));
  }
}

function halve(x: Float64Array, target: Float64Array): void {
  for (let k = 0, i = 0; k < target.length; k++, i += 2) {
    const outer = x[i] + x[i + 8] + 8 * (x[i + 1] + x[i + 7]) + 28 * (x[i + 2] + x[i + 6]);
    target[k] = (outer + 56 * (x[i + 3] + x[i + 5]) + 70 * x[i + 4]) / 256;
  }
}
