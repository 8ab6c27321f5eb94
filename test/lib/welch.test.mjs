import assert from 'node:assert/strict';
import { mean, sum } from '#lib/dsp/statistics';
import { welch } from '#lib/dsp/welch';
import { assertNear, assertSamples } from '../helpers/assert.mjs';
import { tone, whiteNoise } from '../helpers/signals.mjs';

describe('welch', () => {
  it("puts a tone's power at its frequency, whatever its offset", () => {
    const x = tone(8, 256, 50, 3).map((value) => value + 1000);
    const { step, density, segments } = welch(x, 256, 512);
    assert.equal(segments, 7);
    assert.equal(density.indexOf(Math.max(...density)) * step, 50);
    assertNear(sum(density) * step, 3 ** 2 / 2, 1e-9, 'power');
    // The Hann window's noise bandwidth is 1.5 bins.
    assertNear(density[50 / step], 4.5 / (1.5 * step), 1e-9, 'peak');
  });

  it('spreads white noise evenly up to half the rate, also with padded segments', () => {
    for (const length of [256, 200]) {
      const { density } = welch(whiteNoise(100_000, 1, 2), 1000, length);
      assertNear(mean(density.subarray(3, -1)), 2 ** 2 / 500, 2e-4, 'density');
    }
  });

  it('takes segments only from between the gaps', () => {
    const part = tone(1, 256, 20);
    const result = welch(new Float64Array([...part, NaN, 5, NaN, ...part]), 256, 256);
    assert.equal(result.segments, 2);
    assertSamples(result.density, welch(part, 256, 256).density, 1e-12);
    assert.equal(welch(part.with(128, NaN), 256, 256), undefined);
  });

  it('refuses a segment that is too short', () => {
    assert.throws(() => welch(new Float64Array(9), 1, 2), /at least 4 samples/);
  });
});
