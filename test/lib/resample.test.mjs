import assert from 'node:assert/strict';
import { resample } from '#lib/dsp/resample';
import { run } from '#lib/signal/run';
import { assertAtMost, assertSamples } from '../helpers/assert.mjs';
import { runInFrames } from '../helpers/contract.mjs';
import { channelOf, frameOf, rms, tone, whiteNoise } from '../helpers/signals.mjs';

const resampled = (x, fs, rate) => channelOf(run(resample, frameOf(fs, { x }), { rate }).frame, 'x');

describe('resample', () => {
  for (const [fs, rate] of [
    [4000, 1000],
    [360, 1000],
    [1000, 360],
    [250, 54.7],
    [360, 360],
  ]) {
    it(`takes a tone from ${fs} Hz to ${rate} Hz without a shift`, () => {
      const hertz = 0.35 * Math.min(fs, rate);
      const output = resampled(tone(10, fs, hertz), fs, rate);
      assert.equal(output.length, Math.round(10 * rate));
      assertSamples(output.subarray(80, -80), tone(10, rate, hertz).subarray(80, -80), 3e-4);
    });
  }

  it('removes what would alias, and passes an offset exactly', () => {
    assertAtMost(rms(resampled(tone(2, 4000, 510), 4000, 1000).subarray(50, -50)), 1e-4);
    assertSamples(resampled(new Float64Array(360).fill(1e6), 360, 1000), new Float64Array(1000).fill(1e6), 1e-6);
  });

  it('moves start and events to the new rate, keeps gaps, and does not depend on the framing', () => {
    const x = whiteNoise(4000).fill(NaN, 0, 10).fill(NaN, 2000, 2400);
    const input = frameOf(1000, { x, y: whiteNoise(4000, 2) }, 5000, [{ type: 'beat', at: 6000 }]);
    const { frame } = run(resample, input, { rate: 250 });
    assert.deepEqual([frame.start, frame.events], [1250, [{ type: 'beat', at: 1500 }]]);
    const missing = [...channelOf(frame, 'x').keys()].filter((i) => Number.isNaN(channelOf(frame, 'x')[i]));
    assert.deepEqual(missing, [0, 1, 2, ...Array.from({ length: 101 }, (_, k) => 500 + k)]);
    const pieces = runInFrames(resample, input, { rate: 250 }, [3, 1, 211]).frame;
    for (const name of ['x', 'y']) assertSamples(channelOf(pieces, name), channelOf(frame, name), 1e-9);
  });

  it('refuses too large a ratio', () => {
    assert.throws(() => resampled([1, 2], 10, 5000), /too far.*Chain two/);
  });
});
