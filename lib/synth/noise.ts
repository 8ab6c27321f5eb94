import { IirFilter } from '../dsp/iir';
import { Random } from '../dsp/random';
import { aligned } from '../signal/aligned';
import { InputError } from '../signal/errors';
import type { ChannelInfo } from '../signal/frame';
import type { Processor } from '../signal/processor';
import { SampleQueue } from '../signal/sample-queue';
import { type SettingsOf, field, firstChannelField, outputField, seedField } from '../signal/settings';
import type { Block, Result, Stage, StageContext } from '../signal/stage';
import {
  type NoiseRecording,
  type NoiseSource,
  drift,
  impulses,
  muscleNoise,
  recordedNoise,
  tones,
  whiteNoise,
} from './noise-sources';

const CALIBRATION_SECONDS = 3;
const MEMORY_SECONDS = 60;
/** An all-pass: it changes the noise's waveform, and keeps its power. */
const TISSUE = { b0: -0.4, b1: 1, b2: 0, a1: -0.4, a2: 0 };

export const noiseSchema = {
  kind: field.choice({
    label: 'Kind',
    help: 'Muscle noise comes in bursts; drift lies below 0.4 Hz.',
    options: {
      muscle: 'muscle',
      white: 'white',
      mains: 'mains hum',
      drift: 'baseline drift',
      impulse: 'impulses (alpha-stable)',
      recorded: 'from a recording',
    },
    default: 'muscle',
    live: true,
  }),
  snr: field.number({
    label: 'SNR',
    help: "The signal's power over the noise's, in the long run.",
    default: 6,
    min: -60,
    max: 120,
    unit: 'dB',
    live: true,
  }),
  frequency: field.number({
    label: 'Frequency',
    help: 'The mains frequency.',
    default: 50,
    min: 1,
    max: 1000,
    unit: 'Hz',
    when: { kind: ['mains'] },
    live: true,
  }),
  alpha: field.number({
    label: 'Alpha',
    help: '2 is Gaussian; lower values give larger spikes.',
    default: 1.2,
    min: 0.5,
    max: 2,
    when: { kind: ['impulse'] },
    live: true,
  }),
  path: field.text({
    label: 'File',
    help: 'Any file that file-in reads. It is played in a loop.',
    when: { kind: ['recorded'] },
    fixed: true,
  }),
  noiseChannel: field.text({
    label: 'File channel',
    help: 'Name or position of the channel in that file.',
    empty: 'the first',
    when: { kind: ['recorded'] },
    fixed: true,
  }),
  expose: field.choice({
    label: 'Reference',
    help: 'Adds the noise as the channel `reference`, for an adaptive canceller.',
    options: { none: 'none', exact: 'exactly as added', indirect: 'as a nearby sensor would see it' },
    default: 'none',
  }),
  channel: firstChannelField,
  output: outputField,
  seed: seedField,
};

type Settings = SettingsOf<typeof noiseSchema>;

function sourceFor(settings: Settings, { fs }: StageContext, lane: number, recording?: NoiseRecording): NoiseSource {
  const { kind, frequency, alpha, seed } = settings;
  const random = new Random(seed, 2 + lane);
  if (kind === 'white') return whiteNoise(random);
  if (kind === 'muscle') return muscleNoise(fs, random);
  if (kind === 'drift') return drift(fs, random);
  if (kind === 'impulse') return impulses(alpha, random);
  if (kind === 'mains') {
    if (frequency < fs / 2) return tones([frequency], fs, random);
    throw new InputError(`Hum of ${frequency} Hz does not fit a rate of ${fs} Hz`, `Choose less than ${fs / 2} Hz`);
  }
  if (!recording) throw new InputError('Recorded noise has no recording', 'Give the path of a file');
  const fromTheStart = seed === noiseSchema.seed.default && lane === 0;
  return recordedNoise(recording, fs, fromTheStart ? 0 : Math.floor(random.uniform() * recording.data.length));
}

