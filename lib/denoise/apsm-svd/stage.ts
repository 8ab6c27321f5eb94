import { BeatDetector } from '../../detect/beats/detector';
import type { Status } from '../../signal/processor';
import { SampleQueue } from '../../signal/sample-queue';
import { type Block, type Result, type Stage, tooShort } from '../../signal/stage';
import { Conversion } from './conversion';
import { type Controls, Denoiser } from './denoiser';
import { RATE } from './grid';
import { shareOut } from './timing';

/** Seconds; less holds too few beats to learn from. */
const SHORTEST_STREAM = 4;

/** The default method, at any sampling rate. */
export class ApsmStage implements Stage<Controls> {
  private readonly denoiser: Denoiser;
  private readonly conversion?: Conversion;
  /** The input, for as long as the stream may turn out too short. */
  private opening? = new SampleQueue();

  constructor(
    settings: Controls & { lookahead: number },
    private readonly fs: number,
  ) {
    if (fs !== RATE) this.conversion = new Conversion(fs);
    const timing = shareOut(settings.lookahead - (this.conversion?.delay ?? 0));
    this.denoiser = new Denoiser(new BeatDetector(RATE, { lookahead: timing.detectorLookahead }), timing, settings);
  }

  push({ signals: [samples] }: Block): Result {
    this.opening?.push(samples.data);
    if (this.opening && this.opening.length >= SHORTEST_STREAM * this.fs) this.opening = undefined;
    this.denoiser.push(this.conversion?.toWorkingRate(samples) ?? samples);
    return this.result(false);
  }

  flush(): Result {
    const { opening, conversion, denoiser } = this;
    if (opening) {
      const warning = tooShort(opening.length / this.fs, SHORTEST_STREAM);
      return { length: opening.length, signals: [opening.view()], warning };
    }
    if (conversion) denoiser.push(conversion.toWorkingRate());
    denoiser.flush();
    return this.result(true);
  }

  retune(controls: Controls): void {
    this.denoiser.controls = controls;
  }

  private result(last: boolean): Result {
    const { denoiser, conversion } = this;
    const cleaned = denoiser.take();
    const signal = conversion?.fromWorkingRate(cleaned, denoiser.topGains, denoiser.controls.strength, last) ?? cleaned;
    return { length: signal.length, signals: [signal], status: this.status() };
  }

  private status(): Status {
    const { progress } = this.denoiser;
    if (!progress) return { text: 'learning', level: 'working' };
    if (progress.heartRate === undefined) return { text: 'no beats', level: 'warning' };
    return { text: `${Math.round(progress.heartRate)}/min · ${Math.round(100 * progress.removed)}% removed` };
  }
}
