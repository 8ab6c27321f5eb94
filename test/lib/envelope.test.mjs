import { envelope } from '#lib/dsp/envelope';
import { variance } from '#lib/dsp/statistics';
import { run } from '#lib/signal/run';
import { assertNear, assertSamples } from '../helpers/assert.mjs';
import { itKeepsTheContract } from '../helpers/contract.mjs';
import { channelOf, frameOf, whiteNoise } from '../helpers/signals.mjs';

const envelopeOf = (x, options) => channelOf(run(envelope, frameOf(100, { x }), options).frame, 'x');

describe('envelope', () => {
  it('is the standard deviation of the real samples in a centred window, even on an offset', () => {
    const x = whiteNoise(500)
      .map((value) => value + 1e6)
      .fill(NaN, 200, 230);
    const around = (i) => x.subarray(Math.max(0, i - 10), i + 11).filter(Number.isFinite);
    assertSamples(
      envelopeOf(x, { window: 0.2 }),
      x.map((value, i) => (Number.isNaN(value) ? NaN : Math.sqrt(variance(around(i))))),
      1e-8,
    );
  });

  it('counts the offset when asked to', () => {
    assertNear(envelopeOf(new Float64Array(100).fill(-3), { removeMean: false })[50], 3, 1e-12);
  });

  itKeepsTheContract(envelope, () => frameOf(500, { x: whiteNoise(3000) }));
});
