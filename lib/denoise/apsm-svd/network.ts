/** `weights` holds one row of inputs for each of `biases`, whose number is a multiple of four. */
export interface Layer {
  weights: Float64Array;
  biases: Float64Array;
}

/** Four outputs at a time: each input is loaded once for them, and their sums overlap in the processor. */
function apply({ weights, biases }: Layer, input: Float64Array, output: Float64Array): void {
  const size = input.length;
  for (let j = 0; j < output.length; j += 4) {
    let a = biases[j];
    let b = biases[j + 1];
    let c = biases[j + 2];
    let d = biases[j + 3];
    for (let k = 0, w = j * size; k < size; k++, w++) {
      const value = input[k];
      a += value * weights[w];
      b += value * weights[w + size];
      c += value * weights[w + 2 * size];
      d += value * weights[w + 3 * size];
    }
    output[j] = a;
    output[j + 1] = b;
    output[j + 2] = c;
    output[j + 3] = d;
  }
}

/** A small feed-forward network, with rectifiers between its layers. */
export class Network {
  private readonly layers: Layer[];
  private readonly outputs: Float64Array[];

  constructor(layers: { weights: number[]; biases: number[] }[]) {
    this.layers = layers.map(({ weights, biases }) => ({
      weights: Float64Array.from(weights),
      biases: Float64Array.from(biases),
    }));
    this.outputs = layers.map(({ biases }) => new Float64Array(biases.length));
  }

  /** The result is valid until the next call. */
  evaluate(input: Float64Array): Float64Array {
    let values = input;
    for (let l = 0; l < this.layers.length; l++) {
      if (l > 0) for (let k = 0; k < values.length; k++) values[k] = (values[k] + Math.abs(values[k])) / 2;
      apply(this.layers[l], values, this.outputs[l]);
      values = this.outputs[l];
    }
    return values;
  }
}
