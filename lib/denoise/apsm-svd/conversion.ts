import { PolyphaseBank, Resampler } from '../../dsp/resampler';
import type { Samples } from '../../signal/gap-bridge';
import { SampleQueue } from '../../signal/sample-queue';
import { CELL, RATE, Wrap } from './grid';

/** Above the working band an ECG has only spikes: what exceeds the mean power of the last moments by this factor. */
const SPIKE_MARGIN = 16;
const REST_SECONDS = 0.2;

/** Takes a stream to the working rate and back. What does not fit through is added again, with the top band's gain. */
export class Conversion {
  /** Seconds, there and back. */
  readonly delay: number;
  private readonly there: Resampler;
  private readonly cleanedBack: Resampler;
  private readonly inputBack: Resampler;
  private readonly input = new SampleQueue();
  private readonly missing = new SampleQueue();
  private readonly converted = new SampleQueue();
  private restPower = 0;

  constructor(private readonly fs: number) {
    const [there, back] = [new PolyphaseBank(fs, RATE), new PolyphaseBank(RATE, fs)];
    this.there = new Resampler(there);
    this.cleanedBack = new Resampler(back);
    this.inputBack = new Resampler(back);
    this.delay = (there.reach + 2) / fs + (back.reach + 2) / RATE;
  }

  /** Without samples, it gives the end of the stream. */
  toWorkingRate(samples?: Samples): Samples {
    if (samples) {
      this.input.push(samples.data);
      this.missing.extend(samples.data.length).set(samples.missing ?? []);
    }
    const first = this.there.next;
    const data = samples ? this.there.push(samples.data) : this.there.flush();
    this.converted.push(data);
    const missing = new Uint8Array(data.length);
    for (let k = 0; k < data.length; k++) {
      missing[k] = this.missing.at(Math.min(this.missing.end - 1, Math.round(((first + k) * this.fs) / RATE)));
    }
    return { data, missing };
  }

  /** `topGains` is a ring of cells. */
  fromWorkingRate(cleaned: Float64Array, topGains: Float64Array, strength: number, last: boolean): Float64Array {
    const { input } = this;
    const back = (resampler: Resampler, samples: Float64Array) => {
      const head = resampler.push(samples);
      if (!last) return head;
      const whole = new SampleQueue();
      whole.push(head);
      whole.push(resampler.flush());
      return whole.take(input.length);
    };
    const output = back(this.cleanedBack, cleaned);
    const passed = back(this.inputBack, this.converted.take(cleaned.length));
    const cellsPerSample = RATE / this.fs / CELL;
    const margin = this.fs > RATE ? strength * SPIKE_MARGIN : 0;
    const first = input.start;
    const original = input.take(output.length);
    for (let k = 0; k < output.length; k++) {
      const rest = original[k] - passed[k];
      this.restPower += (rest * rest - this.restPower) / (REST_SECONDS * this.fs);
      const gate = margin > 0 && this.restPower > 0 ? (rest * rest) / (rest * rest + margin * this.restPower) : 1;
      output[k] += gate * topGains[Math.floor((first + k) * cellsPerSample) & Wrap.Cell] * rest;
    }
    this.missing.dropBefore(input.start);
    return output;
  }
}
