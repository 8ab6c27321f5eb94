/** One second-order section, with a0 = 1. */
export interface Biquad {
  b0: number;
  b1: number;
  b2: number;
  a1: number;
  a2: number;
}

/** A Butterworth filter by the bilinear transform; 3 dB down at `cutoff`. */
export function butterworth(kind: 'lowpass' | 'highpass', order: number, cutoff: number, fs: number): Biquad[] {
  const k = Math.tan((Math.PI * cutoff) / fs);
  const sign = kind === 'lowpass' ? 1 : -1;
  const sections: Biquad[] = [];
  for (let pair = 0; pair < order >> 1; pair++) {
    const damping = 2 * Math.sin((Math.PI * (2 * pair + 1)) / (2 * order));
    const a0 = 1 + damping * k + k * k;
    const b0 = (kind === 'lowpass' ? k * k : 1) / a0;
    sections.push({ b0, b1: 2 * sign * b0, b2: b0, a1: (2 * (k * k - 1)) / a0, a2: (1 - damping * k + k * k) / a0 });
  }
  if (order % 2 === 1) {
    const b0 = (kind === 'lowpass' ? k : 1) / (1 + k);
    sections.push({ b0, b1: sign * b0, b2: 0, a1: (k - 1) / (k + 1), a2: 0 });
  }
  return sections;
}

/** A high-pass at `low` and a low-pass at `high`, each of `order`. */
export function bandpass(order: number, low: number, high: number, fs: number): Biquad[] {
  return [...butterworth('highpass', order, low, fs), ...butterworth('lowpass', order, high, fs)];
}

/** Removes `frequency`; `width` is the distance between the 3 dB points, in Hz. */
export function notch(frequency: number, width: number, fs: number): Biquad {
  const gain = 1 / (1 + Math.tan((Math.PI * width) / fs));
  const middle = -2 * gain * Math.cos((2 * Math.PI * frequency) / fs);
  return { b0: gain, b1: middle, b2: gain, a1: middle, a2: 2 * gain - 1 };
}

// Far below any signal, and far above the subnormal numbers on which processors crawl.
const NEGLIGIBLE = 1e-200;

/** A cascade of sections. It starts as if its first sample had always been there, so an offset causes no transient. */
export class IirFilter {
  private state: Float64Array;
  private primed = false;

  constructor(private sections: Biquad[]) {
    this.state = new Float64Array(2 * sections.length);
  }

  /** `output` may be `input` itself. */
  process(input: Float64Array, output: Float64Array = new Float64Array(input.length)): Float64Array {
    const { sections, state } = this;
    if (!this.primed && input.length > 0) this.prime(input[0]);
    if (sections.length === 0) output.set(input);
    for (let k = 0; k < sections.length; k += 2) {
      runPair(sections[k], sections[k + 1] ?? UNITY, state, 2 * k, k === 0 ? input : output, output);
    }
    for (let k = 0; k < state.length; k++) if (Math.abs(state[k]) < NEGLIGIBLE) state[k] = 0;
    return output;
  }

  /** Takes new coefficients in mid-stream. The old state would not suit them, so it is primed again. */
  redesign(sections: Biquad[]): void {
    this.sections = sections;
    this.state = new Float64Array(2 * sections.length);
    this.primed = false;
  }

  /** Sets the state that a constant `level` would have left. */
  prime(level: number): void {
    this.primed = true;
    let x = level;
    this.sections.forEach(({ b0, b1, b2, a1, a2 }, k) => {
      const y = (x * (b0 + b1 + b2)) / (1 + a1 + a2);
      this.state[2 * k] = y - b0 * x;
      this.state[2 * k + 1] = b2 * x - a2 * y;
      x = y;
    });
  }
}

const UNITY: Biquad = { b0: 1, b1: 0, b2: 0, a1: 0, a2: 0 };

/** Two sections in one pass: the processor overlaps their recursions, so the second costs next to nothing. */
function runPair(
  p: Biquad,
  q: Biquad,
  state: Float64Array,
  at: number,
  input: Float64Array,
  output: Float64Array,
): void {
  const { b0, b1, b2, a1, a2 } = p;
  const { b0: d0, b1: d1, b2: d2, a1: c1, a2: c2 } = q;
  const both = q !== UNITY;
  let s1 = state[at];
  let s2 = state[at + 1];
  let t1 = both ? state[at + 2] : 0;
  let t2 = both ? state[at + 3] : 0;
  for (let i = 0; i < input.length; i++) {
    const x = input[i];
    const y = b0 * x + s1;
    s1 = b1 * x + s2 - a1 * y;
    s2 = b2 * x - a2 * y;
    const z = d0 * y + t1;
    t1 = d1 * y + t2 - c1 * z;
    t2 = d2 * y - c2 * z;
    output[i] = z;
  }
  state[at] = s1;
  state[at + 1] = s2;
  if (!both) return;
  state[at + 2] = t1;
  state[at + 3] = t2;
}

/** Filters a whole array forward and then backward: no phase shift, and the response squared. */
export function filterBothWays(sections: Biquad[], x: Float64Array): Float64Array {
  const forward = new IirFilter(sections).process(x).reverse();
  return new IirFilter(sections).process(forward, forward).reverse();
}
