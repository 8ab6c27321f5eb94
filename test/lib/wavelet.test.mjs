import assert from 'node:assert/strict';
import { keptShare } from '#lib/denoise/shrinkage';
import { scalingFilter, waveletFilter } from '#lib/denoise/wavelet/filters';
import { wavelet } from '#lib/denoise/wavelet/index';
import { decompose, reconstruct } from '#lib/denoise/wavelet/transform';
import { dot, sum } from '#lib/dsp/statistics';
import { assertAtLeast, assertNear, assertSamples } from '../helpers/assert.mjs';
import { cleaned, gainOf, itDenoises } from '../helpers/denoising.mjs';
import { whiteNoise } from '../helpers/signals.mjs';

describe('wavelet filters', () => {
  for (const family of ['daubechies', 'symlet']) {
    it(`are orthonormal and have their vanishing moments: ${family}`, () => {
      for (let moments = 1; moments <= 10; moments++) {
        const low = scalingFilter(family, moments);
        assert.equal(low.length, 2 * moments);
        for (let k = 0; k < moments; k++) {
          assertNear(dot(low.subarray(2 * k), low), Number(k === 0), 1e-11, `order ${moments}, shift ${2 * k}`);
          assertNear(sum(waveletFilter(low).map((tap, i) => tap * (i / moments - 1) ** k)), 0, 1e-11, `moment ${k}`);
        }
      }
    });
  }

  it("give Daubechies' four taps in closed form", () => {
    const root = Math.sqrt(3);
    const expected = [1 + root, 3 + root, 3 - root, 1 - root].map((tap) => tap / (4 * Math.SQRT2));
    assertSamples(scalingFilter('daubechies', 2), expected, 1e-14);
  });

  it('give the tabulated symlets, or their mirror images', () => {
    const largestTaps = { 4: 0.8037387518, 5: 0.7234076904, 6: 0.787641141, 8: 0.7771857517 };
    for (const [moments, tap] of Object.entries(largestTaps)) {
      assertNear(Math.max(...scalingFilter('symlet', Number(moments))), tap, 1e-9, `sym${moments}`);
    }
  });
});

describe('wavelet transform', () => {
  const x = whiteNoise(256);
  const low = scalingFilter('symlet', 6);

  it('reconstructs perfectly, even where the filter is longer than a level', () => {
    for (const stationary of [false, true]) {
      assertSamples(reconstruct(decompose(x, low, 6, stationary), low, stationary), x, 1e-11);
    }
  });

  it('keeps the energy when discrete', () => {
    const { details, approximation } = decompose(x, low, 4, false);
    assertNear(sum([...details, approximation].map((part) => dot(part, part))), dot(x, x), 1e-9);
  });

  it('commutes with a shift when stationary', () => {
    const shifted = (y) => y.map((_, i) => y[(i + 3) % y.length]);
    const detail = (y) => decompose(y, low, 3, true).details[2];
    assertSamples(detail(shifted(x)), shifted(detail(x)), 1e-12);
  });
});

describe('wavelet', () => {
  it('shrinks by the hard, soft and garrote rules', () => {
    const shrunk = (value) => ['hard', 'soft', 'garrote'].map((rule) => value * keptShare(value, 2, rule));
    assert.deepEqual([shrunk(1.9), shrunk(4)].flat(), [0, 0, 0, 4, 2, 3]);
  });

  it('gives back the stream at a threshold of 0', () => {
    const x = whiteNoise(2001);
    for (const transform of ['stationary', 'dwt']) {
      assertSamples(cleaned(wavelet, 360, x, { transform, threshold: 0 }), x, 1e-10);
    }
  });

  it('gains in every form, and more when stationary', () => {
    for (const shrinkage of ['soft', 'hard']) {
      for (const [family, noise] of Object.entries({ daubechies: 'white', symlet: 'level' })) {
        const discrete = gainOf(wavelet, { shrinkage, family, noise, transform: 'dwt' });
        assertAtLeast(discrete, 5);
        assertAtLeast(gainOf(wavelet, { shrinkage, family, noise }), discrete);
      }
    }
  });

  it('refuses a band above half the rate', () => {
    assert.throws(() => cleaned(wavelet, 100, whiteNoise(9), { above: 60 }), /"above" is 60 Hz.*less than 50 Hz/);
  });

  itDenoises(wavelet, 8);
});
