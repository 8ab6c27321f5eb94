import assert from 'node:assert/strict';
import { compare } from '#lib/measure/comparison';
import { prd, snr } from '#lib/measure/meters';
import { run } from '#lib/signal/run';
import { assertNear, assertSamples } from '../helpers/assert.mjs';
import { runInFrames } from '../helpers/contract.mjs';
import { add, frameOf, tone } from '../helpers/signals.mjs';

const clean = tone(6, 1000, 5);
const hum = tone(6, 1000, 50);
const readings = ({ reports }) => reports.map(({ payload }) => payload);

describe('SNR and PRD1', () => {
  it('give the closed forms', () => {
    const result = compare(add(clean, hum, 0.1), clean);
    assertNear(result.snr, 20, 1e-9);
    assertNear(result.prd, 10, 1e-9);
    assertNear(result.delta, 1, 1e-9);
    assertNear(result.correlation, 1.01 ** -0.5, 1e-9);
  });

  it('keep their precision on a huge offset, and count an offset in PRD1 alone', () => {
    const lifted = clean.map((value) => value + 1e9);
    assertNear(compare(add(lifted, hum, 0.1), lifted).snr, 20, 1e-4);
    const shifted = compare(
      clean.map((value) => value + Math.SQRT1_2),
      clean,
    );
    assertNear(shifted.snr, 300, 1e-9);
    assertNear(shifted.prd, 100, 1e-6);
  });

  it('slide their window, whatever the framing', () => {
    const frame = frameOf(1000, { x: clean.map((value, i) => value + (i < 3000 ? 1 : 0.1) * hum[i]), clean });
    const expected = [100, 100, 100, 100 * Math.sqrt(1.01 / 2), 10, 10, 10];
    assertSamples(readings(run(prd, frame, { window: 2 })), expected, 1e-6);
    assertSamples(readings(runInFrames(prd, frame, { window: 2 }, [37, 1])), expected, 1e-6);
    assertNear(readings(run(prd, frame, { window: 0 })).at(-1), 100 * Math.sqrt(1.01 / 2), 1e-6);
  });

  it('report the improvement, and leave out missing samples', () => {
    const frame = frameOf(1000, { x: add(clean, hum, 0.1).fill(NaN, 0, 1000), noisy: add(clean, hum), clean });
    const { measure } = run(snr, frame, { before: 'noisy', title: 'after' }).reports.at(-1).details;
    assertNear(measure.improvement, 20, 1e-6);
    assert.deepEqual([measure.name, measure.unit, measure.samples, measure.at], ['after', 'dB', 5000, 6000]);
  });

  it('give no number for a flat reference, and say why', () => {
    const { reports, warnings } = run(snr, frameOf(1000, { x: clean, clean: clean.map(() => 2) }));
    assert.deepEqual(reports, []);
    assert.match(warnings[0], /reference is constant or missing/);
  });
});
