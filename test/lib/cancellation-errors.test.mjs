import assert from 'node:assert/strict';
import { alignmentError, relativeError, templateError } from '#lib/measure/cancellation-errors';
import { assertNear } from '../helpers/assert.mjs';
import { ecgOf } from '../helpers/ecg-in-emg.mjs';
import { add, tone } from '../helpers/signals.mjs';

describe('cancellation errors', () => {
  const ecg = ecgOf(5, 1000, [1, 2, 3, 4]);
  const beats = [1000, 2000, 3000, 4000];

  it('gives delta as a ratio of energies', () => {
    const emg = tone(1, 1000, 50);
    assertNear(relativeError(add(emg, tone(1, 1000, 20), 0.1), emg), 1, 1e-9);
    assert.throws(() => relativeError(emg, ecg), /1000 and 5000 samples/);
  });

  it("gives delta' as the summed square about the average wave", () => {
    assertNear(templateError(ecg, beats, 100), 0, 1e-20);
    const raised = ecg.map((value, i) => value + (i < 2500 ? 0.1 : -0.1));
    assertNear(templateError(raised, [10, ...beats, 4990], 100), 4 * 100 * 0.1 ** 2, 1e-9);
  });

  it('gives the alignment error as the spread of the marks, whatever their bias and the polarity', () => {
    for (const signal of [ecg, ecg.map((value) => -value)]) {
      assertNear(
        alignmentError(
          signal,
          beats.map((at) => at + 7),
          125,
        ),
        0,
        1e-9,
      );
      assertNear(alignmentError(signal, [1001.5, 1998.5, 3001.5, 3998.5], 125), Math.sqrt(3), 1e-6);
    }
    assert.ok(Number.isNaN(alignmentError(ecg, [1000], 125)));
    assert.throws(() => alignmentError(ecg, beats, 0.125), /0.125 samples/);
  });
});
