import type { Samples } from '../../signal/gap-bridge';
import { SampleQueue } from '../../signal/sample-queue';
import { BANDS, Bands, FAST_REACH } from './bands';
import { Baseline } from './baseline';
import { BEFORE, type Beat, BeatReader, NEEDED_AFTER } from './beat';
import { Evidence } from './evidence';
import { Gains } from './gains';
import { CELL, RATE, Wrap, cellRing, samplesIn } from './grid';
import { Library } from './library';
import { Mixer, STEP, STEP_CELLS } from './mixer';
import { Model } from './model';
import { Powers } from './powers';
import { TICK, type Timing } from './timing';

interface FoundBeat {
  at: number;
  confidence: number;
}

export interface BeatSource {
  push(samples: Samples): FoundBeat[];
  flush(): FoundBeat[];
  /** Every beat before this sample has been given. */
  readonly settled: number;
}

/** The settings that may change in mid-stream. */
export interface Controls {
  strength: number;
  removeDrift: boolean;
  memory: number;
}

export interface Progress {
  /** Beats a minute; absent while there are none. */
  heartRate?: number;
  /** The share of the recent input's power that was taken out. */
  removed: number;
}

/** Seconds without a beat after which there is no heart rate to show. */
const LONGEST_PAUSE = 4;
const WARM_UP = samplesIn(9.5);
/** After the warm-up it works this many times faster than real time until it has caught up. */
const CATCH_UP = 6;
/** The powers behind `removed` fade by this factor a step. */
const FORGETTING = 1 - STEP / samplesIn(3);

/**
 * The default method at the working rate: stream → beats → model → gains → sum of bands. It keeps the periodic segment
 * matrix of Chen et al.'s APSM-SVD, but predicts each row from similar rows only, where the paper takes rank one of
 * all, and gives back the difference wherever noise cannot explain it.
 */
export class Denoiser {
  /** The top band's gain, in a ring of cells. */
  readonly topGains = cellRing();
  private readonly baseline: Baseline;
  private readonly stream: Bands;
  private readonly reader: BeatReader;
  private readonly library: Library;
  private readonly model = new Model();
  private readonly modelled: Bands;
  private readonly powers: Powers;
  private readonly gains: Gains;
  private readonly mixers: Mixer[];
  private readonly steps = [0, 1, 2].map(() => new Float64Array(2 * BANDS));
  private readonly data = new Float64Array(TICK);
  private readonly missing = new Uint8Array(TICK);
  private readonly mixed = new Float64Array(STEP);
  private readonly output = new SampleQueue();
  private readonly found: FoundBeat[] = [];
  private readonly waiting: Beat[] = [];
  private filled = 0;
  private received = 0;
  private ticked = 0;
  private modelEnd = 0;
  private cell = 0;
  private ended = false;
  private inputPower = 0;
  private removedPower = 0;

  constructor(
    private readonly detector: BeatSource,
    private readonly timing: Timing,
    public controls: Controls,
  ) {
    this.baseline = new Baseline(timing.baselineReach);
    this.stream = new Bands(this.baseline.rest, timing.bandReach);
    this.modelled = new Bands(this.model.signal, timing.bandReach);
    this.reader = new BeatReader(this.stream, this.baseline.present);
    this.library = new Library(this.reader);
    this.powers = new Powers(this.stream, this.modelled, this.model.inQrs);
    this.gains = new Gains(new Evidence(this.powers, this.model, timing), this.model.presence);
    this.mixers = [new Mixer(this.stream, 0), new Mixer(this.modelled, BANDS)];
  }

  /** Nothing during the warm-up. */
  get progress(): Progress | undefined {
    if (this.output.end === 0) return undefined;
    const c = Math.floor(Math.min(this.cell, (this.received - 1) / CELL)) & Wrap.Cell;
    return {
      heartRate: this.model.sinceBeat[c] < LONGEST_PAUSE ? (60 * RATE) / this.library.usualInterval : undefined,
      removed: Math.min(1, this.removedPower / this.inputPower) || 0,
    };
  }