class NoiseStage implements Stage<Settings> {
  private source: NoiseSource;
  private readonly tissue = new IirFilter([TISSUE]);
  /** Samples that wait for the first estimate of their power. */
  private waiting?: SampleQueue = new SampleQueue();
  private count = 0;
  private mean = 0;
  private variance = 0;

  constructor(
    private settings: Settings,
    private readonly context: StageContext,
    private readonly open: (settings: Settings) => NoiseSource,
  ) {
    this.source = open(settings);
  }

  push({ signals: [{ data, missing }] }: Block): Result {
    const { waiting } = this;
    const early = waiting
      ? Math.min(data.length, Math.ceil(CALIBRATION_SECONDS * this.context.fs) - waiting.length)
      : 0;
    for (let i = 0; i < early; i++) if (!missing?.[i]) this.measure(data[i]);
    waiting?.push(data);
    if (early === data.length) return { length: 0, status: { text: 'measuring the signal', level: 'working' } };
    const clean = waiting?.view() ?? data;
    const deviations = new Float64Array(clean.length).fill(Math.sqrt(this.variance));
    for (let i = early; i < data.length; i++) {
      if (!missing?.[i]) this.measure(data[i]);
      deviations[clean.length - data.length + i] = Math.sqrt(this.variance);
    }
    return this.corrupt(clean, deviations);
  }

  flush(): Result {
    const clean = this.waiting?.view() ?? new Float64Array(0);
    return this.corrupt(clean, new Float64Array(clean.length).fill(Math.sqrt(this.variance)));
  }

  retune(settings: Settings): void {
    const { kind, frequency, alpha } = this.settings;
    if (settings.kind !== kind || settings.frequency !== frequency || settings.alpha !== alpha)
      this.source = this.open(settings);
    this.settings = settings;
  }

  private measure(value: number): void {
    const share = 1 / Math.min(++this.count, MEMORY_SECONDS * this.context.fs + 1);
    const step = value - this.mean;
    this.mean += share * step;
    this.variance = (1 - share) * (this.variance + share * step * step);
  }

  private corrupt(clean: Float64Array, deviations: Float64Array): Result {
    const { snr, expose } = this.settings;
    this.waiting = undefined;
    const gain = 10 ** (-snr / 20);
    const sensed = this.source(clean.length);
    for (let i = 0; i < sensed.length; i++) sensed[i] *= gain * deviations[i];
    const added = expose === 'indirect' ? this.tissue.process(sensed) : sensed;
    const noisy = new Float64Array(clean.length);
    for (let i = 0; i < noisy.length; i++) noisy[i] = clean[i] + added[i];
    return {
      length: clean.length,
      signals: [noisy],
      traces: traceNames(this.settings, this.context.signals[0], this.context.channels).map((name) =>
        name === 'clean' ? clean : sensed,
      ),
      status:
        this.variance > 0
          ? { text: `${snr} dB · ${this.context.fs} Hz` }
          : { text: 'flat signal: no noise added', level: 'warning' },
    };
  }
}

/** After another noise node, the `clean` that it made is the true original, and stays. */
function traceNames({ expose }: Settings, signal: string, channels: ChannelInfo[]): string[] {
  const kept = channels.some(({ name }) => name === 'clean' || name === `clean ${signal}`);
  return [...(kept ? [] : ['clean']), ...(expose === 'none' ? [] : ['reference'])];
}

/** Adds noise at a set SNR; the kind `recorded` plays `recording`, which `prepareRecording` has readied. */
export function noiseFrom(recording?: NoiseRecording): Processor<typeof noiseSchema> {
  return aligned({
    schema: noiseSchema,
    traces: (settings, [signal], channels) =>
      traceNames(settings, signal, channels).map((name) => ({ name, port: 0, inSignalUnit: true })),
    create(settings, context) {
      const lane = context.channels.findIndex(({ name }) => name === context.signals[0]);
      return new NoiseStage(settings, context, (current) => sourceFor(current, context, lane, recording));
    },
  });
}

export const noise = noiseFrom();
