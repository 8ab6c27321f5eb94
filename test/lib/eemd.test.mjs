import assert from 'node:assert/strict';
import { eemd } from '#lib/denoise/eemd/index';
import { Sifter, ensembleModes } from '#lib/denoise/eemd/sifting';
import { Random } from '#lib/dsp/random';
import { assertAtLeast, assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { cleaned, itDenoises } from '../helpers/denoising.mjs';
import { add, rms, snrOf, tone, wave, whiteNoise } from '../helpers/signals.mjs';

const inner = (x) => x.subarray(200, -200);
const modesOf = (x, count, noise) => ensembleModes(x, count, { pairs: 25, noise, random: new Random(1) });

describe('empirical modes', () => {
  it('part two tones, and add up to the signal with the residue', () => {
    const [fast, slow] = [tone(2, 1000, 40), tone(2, 1000, 7, 2)];
    const rest = add(fast, slow);
    const mode = new Sifter(rest.length).extract(rest);
    assertAtLeast(snrOf(inner(fast), inner(mode)), 35);
    assertSamples(add(mode, rest), add(fast, slow), 1e-12);
  });

  it('leave a trend alone', () => {
    const ramp = wave(1, 100, (t) => t * t);
    assert.equal(rms(new Sifter(100).extract(ramp)), 0);
  });

  it('descend by octaves in white noise', () => {
    const crossings = modesOf(whiteNoise(8000), 4, 0).map(
      (mode) => mode.filter((value, i) => value * mode[i - 1] < 0).length,
    );
    for (let k = 1; k < 4; k++) assertNear(crossings[k - 1] / crossings[k], 2, 0.2);
  });

  it('do not mix a slow wave into the mode of a burst, as they do without the ensemble', () => {
    const burst = tone(4, 500, 170, 0.2).fill(0, 0, 900).fill(0, 1100);
    const x = add(tone(4, 500, 5), burst);
    const leak = (noise) => rms(modesOf(x, 1, noise)[0].subarray(200, 700));
    assertAtLeast(leak(0), 0.3);
    assertAtMost(leak(0.2), 0.03);
  });
});

describe('eemd', () => {
  const x = whiteNoise(1000);

  it('repeats itself for one seed only', () => {
    const output = (seed) => cleaned(eemd, 360, x, { seed, pairs: 1 });
    assert.deepEqual(output(5), output(5));
    assert.notDeepEqual(output(5), output(6));
  });

  it('leaves none of its own noise at a threshold of 0', () => {
    assertSamples(cleaned(eemd, 360, x, { threshold: 0, pairs: 1 }), x, 1e-12);
  });

  it('drops the fast modes whole when asked', () => {
    const slow = tone(6, 360, 3);
    const output = cleaned(eemd, 360, add(slow, tone(6, 360, 70)), { selection: 'drop' });
    assertAtLeast(snrOf(inner(slow), inner(output)), 25);
  });

  it('refuses an ensemble that would take too long', () => {
    assert.throws(() => cleaned(eemd, 4000, x, { pairs: 500 }), /too long at 4000 Hz.*at most 62/);
  });

  itDenoises(eemd, 6, { pairs: 2 });
});
