import assert from 'node:assert/strict';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { leadingVectors } from '#lib/dsp/leading-vectors';
import { dot } from '#lib/dsp/statistics';
import { assertNear } from '../helpers/assert.mjs';
import { whiteNoise } from '../helpers/signals.mjs';

const randomRows = (count, length, scale = 1) =>
  Array.from({ length: count }, (_, i) => whiteNoise(length, i + 1, scale * 0.8 ** i));

describe('leadingVectors', () => {
  for (const [count, length, scale] of [
    [8, 50, 1],
    [30, 6, 1],
    [5, 40, 1e-60],
    [5, 40, 1e60],
  ]) {
    it(`agrees with a full SVD on ${count} rows of ${length}, at scale ${scale}`, () => {
      const matrix = new Matrix(randomRows(count, length).map((row) => [...row]));
      const oracle = new SingularValueDecomposition(matrix, { autoTranspose: true });
      const triplets = leadingVectors(randomRows(count, length, scale), 3);
      assert.equal(triplets.length, 3);
      triplets.forEach(({ value, left, right }, k) => {
        assertNear(value / scale, oracle.diagonal[k], 1e-8);
        const alongLeft = dot(left, oracle.leftSingularVectors.getColumn(k));
        assertNear(alongLeft * dot(right, oracle.rightSingularVectors.getColumn(k)), 1, 1e-8);
      });
    });
  }

  it('stops at the rank, also where the rows sum to zero', () => {
    const triplets = leadingVectors([Float64Array.of(3, 4), Float64Array.of(-3, -4)], 2);
    assert.equal(triplets.length, 1);
    assertNear(triplets[0].value, 5 * Math.SQRT2, 1e-12);
  });

  it('finds nothing in an empty or zero matrix', () => {
    assert.deepEqual(leadingVectors([], 1), []);
    assert.deepEqual(leadingVectors([new Float64Array(4)], 1), []);
  });
});
