import assert from 'node:assert/strict';
import { SingularValueDecomposition } from 'ml-matrix';
import { reconstructFrom, singularSpectrum, ssa } from '#lib/denoise/ssa/index';
import { assertAtLeast, assertSamples } from '../helpers/assert.mjs';
import { cleaned, itDenoises, noisyEcg } from '../helpers/denoising.mjs';
import { add, snrOf, tone, whiteNoise } from '../helpers/signals.mjs';

describe('ssa', () => {
  const x = whiteNoise(120);

  it('has the singular values of the trajectory matrix', () => {
    const trajectory = Array.from({ length: 109 }, (_, i) => [...x.subarray(i, i + 12)]);
    const found = singularSpectrum(x, 12).map(({ power }) => Math.sqrt(power));
    assertSamples(found, new SingularValueDecomposition(trajectory).diagonal, 1e-10);
  });

  it('reconstructs perfectly from all components', () => {
    assertSamples(reconstructFrom(x, singularSpectrum(x, 12), 12), x, 1e-12);
  });

  it('parts a tone from a weaker one', () => {
    const strong = tone(8, 200, 10);
    const output = cleaned(ssa, 200, add(strong, tone(8, 200, 16, 0.5)), { window: 0.5, components: 2 });
    assertAtLeast(snrOf(strong, output), 30);
  });

  it('finds how many components stand above white noise', () => {
    const tones = add(tone(8, 200, 10), tone(8, 200, 63));
    assertAtLeast(
      snrOf(tones, cleaned(ssa, 200, add(tones, whiteNoise(1600), 0.5), { window: 0.2, grouping: 'power' })),
      15,
    );
  });

  it('drops a hum that is stronger than most components of an ECG, since it has no peaks', () => {
    const { clean } = noisyEcg(8);
    const noisy = add(add(clean, tone(8, 360, 100, 0.1)), whiteNoise(clean.length), 0.03);
    assertAtLeast(snrOf(clean, cleaned(ssa, 360, noisy)) - snrOf(clean, noisy), 8);
  });

  it('refuses a window that is too wide or too narrow for the rate', () => {
    assert.throws(() => cleaned(ssa, 1000, x, { window: 1 }), /spans 1000 samples.*2 to 400/);
    assert.throws(() => cleaned(ssa, 100, x, { window: 0.01 }), /2 to 400/);
  });

  itDenoises(ssa, 5);
});
