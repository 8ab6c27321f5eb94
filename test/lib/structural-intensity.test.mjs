import assert from 'node:assert/strict';
import { berknerTransform, maximaLines } from '#lib/detect/landmarks/berkner';
import { localizedIntensity, modesOf, originalIntensity, waveformIntensity } from '#lib/detect/landmarks/intensity';
import { IntensityCurve } from '#lib/detect/landmarks/intensity-curve';
import { LineFollower } from '#lib/detect/landmarks/line-follower';
import { berknerWavelet, scaleOf } from '#lib/detect/landmarks/scales';
import { dot, sum } from '#lib/dsp/statistics';
import { assertAtLeast, assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { add, rms, tone, wave, whiteNoise } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

describe('Berkner transform', () => {
  it('has binomial wavelets', () => {
    assertSamples(
      berknerWavelet(4, 0),
      [1, 4, 6, 4, 1].map((tap) => tap / 16),
    );
    assertSamples(berknerWavelet(2, 1), [-0.25, -0.25, 0.25, 0.25]);
    assertSamples(berknerWavelet(2, 2), [0.25, 0, -0.5, 0, 0.25]);
  });

  for (const moment of [1, 2, 3, 4, 7]) {
    it(`equals the convolution with the wavelet of moment ${moment}`, () => {
      const x = whiteNoise(200);
      for (const scale of [0, 1, 30, 31]) {
        const taps = berknerWavelet(scale, moment);
        const transform = berknerTransform(x, scale, moment);
        for (const k of [0, 100, 199]) {
          const around = taps.map((_, j) => x[Math.min(199, Math.max(0, k - ((scale + moment) >> 1) + j))]);
          assertNear(transform[k], dot(taps, around), 1e-12);
        }
      }
    });

    it(`is blind to polynomials below degree ${moment}`, () => {
      const middle = (degree) =>
        berknerTransform(
          wave(60, 1, (t) => (t - 27) ** degree),
          12,
          moment,
        )[30];
      assertNear(middle(moment - 1), 0, 1e-6);
      assertNear(middle(moment), [1, 1, 2, 6, 24, 120, 720, 5040][moment], 1e-6);
    });
  }

  it('answers most to the frequency that its scale was chosen for', () => {
    const gain = (hertz) => rms(berknerTransform(tone(4, 500, hertz), scaleOf(20, 2, 500), 2).subarray(500, 1500));
    assertAtLeast(gain(20), Math.max(gain(19), gain(21)));
  });

  it('refuses a scale between whole numbers', () => {
    assert.throws(() => berknerTransform([1, 2], 1.5, 2), /whole numbers/);
  });
});

describe('structural intensity', () => {
  // A pulse narrower than the wavelets: at coarse scales, the lines of its two edges push each other apart.
  const pulse = wave(400, 1, (t) => Math.tanh((t - 185.5) / 2) - Math.tanh((t - 215.5) / 2));
  const lines = maximaLines(pulse, { moment: 1, from: 1000, to: 2000 });

  it('follows each line without a jump, from its singularity', () => {
    assert.deepEqual(
      lines.map(({ origin, sign }) => [origin, sign]),
      [
        [185.5, 1],
        [215.5, -1],
      ],
    );
    for (const { points } of lines) {
      assert.equal(points.length, 1001);
      points.slice(1).forEach(({ at }, k) => assert.equal(Math.abs(at - points[k].at), 0.5));
    }
  });

  it('removes with equation 7 the shift that equation 2 has', () => {
    const steps = wave(600, 1, (t) => Math.tanh((t - 260.5) / 2) + 0.9 * Math.tanh((t - 330.5) / 2));
    const found = maximaLines(steps, { moment: 1, from: 2000, to: 4000 });
    const shift = (intensity) => Math.abs(modesOf(intensity, 0.1)[0] - 260.5);
    const ramp = wave(600, 1, (t) => (t > 260 ? Math.exp((260 - t) / 60) : 0));
    const sharp = maximaLines(ramp, { moment: 1, from: 2000, to: 4000 }).filter(({ sign }) => sign > 0);
    assertAtLeast(shift(originalIntensity(sharp, 600)), 5);
    assertAtMost(shift(localizedIntensity(sharp, 600, 1)), 0.1);
    assertAtLeast(shift(originalIntensity(found, 600)), 2 * shift(localizedIntensity(found, 600, 1)));
  });

  it('merges with equation 8 the lines within the kernel, and gives densities', () => {
    assertSamples(modesOf(waveformIntensity(lines, 400, 1, 8), 0.1), [185.5, 215.5], 0.01);
    assertSamples(modesOf(waveformIntensity(lines, 400, 1, 60), 0.1), [200.5], 0.01);
    const all = [originalIntensity(lines, 400), localizedIntensity(lines, 400, 1), waveformIntensity(lines, 400, 1, 8)];
    for (const intensity of all) assertNear(sum(intensity), 1, 1e-12);
  });
});

describe('fast structural intensity', () => {
  function compared(x, range, size) {
    const follower = new LineFollower(range, 100);
    const fast = [...follower.push(x), ...follower.flush()];
    const curve = new IntensityCurve(size);
    curve.add(fast, x.length);
    curve.finish(x.length);
    const raw = new Float64Array(x.length);
    curve.write(0, raw);
    const exact = maximaLines(x, range);
    const total = sum(raw);
    const densities = [raw.map((value) => value / total), waveformIntensity(exact, x.length, range.moment, size)];
    return { fast, exact, densities };
  }

  const cases = [
    ["the paper's Table I", 2000, { moment: 2, from: 8000, to: 14_000 }],
    ['moment 1', 500, { moment: 1, from: 60, to: 400 }],
    ['moment 2', 360, { moment: 2, from: 80, to: 260 }],
    ['moment 3', 1000, { moment: 3, from: 900, to: 1500 }],
    ['moment 4', 500, { moment: 4, from: 500, to: 800 }],
  ];
  for (const [name, fs, range] of cases) {
    it(`finds the exact modes, and landmarks within a sample: ${name}`, () => {
      const { fast, exact, densities } = compared(syntheticEcg({ seconds: 1.8, fs }).data, range, 0.088 * fs);
      assertAtMost(rms(add(densities[0], densities[1], -1)), 0.03 * rms(densities[1]));
      assertSamples(modesOf(densities[0], 0.3), modesOf(densities[1], 0.3), 0.004 * fs, 'mode');
      const weightOf = ({ points }) => sum(points.map(({ coefficient }) => Math.abs(coefficient)));
      const strong = exact.filter((line) => weightOf(line) > 0.1 * Math.max(...exact.map(weightOf)));
      assertAtLeast(strong.length, 4);
      for (const { origin, sign } of strong) {
        const distances = fast.filter((line) => line.sign === sign).map((line) => Math.abs(line.origin - origin));
        assertAtMost(Math.min(...distances), 1, `distance from the line at ${origin}`);
      }
    });
  }

  it('finds the same modes in noise, to an eighth of the kernel', () => {
    const x = add(syntheticEcg({ seconds: 6, fs: 500 }).data, whiteNoise(3000), 0.1);
    const { densities } = compared(x, { moment: 2, from: 500, to: 875 }, 44);
    assertSamples(modesOf(densities[0], 0.5), modesOf(densities[1], 0.5), 44 / 8, 'mode');
  });
});
