import { sum } from '../../dsp/statistics';

/** A heart beat has little above 150 Hz, so it is modelled at this rate or up to twice it. */
const LEAST_MODEL_RATE = 450;
/** In model samples. The general resampler's sharp edge would cost four times as much, and is not needed. */
const REACH = 5;

function kernel(t: number): number {
  const angle = Math.PI * t;
  const blackman = 0.42 + 0.5 * Math.cos(angle / REACH) + 0.08 * Math.cos((2 * angle) / REACH);
  return t === 0 ? 1 : (blackman * Math.sin(angle)) / angle;
}

function unitGain(length: number, time: (k: number) => number): Float64Array {
  const taps = new Float64Array(length).map((_, k) => kernel(time(k)));
  const gain = sum(taps);
  return taps.map((tap) => tap / gain);
}

/** Between the stream's rate and the model's, by a whole factor. Model sample k stands at sample k · `factor`. */
export class RateBridge {
  readonly factor: number;
  readonly rate: number;
  /** Model samples that either direction needs to each side. */
  readonly reach = REACH;
  private readonly lowpass: Float64Array;
  private readonly phases: Float64Array[];

  constructor(fs: number) {
    const factor = (this.factor = Math.max(1, Math.floor(fs / LEAST_MODEL_RATE)) | 0);
    this.rate = fs / factor;
    this.lowpass = unitGain(2 * REACH * factor + 1, (k) => k / factor - REACH).slice(REACH * factor, -1);
    this.phases = Array.from({ length: factor }, (_, p) => unitGain(2 * REACH, (k) => k + 1 - REACH - p / factor));
  }

  /** `x` starts `reach` model samples before `target`. */
  down(x: Float64Array, target: Float64Array): void {
    const { factor, lowpass } = this;
    if (factor === 1) return target.set(x.subarray(REACH, REACH + target.length));
    for (let k = 0, middle = REACH * factor; k < target.length; k++, middle += factor) {
      // Differences from the middle keep a constant exactly constant.
      const twice = 2 * x[middle];
      let total = 0;
      for (let j = 1; j < lowpass.length; j++) total += lowpass[j] * (x[middle - j] + x[middle + j] - twice);
      target[k] = x[middle] + total;
    }
  }

  /** `x` starts `reach` model samples before `target`. */
  up(x: Float64Array, target: Float64Array): void {
    const { factor, phases } = this;
    for (let i = 0, k = REACH; i < target.length; i += factor) target[i] = x[k++];
    for (let phase = 1; phase < factor; phase++) interpolate(x, phases[phase], target, phase, factor);
  }
}

/** Written out for a reach of five, so that the taps stay in registers. */
function interpolate(x: Float64Array, taps: Float64Array, target: Float64Array, first: number, step: number): void {
  const { 0: t0, 1: t1, 2: t2, 3: t3, 4: t4, 5: t5, 6: t6, 7: t7, 8: t8, 9: t9 } = taps;
  for (let i = first, k = 1; i < target.length; i += step, k++) {
    const early = t0 * x[k] + t1 * x[k + 1] + t2 * x[k + 2] + t3 * x[k + 3] + t4 * x[k + 4];
    const late = t5 * x[k + 5] + t6 * x[k + 6] + t7 * x[k + 7] + t8 * x[k + 8] + t9 * x[k + 9];
    target[i] = early + late;
  }
}
