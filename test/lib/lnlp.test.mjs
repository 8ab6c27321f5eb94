import assert from 'node:assert/strict';
import { lnlp } from '#lib/denoise/lnlp/index';
import { NeighbourSearch } from '#lib/denoise/lnlp/neighbours';
import { projectFirst } from '#lib/denoise/lnlp/projection';
import { assertAtLeast, assertSamples } from '../helpers/assert.mjs';
import { cleaned, itDenoises } from '../helpers/denoising.mjs';
import { add, rms, snrOf, wave, whiteNoise } from '../helpers/signals.mjs';

describe('lnlp', () => {
  it('finds the neighbours that a full search finds', () => {
    const x = whiteNoise(500);
    const distance = (at) => rms(add(x.subarray(at, at + 10), x.subarray(77), -1));
    const expected = Array.from({ length: 491 }, (_, at) => at).sort((a, b) => distance(a) - distance(b));
    assert.deepEqual([...new NeighbourSearch(x, 10, 12).nearest(77)], expected.slice(0, 12));
  });

  it('projects on the principal directions of a cloud', () => {
    const corners = [1, -1].flatMap((a) => [1, -1].flatMap((b) => [1, -1].map((c) => [5 + 3 * a, 5 + 2 * b, 5 + c])));
    const projected = (dimensions) =>
      projectFirst(
        corners.map((corner) => Float64Array.from(corner)),
        dimensions,
      );
    assertSamples(projected(0), [5, 5, 5], 1e-12);
    assertSamples(projected(1), [8, 5, 5], 1e-12);
    assertSamples(projected(2), [8, 7, 5], 1e-12);
  });

  it('cleans a sawtooth, whose spectrum is as wide as that of the noise, and keeps its edges', () => {
    const saw = wave(20, 100, (_, i) => (i % 37) / 37);
    const noisy = add(saw, whiteNoise(saw.length), 0.1);
    assertAtLeast(snrOf(saw, cleaned(lnlp, 100, noisy)) - snrOf(saw, noisy), 6);
  });

  it('refuses a window of too few samples', () => {
    assert.throws(() => cleaned(lnlp, 20, whiteNoise(9), { window: 0.1 }), /spans 2 samples.*at least 4/);
  });

  itDenoises(lnlp, 7, { neighbours: 6 });
});
