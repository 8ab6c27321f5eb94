import assert from 'node:assert/strict';
import { Random } from '#lib/dsp/random';
import { correlation, quantile, variance } from '#lib/dsp/statistics';
import { openStream, run } from '#lib/signal/run';
import { noise, noiseFrom } from '#lib/synth/noise';
import { impulses, prepareRecording } from '#lib/synth/noise-sources';
import { assertAtLeast, assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { itKeepsTheContract } from '../helpers/contract.mjs';
import { add, channelOf, frameOf, rms, snrOf, tone, whiteNoise } from '../helpers/signals.mjs';

const signal = (seconds) => frameOf(360, { x: tone(seconds, 360, 7).map((value) => value + 500) });
const snrIn = (frame) => snrOf(channelOf(frame, 'clean'), channelOf(frame, 'x'));

describe('noise', () => {
  for (const options of [
    { kind: 'white' },
    { kind: 'muscle' },
    { kind: 'mains' },
    { kind: 'drift' },
    { kind: 'impulse', alpha: 2 },
  ]) {
    it(`adds ${options.kind} noise at the set SNR, and keeps the original`, () => {
      const input = signal(900);
      const { frame } = run(noise, input, { ...options, snr: 3 });
      assertNear(snrIn(frame), 3, 0.4);
      assertSamples(channelOf(frame, 'clean'), channelOf(input, 'x'));
    });
  }

  for (const fs of [250, 360, 1000]) {
    it(`loops a recording of ${fs} Hz at the set SNR`, () => {
      const recording = prepareRecording({ fs, data: whiteNoise(20 * fs).map((value) => 30 * value + 1000) });
      assertNear(snrIn(run(noiseFrom(recording), signal(60), { kind: 'recorded', snr: 0 }).frame), 0, 0.7);
    });
  }

  it('draws the Cauchy distribution at alpha 1', () => {
    assertNear(quantile(impulses(1, new Random(1))(1e5), 0.75), Math.SQRT1_2, 0.02);
  });

  it('exposes the noise exactly, or with the same power and another waveform', () => {
    const parts = (expose) => {
      const { frame } = run(noise, signal(60), { kind: 'white', expose });
      return [add(channelOf(frame, 'x'), channelOf(frame, 'clean'), -1), channelOf(frame, 'reference')];
    };
    assertSamples(...parts('exact'), 1e-9);
    const [added, sensed] = parts('indirect');
    assertNear(variance(added) / variance(sensed), 1, 0.02);
    assertAtMost(Math.abs(correlation(added, sensed)), 0.5);
  });

  it('keeps the first original when two kinds are chained', () => {
    const { frame } = run(noise, run(noise, signal(5), { kind: 'mains' }).frame);
    assert.deepEqual(
      frame.channels.map(({ name }) => name),
      ['x', 'clean'],
    );
    assertSamples(channelOf(frame, 'clean'), channelOf(signal(5), 'x'));
  });

  it('takes a new SNR without waiting again', () => {
    const stream = openStream(noise, { kind: 'white', snr: 40 });
    stream.push(tone(4, 360, 7), 360);
    stream.retune({ snr: 0 });
    const [frame] = stream.push(tone(2, 360, 7), 360).frames;
    assertAtLeast(rms(add(channelOf(frame, 'signal'), channelOf(frame, 'clean'), -1)), 0.6);
  });

  it('refuses a flat recording', () => {
    assert.throws(() => prepareRecording({ fs: 360, data: new Float64Array(99).fill(3) }), /flat or empty/);
  });

  itKeepsTheContract(noise, () => signal(10), { expose: 'indirect' });
});
