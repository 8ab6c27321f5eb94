interface Layer {
  /** For each unit, its weights and then its bias. */
  weights: Float64Array;
  outputs: Float64Array;
}

/** A small perceptron: layers of rectified units, whose number divides by four, and one linear output. */
export class Network {
  readonly layers: Layer[];

  constructor(layers: number[][][]) {
    this.layers = layers.map((units) => ({
      weights: Float64Array.from(units.flat()),
      outputs: new Float64Array(units.length),
    }));
  }

  evaluate(features: Float64Array): number {
    const { layers } = this;
    let inputs = features;
    for (let k = 0; k < layers.length - 1; k++) {
      rectify(layers[k], inputs);
      inputs = layers[k].outputs;
    }
    const { weights } = layers[layers.length - 1];
    let result = weights[inputs.length];
    for (let i = 0; i < inputs.length; i++) result += weights[i] * inputs[i];
    return result;
  }
}

/** Four units at a time, so that their sums do not wait for each other. */
function rectify({ weights, outputs }: Layer, inputs: Float64Array): void {
  const width = inputs.length;
  const stride = width + 1;
  for (let unit = 0; unit < outputs.length; unit += 4) {
    const p = unit * stride;
    const q = p + stride;
    const r = q + stride;
    const s = r + stride;
    let a = weights[p + width];
    let b = weights[q + width];
    let c = weights[r + width];
    let d = weights[s + width];
    for (let i = 0; i < width; i++) {
      const x = inputs[i];
      a += weights[p + i] * x;
      b += weights[q + i] * x;
      c += weights[r + i] * x;
      d += weights[s + i] * x;
    }
    outputs[unit] = 0.5 * (a + Math.abs(a));
    outputs[unit + 1] = 0.5 * (b + Math.abs(b));
    outputs[unit + 2] = 0.5 * (c + Math.abs(c));
    outputs[unit + 3] = 0.5 * (d + Math.abs(d));
  }
}
