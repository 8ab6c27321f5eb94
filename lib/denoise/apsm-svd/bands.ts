import { sum } from '../../dsp/statistics';
import { CELL, RATE, Wrap, cellRing, hann, sampleRing } from './grid';

/** Lower edges, in Hz, of the bands that are kept at the rate of cells. One more band lies below the last. */
const SLOW_EDGES = [5.6, 2.8, 1.5, 0.85];
const CYCLES_IN_REACH = 1.2;
/** Above 45 Hz, 22 to 45 Hz, and 11 to 22 Hz. */
export const FAST_BANDS = 3;
export const BANDS = FAST_BANDS + SLOW_EDGES.length + 1;
/** How far, in samples, the fast bands look ahead. */
export const FAST_REACH = 45;

/** One half of a windowed-sinc low-pass over cells, from its centre outward. */
function lowpass(edge: number, longestReach: number): Float64Array {
  const cycle = RATE / CELL / edge;
  const reach = Math.min(longestReach, Math.round(CYCLES_IN_REACH * cycle));
  const taps = new Float64Array(reach + 1).map((_, k) => {
    const angle = (2 * Math.PI * k) / cycle;
    return hann(k, reach) * (k === 0 ? 1 : Math.sin(angle) / angle);
  });
  const gain = 2 * sum(taps) - taps[0];
  return taps.map((tap) => tap / gain);
}

/** Halves the bandwidth with the kernel (-1 0 9 16 9 0 -1) / 32, its taps `gap` samples apart. */
function halve(input: Float64Array, output: Float64Array, gap: number, from: number, count: number): void {
  for (let i = from & Wrap.Sample, end = i + count; i < end; i++) {
    const near = input[(i - gap) & Wrap.Sample] + input[(i + gap) & Wrap.Sample];
    const far = input[(i - 3 * gap) & Wrap.Sample] + input[(i + 3 * gap) & Wrap.Sample];
    output[i & Wrap.Sample] = 0.5 * input[i & Wrap.Sample] + 0.28125 * near - 0.03125 * far;
  }
}

/** Zero-phase low-passed copies of a ring. The bands are the differences between them, so they sum to the ring. */
export class Bands {
  /** The input, and what lies below 45, 22 and 11 Hz. */
  readonly fast: Float64Array[];
  /** At cells: what lies below 11 Hz, and below each slow edge. */
  readonly slow = [cellRing(), ...SLOW_EDGES.map(cellRing)];
  /** `fast` is final before this sample. */
  fastEnd = -FAST_REACH;
  /** `slow` is final before this cell. */
  slowEnd: number;
  private readonly first = sampleRing();
  private readonly kernels: Float64Array[];
  private cells = 0;

  /** The slow bands look up to `reach` cells to each side. */
  constructor(
    input: Float64Array,
    private readonly reach: number,
  ) {
    this.fast = [input, sampleRing(), sampleRing(), sampleRing()];
    this.kernels = SLOW_EDGES.map((edge) => lowpass(edge, reach));
    this.slowEnd = -reach;
  }

  /** The input has become final up to sample `end`. */
  advance(end: number): void {
    const { fast, slow } = this;
    let from = this.fastEnd + FAST_REACH;
    const count = end - from;
    for (let level = 0, input = fast[0]; level <= FAST_BANDS; level++) {
      const output = level === 0 ? this.first : fast[level];
      from -= 3 << level;
      halve(input, output, 1 << level, from, count);
      input = output;
    }
    this.fastEnd += count;
    for (; this.cells * CELL < this.fastEnd; this.cells++) {
      slow[0][this.cells & Wrap.Cell] = fast[FAST_BANDS][(this.cells * CELL) & Wrap.Sample];
    }
    const cells = this.cells - this.reach - this.slowEnd;
    this.kernels.forEach((taps, k) => smooth(slow[0], slow[k + 1], taps, this.slowEnd, cells));
    this.slowEnd += cells;
  }
}

function smooth(input: Float64Array, output: Float64Array, taps: Float64Array, from: number, count: number): void {
  for (let c = from & Wrap.Cell, end = c + count; c < end; c++) {
    let total = taps[0] * input[c & Wrap.Cell];
    for (let k = 1; k < taps.length; k++) total += taps[k] * (input[(c - k) & Wrap.Cell] + input[(c + k) & Wrap.Cell]);
    output[c & Wrap.Cell] = total;
  }
}
