// Fits a network with one output by Adam on the cross-entropy. An example is `{ features, truth, weight }`.
import { Network } from '#lib/dsp/network';

const BATCH = 128;
const STEP = 0.006;
const RAMP_STEPS = 200;
const DECAY = 0.02;

export function randomLayers(sizes, random) {
  return sizes.slice(1).map((units, k) => ({
    weights: Array.from({ length: units * sizes[k] }, () => random.normal() / Math.sqrt(sizes[k])),
    biases: new Array(units).fill(0),
  }));
}

class Parameters {
  constructor(values) {
    this.values = values;
    [this.gradient, this.mean, this.square] = [0, 1, 2].map(() => new Float64Array(values.length));
  }

  descend(step, size) {
    const { values, gradient, mean, square } = this;
    for (let i = 0; i < values.length; i++) {
      mean[i] += 0.1 * (gradient[i] - mean[i]);
      square[i] += Math.max(0.002, 1 / step) * (gradient[i] ** 2 - square[i]);
      values[i] -= size * (mean[i] / (Math.sqrt(square[i]) + 1e-8) + DECAY * values[i]);
    }
    gradient.fill(0);
  }
}

function addGradient(layers, features, error) {
  layers.at(-1).errors[0] = error;
  for (let k = layers.length - 1; k >= 0; k--) {
    const { weights, biases, outputs, errors } = layers[k];
    const inputs = k > 0 ? layers[k - 1].outputs : features;
    const below = k > 0 ? layers[k - 1].errors.fill(0) : undefined;
    const { gradient, values } = weights;
    for (let unit = 0, row = 0; unit < outputs.length; unit++, row += inputs.length) {
      if (k < layers.length - 1 && outputs[unit] <= 0) continue;
      const own = errors[unit];
      for (let i = 0; i < inputs.length; i++) gradient[row + i] += own * inputs[i];
      biases.gradient[unit] += own;
      if (below) for (let i = 0; i < inputs.length; i++) below[i] += own * values[row + i];
    }
  }
}

export function fit(start, examples, epochs, random) {
  const network = new Network(start);
  const layers = network.layers.map(({ weights, biases, outputs }) => ({
    weights: new Parameters(weights),
    biases: new Parameters(biases),
    outputs,
    errors: new Float64Array(outputs.length),
  }));
  const steps = Math.ceil((epochs * examples.length) / BATCH);
  for (let step = 1; step <= steps; step++) {
    for (let n = 0; n < BATCH; n++) {
      const { features, truth, weight } = examples[Math.floor(random.uniform() * examples.length)];
      const probability = 1 / (1 + Math.exp(-network.evaluate(features)[0]));
      addGradient(layers, features, weight * (probability - Number(truth)));
    }
    const size = STEP * Math.min(step / RAMP_STEPS, 1 - step / steps);
    for (const { weights, biases } of layers) for (const part of [weights, biases]) part.descend(step, size);
  }
  const rounded = ({ values }) => Array.from(values, (value) => Number(value.toFixed(3)));
  return layers.map(({ weights, biases }) => ({ weights: rounded(weights), biases: rounded(biases) }));
}
