// Fits the network by Adam on the cross-entropy. An example is `{ features, truth, weight }`.
import { Network } from '#lib/detect/beats/network';

const BATCH = 128;
const STEP = 0.006;
const DECAY = 0.02;

/** Each layer is a list of units; each unit has its weights and then its bias. */
export function randomLayers(sizes, random) {
  return sizes.slice(1).map((units, k) => {
    const draw = () => random.normal() / Math.sqrt(sizes[k]);
    return Array.from({ length: units }, () => [...Array.from({ length: sizes[k] }, draw), 0]);
  });
}

function addGradient(network, gradients, errors, features, error) {
  const { layers } = network;
  errors[layers.length - 1][0] = error;
  for (let k = layers.length - 1; k >= 0; k--) {
    const { weights, outputs } = layers[k];
    const inputs = k > 0 ? layers[k - 1].outputs : features;
    const [gradient, below, width] = [gradients[k], errors[k - 1]?.fill(0), inputs.length];
    for (let unit = 0, row = 0; unit < outputs.length; unit++, row += width + 1) {
      if (k < layers.length - 1 && outputs[unit] <= 0) continue;
      const own = errors[k][unit];
      for (let i = 0; i < width; i++) gradient[row + i] += own * inputs[i];
      gradient[row + width] += own;
      if (below) for (let i = 0; i < width; i++) below[i] += own * weights[row + i];
    }
  }
}

export function fit(start, examples, epochs, random) {
  const network = new Network(start);
  const blank = () => network.layers.map(({ weights }) => new Float64Array(weights.length));
  const [gradients, means, squares] = [blank(), blank(), blank()];
  const errors = network.layers.map(({ outputs }) => new Float64Array(outputs.length));
  const steps = Math.ceil((epochs * examples.length) / BATCH);
  for (let step = 1; step <= steps; step++) {
    for (let n = 0; n < BATCH; n++) {
      const { features, truth, weight } = examples[Math.floor(random.uniform() * examples.length)];
      const probability = 1 / (1 + Math.exp(-network.evaluate(features)));
      addGradient(network, gradients, errors, features, weight * (probability - Number(truth)));
    }
    const size = STEP * Math.min(step / 200, 1 - step / steps);
    network.layers.forEach(({ weights }, k) => {
      const [gradient, mean, square] = [gradients[k], means[k], squares[k]];
      for (let i = 0; i < weights.length; i++) {
        mean[i] += 0.1 * (gradient[i] - mean[i]);
        square[i] += Math.max(0.002, 1 / step) * (gradient[i] ** 2 - square[i]);
        weights[i] -= size * (mean[i] / (Math.sqrt(square[i]) + 1e-8) + DECAY * weights[i]);
      }
      gradient.fill(0);
    });
  }
  return start.map((units, k) =>
    units.map(({ length }, unit) => [...network.layers[k].weights.subarray(unit * length, (unit + 1) * length)]),
  );
}