  push({ data, missing }: Samples): void {
    for (let from = 0; from < data.length;) {
      const to = Math.min(data.length, from + TICK - this.filled);
      this.data.set(data.subarray(from, to), this.filled);
      if (missing) this.missing.set(missing.subarray(from, to), this.filled);
      else this.missing.fill(0, this.filled);
      this.filled += to - from;
      from = to;
      if (this.filled < TICK) break;
      this.detect(this.data, this.missing);
      this.tick();
    }
    this.received += data.length;
  }

  flush(): void {
    if (this.filled > 0) this.detect(this.data.subarray(0, this.filled), this.missing.subarray(0, this.filled));
    this.found.push(...this.detector.flush());
    this.ended = true;
    while (this.output.end < this.received) {
      this.missing.fill(1, this.filled);
      this.tick();
    }
  }

  /** The samples that have become final. */
  take(): Float64Array {
    return this.output.take(Math.min(this.output.end, this.received) - this.output.start);
  }

  private detect(data: Float64Array, missing: Uint8Array): void {
    this.found.push(...this.detector.push({ data, missing: missing.includes(1) ? missing : undefined }));
  }

  private tick(): void {
    const { baseline, stream, found, library, timing } = this;
    this.filled = 0;
    this.ticked += TICK;
    baseline.push(this.data, this.missing);
    stream.advance(baseline.end);
    this.reader.advance();
    const known = Math.floor(Math.min(stream.fastEnd - NEEDED_AFTER, this.ended ? Infinity : this.detector.settled));
    while (found.length > 0 && found[0].at < known) {
      const [{ at, confidence }] = found.splice(0, 1);
      this.waiting.push(library.admit(at, confidence, this.controls.memory));
    }
    library.settle(known);
    if (this.ticked < WARM_UP) return;

    const end = Math.min(known - BEFORE, this.ticked - timing.modelLag, this.modelEnd + CATCH_UP * TICK);
    if (end <= this.modelEnd) return;
    this.predict(end);
    while ((this.cell + timing.bandReach + timing.powerReach) * CELL + FAST_REACH < end) this.step();
  }

  private predict(end: number): void {
    const { waiting, model, baseline } = this;
    while (waiting.length > 0 && waiting[0].at - BEFORE < end) {
      const [beat] = waiting.splice(0, 1);
      model.add(beat, this.library.neighbours(beat), this.modelEnd);
    }
    model.extend(end);
    for (let i = this.modelEnd; i < end; i++) model.signal[i & Wrap.Sample] *= baseline.present[i & Wrap.Sample];
    this.modelEnd = end;
    this.modelled.advance(end);
    this.powers.advance();
  }

  /** Finds the gains at one more step, which completes the samples two steps back. */
  private step(): void {
    const { steps, cell, mixers, mixed } = this;
    const next = steps[0];
    const first = (steps[0] = steps[1]);
    const second = (steps[1] = steps[2]);
    steps[2] = next;
    this.cell += STEP_CELLS;
    this.gains.at(cell, this.controls.strength, next);
    for (let c = cell; c < this.cell; c++) this.topGains[c & Wrap.Cell] = next[0];
    if (cell < STEP_CELLS) return;
    for (const mixer of mixers) mixer.prepare(cell - STEP_CELLS, second, next);
    const done = cell - 2 * STEP_CELLS;
    if (done < 0) return;
    mixed.fill(0);
    for (const mixer of mixers) mixer.add(done, first, second, mixed);
    this.emit((done * CELL) & Wrap.Sample);
  }

  private emit(from: number): void {
    const { mixed } = this;
    const { level, rest, present } = this.baseline;
    const drift = this.controls.removeDrift ? 0 : 1;
    let input = 0;
    let removed = 0;
    for (let k = 0, i = from; k < STEP; k++, i++) {
      input += rest[i] * rest[i];
      removed += present[i] * (rest[i] - mixed[k]) ** 2;
      mixed[k] += drift * level[i];
    }
    this.inputPower = FORGETTING * this.inputPower + input;
    this.removedPower = FORGETTING * this.removedPower + removed;
    this.output.push(mixed);
  }
}
