import { leadingVectors } from '../../dsp/leading-vectors';
import { dot } from '../../dsp/statistics';
import type { Neighbour } from './library';
import { T } from './tuning';

const ROUGHLY = { tolerance: 0, steps: 5 };

export function meanOutline(neighbours: Neighbour[], part: number): Float64Array {
  const mean = new Float64Array(neighbours[0].beat.outlines[part].length);
  for (const { beat, weight } of neighbours) {
    const outline = beat.outlines[part];
    for (let k = 0; k < mean.length; k++) mean[k] += weight * outline[k];
  }
  return mean;
}

export function leanToward(outline: Float64Array, noise: number, neighbours: Neighbour[]): Neighbour[] {
  const mean = meanOutline(neighbours, 1);
  const used = neighbours.slice(0, T.rows);
  const rows = used.map(({ beat, weight }) =>
    mean.map((value, k) => Math.sqrt(weight) * (beat.outlines[1][k] - value)),
  );
  const difference = outline.map((value, k) => value - mean[k]);
  const changes = new Float64Array(neighbours.length);
  for (const { value, left, right } of leadingVectors(rows, T.rank, ROUGHLY)) {
    const amount = (value * dot(right, difference)) / (value * value + T.rn * noise);
    used.forEach(({ weight }, j) => (changes[j] += amount * Math.sqrt(weight) * left[j]));
  }
  const total = changes.reduce((a, b) => a + b);
  return neighbours.map((neighbour, j) => ({ ...neighbour, weight: neighbour.weight * (1 - total) + changes[j] }));
}
