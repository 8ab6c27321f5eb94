import { dot } from './statistics';

/** One term `value · left · rightᵀ` of a singular value decomposition. Both vectors have unit length. */
export interface SingularTriplet {
  value: number;
  /** One entry for each row. */
  left: Float64Array;
  /** As long as a row. */
  right: Float64Array;
}

export interface Convergence {
  /** A vector is final when a step turns it by less than this angle. */
  tolerance?: number;
  /** The most steps for each vector. Close singular values converge slowly, but then either vector fits as well. */
  steps?: number;
}

/** An eigenvalue this far below the matrix's energy is rounding error. */
const NEGLIGIBLE = 1e-13;

/**
 * The `count` largest singular values of the matrix with these rows, and their vectors; fewer if its rank is lower.
 * Power iteration with deflation on the Gram matrix of the rows, so it suits a few dozen rows of any length.
 */
export function leadingVectors(
  rows: readonly Float64Array[],
  count: number,
  { tolerance = 1e-10, steps = 500 }: Convergence = {},
): SingularTriplet[] {
  const size = rows.length;
  const gram = new Float64Array(size * size);
  let energy = 0;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) gram[i * size + j] = gram[j * size + i] = dot(rows[i], rows[j]);
    energy += gram[i * size + i];
  }
  if (!(energy > 0)) return [];
  // At unit trace nothing overflows, whatever the unit.
  for (let k = 0; k < gram.length; k++) gram[k] /= energy;

  const triplets: SingularTriplet[] = [];
  while (triplets.length < Math.min(count, size)) {
    const left = new Float64Array(size);
    const share = iterate(gram, left, tolerance, steps);
    if (share < NEGLIGIBLE) break;
    const value = Math.sqrt(share * energy);
    const right = new Float64Array(rows[0].length);
    for (let i = 0; i < size; i++) {
      const row = rows[i];
      const weight = left[i] / value;
      for (let k = 0; k < right.length; k++) right[k] += weight * row[k];
      for (let j = 0; j < size; j++) gram[i * size + j] -= share * left[i] * left[j];
    }
    triplets.push({ value, left, right });
  }
  return triplets;
}

/** Writes the leading eigenvector of a symmetric matrix to `vector`, and returns its eigenvalue. */
function iterate(matrix: Float64Array, vector: Float64Array, tolerance: number, steps: number): number {
  const size = vector.length;
  const product = new Float64Array(size);
  // An irregular start: a regular one is orthogonal to the answer for some regular matrices.
  for (let i = 0; i < size; i++) vector[i] = 1 + Math.sin(1 + i * i);
  let length = 0;
  for (let step = 0, turn = Infinity; step < steps && turn > tolerance ** 2; step++) {
    for (let i = 0; i < size; i++) {
      let total = 0;
      for (let j = 0; j < size; j++) total += matrix[i * size + j] * vector[j];
      product[i] = total;
    }
    length = Math.sqrt(dot(product, product));
    if (length === 0) return 0;
    turn = 0;
    for (let i = 0; i < size; i++) {
      const entry = product[i] / length;
      turn += (entry - vector[i]) ** 2;
      vector[i] = entry;
    }
  }
  return length;
}
