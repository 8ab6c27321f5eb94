import { sum } from '../../dsp/statistics';
import { EmgModel } from './emg-model';
import type { Lead } from './lead';
import type { Slot } from './slots';
import { type Tiling, WINDOW_SECONDS, fadeIn, squaredModuli } from './tiling';

const CROSS_FADE_SECONDS = 0.05;
/** No tile is trusted beyond this ratio to the window's mean power, which keeps noiseless input well-behaved. */
const NOISE_FLOOR = 1e-7;
/** Tiles this close to a missing sample count as missing. */
const GAP_REACH_SECONDS = 0.02;

/** One lead's view of the beat at hand: its tiles, and how far each can be trusted. */
export class BeatView {
  /** Model samples by which the beat comes later in this lead. */
  lag = 0;
  /** False where the lead is flat, or missing at the QRS complex. */
  usable = false;
  readonly spectrum: Float64Array;
  readonly tiles: Float64Array;
  readonly power: Float64Array;
  /** The EMG's power. */
  readonly noise: Float64Array;
  /** 1 for a tile in the beat's own stretch, 0 outside it or in a gap. */
  readonly owned: Float64Array;
  readonly emg: EmgModel;
  private readonly present: Float64Array;
  private readonly samples: Float64Array;
  private readonly estimate: Float64Array;
  /** The tile of the lowest band that lies on the beat. */
  private readonly slowestTile: number;
  private start = 0;
  private shift = 0;

  constructor(
    readonly lead: Lead,
    private readonly tiling: Tiling,
  ) {
    [this.spectrum, this.estimate] = [0, 0].map(() => tiling.newSpectrum());
    [this.tiles, this.power, this.noise, this.owned, this.present] = [2, 1, 1, 1, 1].map((n) => tiling.newTiles(n));
    this.samples = new Float64Array(tiling.size);
    this.slowestTile = tiling.time.findIndex((seconds) => seconds >= 0);
    this.emg = new EmgModel(tiling);
  }

  /** Cuts the window around the sample nearest to the beat. */
  load(slot: Slot): void {
    const { tiling, lead, owned, present, power, emg } = this;
    const { rate, time } = tiling;
    const middle = Math.round(slot.at);
    this.start = middle + this.lag - tiling.before;
    lead.readBrisk(this.start, this.samples.subarray(0, tiling.length));
    tiling.transform(this.samples, this.spectrum);
    this.shift = NaN;
    this.align(0);
    const floor = (NOISE_FLOOR * sum(power)) / power.length;
    this.markPresent();
    this.usable = floor > 1e-140 && lead.missing.at(middle + this.lag) === 0;
    if (!this.usable) return;
    const seconds = (at: number) => (at - middle) / rate;
    const [from, to] = [seconds(slot.from), seconds(slot.to)];
    for (let m = 0; m < owned.length; m++) owned[m] = present[m] * stretch(time[m], from, to, CROSS_FADE_SECONDS);
    emg.readLevel(power, present, seconds(slot.previous), seconds(slot.next), floor);
    if (emg.isNew) emg.learn(power, owned, 0.01);
    emg.write(this.noise, floor);
    lead.noteEmgDensity((2 * this.noise[this.slowestTile]) / (tiling.length * rate));
  }

  /** Makes the tiles those of a beat that lies `shift` samples after the window's middle. */
  align(shift: number): void {
    if (shift === this.shift) return;
    this.shift = shift;
    this.tiling.analyse(shift === 0 ? this.spectrum : this.tiling.advanced(this.spectrum, shift), this.tiles);
    squaredModuli(this.tiles, this.power);
  }

  /** Adds the beat's estimated tiles to the lead's ECG, within its stretch. */
  render(tiles: Float64Array, slot: Slot): void {
    const { tiling, samples, start, lag } = this;
    tiling.synthesise(tiles, this.estimate);
    tiling.invert(tiling.advanced(this.estimate, -this.shift), samples);
    const target = this.lead.beats.view(start, start + tiling.length);
    const [from, to, fade] = [slot.from + lag - start, slot.to + lag - start, CROSS_FADE_SECONDS * tiling.rate];
    for (let i = 0; i < target.length; i++) target[i] += stretch(i, from, to, fade) * samples[i];
  }

  private markPresent(): void {
    const { time, rate, before, length } = this.tiling;
    const missing = this.lead.missing.view(this.start, this.start + length);
    const gapped = missing.includes(1);
    const [edge, reach] = [WINDOW_SECONDS.fade * rate, GAP_REACH_SECONDS * rate];
    for (let m = 0; m < time.length; m++) {
      const i = before + time[m] * rate;
      const inside = i > edge && i < length - edge;
      this.present[m] = inside && !(gapped && missing.subarray(i - reach, i + reach).includes(1)) ? 1 : 0;
    }
  }
}

function stretch(at: number, from: number, to: number, fade: number): number {
  return fadeIn((at - from) / fade) * fadeIn((to - at) / fade);
}
