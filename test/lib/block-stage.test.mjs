import assert from 'node:assert/strict';
import { BlockStage } from '#lib/denoise/block-stage';
import { noiseLevel } from '#lib/denoise/shrinkage';
import { assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { whiteNoise } from '../helpers/signals.mjs';

const FS = 100;
const PLAN = { hop: 2, before: 1, after: 0.5, warmUp: 4, minimum: 1 };

function streamed(method, data) {
  const stage = new BlockStage(method, {}, PLAN, FS);
  const pushed = stage.push({ signals: [{ data }] }).signals[0];
  const { signals, warning } = stage.flush();
  return { output: Float64Array.from([...pushed, ...signals[0]]), held: signals[0].length, warning };
}

describe('block stage', () => {
  it('gives back any length of signal through a method that changes nothing', () => {
    for (const length of [100, 199, 200, 201, 225, 400, 401, 475, 610, 1234]) {
      const x = whiteNoise(length).map((value) => value + 50);
      assertSamples(streamed(({ samples }) => samples, x).output, x, 1e-12);
    }
  });

  it('fades between blocks that disagree', () => {
    const x = whiteNoise(1000);
    const { output } = streamed(({ samples, index }) => samples.map((value) => value + index), x);
    const added = output.map((value, i) => value - x[i]);
    assertNear(added.at(-1), 4, 1e-12);
    assertAtMost(Math.max(...added.subarray(1).map((value, i) => Math.abs(value - added[i]))), 0.07);
  });

  it('holds a bounded stretch', () => {
    const lengths = [];
    const { held } = streamed(({ samples }) => (lengths.push(samples.length), samples), whiteNoise(20_000));
    assertAtMost(Math.max(...lengths), 4 * FS);
    assertAtMost(held, 2.75 * FS);
  });

  it('passes too short a stream through, and names the minimum', () => {
    const { output, warning } = streamed(assert.fail, whiteNoise(50));
    assertSamples(output, whiteNoise(50));
    assert.match(warning, /0\.5 s.*at least 1 s/);
  });
});

describe('noise level', () => {
  it('is the standard deviation, whatever spikes and flat stretches there are', () => {
    const x = whiteNoise(6000, 1, 3).map((value, i) => (i % 100 === 0 ? 1000 : value));
    assertNear(noiseLevel(x), 3, 0.2);
    assertNear(noiseLevel(x.fill(1e-14, 0, 4000)), 3, 0.3);
  });
});
