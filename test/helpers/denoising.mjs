// What the tests of the general-purpose denoisers share.
import { run } from '#lib/signal/run';
import { assertAtLeast } from './assert.mjs';
import { itKeepsTheContract } from './contract.mjs';
import { add, frameOf, rms, snrOf, whiteNoise } from './signals.mjs';
import { syntheticEcg } from './synthetic.mjs';

export const cleaned = (processor, fs, x, options) =>
  run(processor, frameOf(fs, { x }), options).frame.channels[0].data;

/** A synthetic ECG, and the same in white noise of half its amplitude. */
export function noisyEcg(seconds, fs = 360) {
  const clean = syntheticEcg({ seconds, fs }).data;
  return { clean, noisy: add(clean, whiteNoise(clean.length), rms(clean) / 2) };
}

export function gainOf(processor, options = {}, fs = 360) {
  const { clean, noisy } = noisyEcg(12, fs);
  return snrOf(clean, cleaned(processor, fs, noisy, options)) - snrOf(clean, noisy);
}

/** Registers the tests. `gain` is the least improvement in white noise, in dB. */
export function itDenoises(processor, gain, cheapOptions = {}) {
  for (const fs of [360, 1000]) {
    it(`gains ${gain} dB on an ECG in white noise at ${fs} Hz`, () => assertAtLeast(gainOf(processor, {}, fs), gain));
  }

  it('leaves a clean ECG nearly as it is, at any heart rate and on any offset', () => {
    for (const heartRate of [70, 140]) {
      const clean = syntheticEcg({ seconds: 12, heartRate }).data.map((value) => value + 1000);
      assertAtLeast(snrOf(clean, cleaned(processor, 360, clean)), 25, `SNR at ${heartRate} beats a minute`);
    }
  });

  itKeepsTheContract(processor, () => frameOf(180, { x: noisyEcg(12, 180).noisy }), cheapOptions, { runs: 3 });
}
