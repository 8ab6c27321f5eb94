/** The default method works at this rate, in Hz, so that its bands and windows are the same for every stream. */
export const RATE = 360;
/** Samples in a cell: the step of slow bands and of power estimates. Cell `c` is centred on sample `c * CELL`. */
export const CELL = 8;

/** Rings hold the latest 22 s: sample `i` at `i & Wrap.Sample`. As an enum, the masks are compiled into the loops. */
export const enum Wrap {
  Sample = 8191,
  Cell = 1023,
}
export const sampleRing = (): Float64Array => new Float64Array(Wrap.Sample + 1);
export const cellRing = (): Float64Array => new Float64Array(Wrap.Cell + 1);

export const samplesIn = (seconds: number): number => Math.round(seconds * RATE);
export const cellsIn = (seconds: number): number => Math.round((seconds * RATE) / CELL);

/** Fills `count` places of `output` from a ring of samples, read at `from`, `from + stride` and so on, by cubic interpolation. */
export function readBetween(
  ring: Float64Array,
  from: number,
  stride: number,
  output: Float64Array,
  first: number,
  count: number,
): void {
  const whole = Math.floor(from);
  const [a, b, c, d] = cubicWeights(from - whole);
  for (let k = first, i = whole & Wrap.Sample; k < first + count; k++, i += stride) {
    output[k] =
      a * ring[(i - 1) & Wrap.Sample] +
      b * ring[i & Wrap.Sample] +
      c * ring[(i + 1) & Wrap.Sample] +
      d * ring[(i + 2) & Wrap.Sample];
  }
}

/** Lagrange's weights of the values at -1, 0, 1 and 2 for the value at `t`. */
export function cubicWeights(t: number): [number, number, number, number] {
  const inner = (t * (t - 1)) / 6;
  const outer = ((t + 1) * (t - 2)) / 2;
  return [inner * (2 - t), outer * (t - 1), -outer * t, inner * (t + 1)];
}

/** A Hann window over `-reach` to `reach` that does not quite fall to zero. */
export const hann = (offset: number, reach: number): number => 0.5 + 0.5 * Math.cos((Math.PI * offset) / (reach + 1));
