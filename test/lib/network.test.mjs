import { Matrix } from 'ml-matrix';
import { Network } from '#lib/dsp/network';
import { assertSamples } from '../helpers/assert.mjs';
import { whiteNoise } from '../helpers/signals.mjs';

describe('Network', () => {
  it('equals the products of its matrices, with rectifiers between them', () => {
    const sizes = [7, 8, 6, 5];
    const layers = sizes.slice(1).map((units, k) => ({
      weights: [...whiteNoise(units * sizes[k], k)],
      biases: [...whiteNoise(units, 10 + k)],
    }));
    const input = whiteNoise(sizes[0], 20);
    const expected = layers.reduce((values, { weights, biases }, k) => {
      const column = Matrix.columnVector(values.map((value) => (k > 0 ? Math.max(0, value) : value)));
      const product = Matrix.from1DArray(biases.length, values.length, weights).mmul(column);
      return product.add(Matrix.columnVector(biases)).to1DArray();
    }, Array.from(input));
    assertSamples(new Network(layers).evaluate(input), expected, 1e-12);
  });
});
