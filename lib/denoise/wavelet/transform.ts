import { waveletFilter } from './filters';

/** The coefficients of a periodic signal. */
export interface Decomposition {
  /** The finest level first. */
  details: Float64Array[];
  approximation: Float64Array;
}

/**
 * Mallat's pyramid, for which the length must be a multiple of `2 ** levels`; or, if `stationary`, the same without
 * decimation and with the filters spread out instead, which amounts to the pyramid at every shift of the signal.
 */
export function decompose(x: Float64Array, low: Float64Array, levels: number, stationary: boolean): Decomposition {
  const high = waveletFilter(low);
  const details: Float64Array[] = [];
  let approximation = x;
  for (let level = 0; level < levels; level++) {
    const [step, spread] = stationary ? [1, 2 ** level] : [2, 1];
    details.push(analyse(approximation, high, step, spread));
    approximation = analyse(approximation, low, step, spread);
  }
  return { details, approximation };
}

export function reconstruct(
  { details, approximation }: Decomposition,
  low: Float64Array,
  stationary: boolean,
): Float64Array {
  // Without decimation every level holds the signal twice.
  const weighted = stationary ? low.map((tap) => tap / 2) : low;
  const high = waveletFilter(weighted);
  return details.reduceRight((coarse, detail, level) => {
    const [step, spread] = stationary ? [1, 2 ** level] : [2, 1];
    const fine = new Float64Array(step * coarse.length);
    addSynthesis(fine, coarse, weighted, step, spread);
    addSynthesis(fine, detail, high, step, spread);
    return fine;
  }, approximation);
}

function analyse(x: Float64Array, filter: Float64Array, step: number, spread: number): Float64Array {
  const { length } = x;
  const coefficients = new Float64Array(length / step);
  for (let k = 0; k < filter.length; k++) {
    const tap = filter[k];
    for (let i = 0, at = (k * spread) % length; i < coefficients.length; i++, at += step) {
      if (at >= length) at -= length;
      coefficients[i] += tap * x[at];
    }
  }
  return coefficients;
}

/** The transpose of `analyse`. */
function addSynthesis(
  x: Float64Array,
  coefficients: Float64Array,
  filter: Float64Array,
  step: number,
  spread: number,
): void {
  const { length } = x;
  for (let k = 0; k < filter.length; k++) {
    const tap = filter[k];
    for (let i = 0, at = (k * spread) % length; i < coefficients.length; i++, at += step) {
      if (at >= length) at -= length;
      x[at] += tap * coefficients[i];
    }
  }
}
