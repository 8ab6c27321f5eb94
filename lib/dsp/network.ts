/** `weights` holds a row of inputs for each of `biases`. */
export interface Layer<Values = number[]> {
  weights: Values;
  biases: Values;
}

/** A small feed-forward network, with rectifiers between its layers. */
export class Network {
  readonly layers: (Layer<Float64Array> & { outputs: Float64Array })[];

  constructor(layers: Layer[]) {
    this.layers = layers.map(({ weights, biases }) => ({
      weights: Float64Array.from(weights),
      biases: Float64Array.from(biases),
      outputs: new Float64Array(biases.length),
    }));
  }

  /** The result is valid until the next call. */
  evaluate(input: Float64Array): Float64Array {
    const { layers } = this;
    let values = input;
    for (let k = 0; k < layers.length; k++) {
      if (k > 0) for (let i = 0; i < values.length; i++) values[i] = 0.5 * (values[i] + Math.abs(values[i]));
      apply(layers[k], values, layers[k].outputs);
      values = layers[k].outputs;
    }
    return values;
  }
}

/** Four outputs at a time, so that they share each input and their sums do not wait for each other. */
function apply({ weights, biases }: Layer<Float64Array>, inputs: Float64Array, outputs: Float64Array): void {
  const width = inputs.length | 0;
  let unit = 0;
  for (; unit + 4 <= outputs.length; unit += 4) {
    let a = biases[unit];
    let b = biases[unit + 1];
    let c = biases[unit + 2];
    let d = biases[unit + 3];
    for (let i = 0, p = (unit * width) | 0; i < width; i++, p = (p + 1) | 0) {
      const x = inputs[i];
      a += weights[p] * x;
      b += weights[(p + width) | 0] * x;
      c += weights[(p + width + width) | 0] * x;
      d += weights[(p + width + width + width) | 0] * x;
    }
    outputs[unit] = a;
    outputs[unit + 1] = b;
    outputs[unit + 2] = c;
    outputs[unit + 3] = d;
  }
  for (; unit < outputs.length; unit++) {
    let total = biases[unit];
    for (let i = 0; i < width; i++) total += weights[unit * width + i] * inputs[i];
    outputs[unit] = total;
  }
}
