import assert from 'node:assert/strict';
import { filter } from '#lib/dsp/filter';
import { bandpass, filterBothWays } from '#lib/dsp/iir';
import { median } from '#lib/dsp/statistics';
import { openStream, run } from '#lib/signal/run';
import { assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { itKeepsTheContract } from '../helpers/contract.mjs';
import { frameOf, rms, tone, whiteNoise } from '../helpers/signals.mjs';

const FS = 500;
const filtered = (x, options) => run(filter, frameOf(FS, { x }), options).frame.channels[0].data;
const gainAt = (hertz, options) => Math.SQRT2 * rms(filtered(tone(20, FS, hertz), options).subarray(10 * FS));

describe('filter', () => {
  for (const order of [1, 2, 5, 8]) {
    it(`has the Butterworth response at order ${order}`, () => {
      for (const hertz of [10, 40, 80]) {
        const ratio = Math.tan((Math.PI * hertz) / FS) / Math.tan((Math.PI * 40) / FS);
        assertNear(gainAt(hertz, { kind: 'lowpass', high: 40, order }), (1 + ratio ** (2 * order)) ** -0.5, 1e-6);
        assertNear(gainAt(hertz, { kind: 'highpass', low: 40, order }), (1 + ratio ** (-2 * order)) ** -0.5, 1e-6);
      }
    });
  }

  it('notches the mains and its harmonics, 3 dB down half a width away', () => {
    const options = { kind: 'notch', frequency: 60, harmonics: 9 };
    for (const hertz of [60, 120, 240]) assertAtMost(gainAt(hertz, options), 1e-6);
    assertNear(gainAt(61, options), Math.SQRT1_2, 0.01);
    assertNear(gainAt(10, options), 1, 0.001);
  });

  it('starts without a transient on an offset', () => {
    assertAtMost(rms(filtered(new Float64Array(FS).fill(2000), {})), 1e-6);
  });

  it('streams what filtering the whole signal both ways gives', () => {
    const x = whiteNoise(30 * FS);
    assertSamples(filtered(x, { zeroPhase: true }), filterBothWays(bandpass(2, 0.5, 40, FS), x), 1e-3);
  });

  it('takes the centred median', () => {
    const x = whiteNoise(400).map((value) => Math.round(3 * value));
    const at = (i) => x[Math.min(x.length - 1, Math.max(0, i))];
    const expected = x.map((_, i) => median([-3, -2, -1, 0, 1, 2, 3].map((k) => at(i + k))));
    assertSamples(filtered(x, { kind: 'median', window: 7 / FS }), expected);
  });

  it('gives a myriad that ignores a spike, and becomes the mean as it gets linear', () => {
    const middle = (x, linearity) => filtered(Float64Array.from(x), { kind: 'myriad', window: 5 / FS, linearity })[2];
    assertNear(middle([1, 2, 1e6, 3, 4], 2), 2.5, 1e-3);
    assertNear(middle([1, 2, 9, 3, 5], 1000), 4, 1e-3);
  });

  it('leaves the clean original alone unless it is asked for', () => {
    const input = frameOf(FS, { x: tone(1, FS, 100), clean: tone(1, FS, 100) });
    const cleanAfter = (channel) => run(filter, input, { channel }).frame.channels[1].data;
    assertSamples(cleanAfter(''), input.channels[1].data);
    assertAtMost(rms(cleanAfter('*')), 0.2);
  });

  it('refuses an edge above half the rate, and keeps running on the old one', () => {
    const stream = openStream(filter, {});
    stream.push([1, 2], FS);
    assert.throws(() => stream.retune({ high: 300 }), /"high" is 300 Hz.*less than 250 Hz/);
    assert.equal(stream.push([3], FS).frames[0].start, 2);
  });

  for (const options of [{}, { zeroPhase: true }, { kind: 'median' }, { kind: 'myriad' }]) {
    describe(JSON.stringify(options), () => {
      itKeepsTheContract(filter, () => frameOf(FS, { x: whiteNoise(12 * FS) }), options);
    });
  }
});
