import assert from 'node:assert/strict';
import path from 'node:path';
import { adaptiveBeta, logCosh, piecewiseTanh } from '#lib/denoise/tanh-lms/cost';
import { tanhLms } from '#lib/denoise/tanh-lms/index';
import { filter } from '#lib/dsp/filter';
import { Random } from '#lib/dsp/random';
import { median } from '#lib/dsp/statistics';
import { readRecording } from '#lib/formats/open-recording';
import { sliceFrame } from '#lib/signal/frame';
import { run } from '#lib/signal/run';
import { assertAtLeast, assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { itKeepsTheContract } from '../helpers/contract.mjs';
import { DATA, add, channelOf, describeWithData, frameOf, rms, snrOf, tone, whiteNoise } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

const FS = 360;
const ecg = syntheticEcg({ seconds: 20 }).data;
const random = new Random(1);
// Cauchy noise: alpha-stable with an alpha of 1.
const impulses = ecg.map(() => 0.004 * Math.tan(Math.PI * (random.uniform() - 0.5)));
const spiky = add(ecg, impulses);
const clean = (channels, options, fs = FS) => channelOf(run(tanhLms, frameOf(fs, channels), options).frame, 'x');
const lateSnr = (truth, x) => snrOf(truth.subarray(10 * FS), x.subarray(10 * FS));
const largestError = (a, b) => a.reduce((most, value, i) => Math.max(most, Math.abs(value - b[i]) || 0), 0);

function assertPeaksKept(x, beats, fs) {
  const result = clean({ x }, {}, fs);
  const baseline = median(x);
  const height = (y, at) => Math.max(...y.subarray(at - 0.02 * fs, at + 0.02 * fs + 1)) - baseline;
  assertAtLeast(beats.length, 10);
  for (const { at } of beats) assertNear(height(result, at) / height(x, at), 1, 0.02, `R peak at ${at}`);
}

describe('tanh-LMS', () => {
  it('has a cost whose slope is tanh, and which does not overflow', () => {
    for (const error of [-2, -0.1, 0.3, 5]) {
      assertNear(logCosh(error, 2), Math.log(Math.cosh(2 * error)) / 2, 1e-12);
      assertNear((logCosh(error + 1e-6, 2) - logCosh(error - 1e-6, 2)) / 2e-6, Math.tanh(2 * error), 1e-8);
    }
    assertNear(logCosh(1e6, 2), 1e6 - Math.LN2 / 2, 1e-9);
  });

  it('has the published piecewise tanh and beta', () => {
    assert.deepEqual([-3, -0.5, 0, 0.5, 1, 3].map(piecewiseTanh), [-1, -0.75, 0, 0.75, 1, 1]);
    assert.equal(adaptiveBeta(1, 3, 3), 0.3);
  });

  describe('with a stimulus', () => {
    const stimulus = whiteNoise(ecg.length, 2);
    const response = stimulus.map((value, i) => 0.5 * value - 0.25 * (stimulus[i - 3] ?? 0));

    for (const method of ['default', 'paper']) {
      const options = { method, reference: 'stimulus' };

      describe(method, () => {
        itKeepsTheContract(tanhLms, () => sliceFrame(frameOf(FS, { x: spiky, stimulus: ecg }), 0, 2000), options);

        it('identifies a system through impulses, with either tanh', () => {
          const x = add(response, impulses, 5);
          const [exact, piecewise] = ['exact', 'piecewise'].map((tanh) => clean({ x, stimulus }, { ...options, tanh }));
          for (const result of [exact, piecewise]) assertAtLeast(lateSnr(response, result), 25);
          assertAtLeast(largestError(exact, piecewise), 1e-4);
        });

        it('gains by its adaptive beta over one so small that the cost is a square', () => {
          const channels = { x: add(response, impulses, 5), stimulus };
          const squared = lateSnr(response, clean(channels, { ...options, beta: 1e-3 }));
          assertAtLeast(lateSnr(response, clean(channels, options)), squared + 10);
        });

        it('passes the signal on where the stimulus is missing', () => {
          const result = clean({ x: spiky, stimulus: ecg.slice().fill(NaN, 3000, 3500) }, options);
          assertSamples(result.subarray(3000, 3500), spiky.subarray(3000, 3500));
          assertAtLeast(lateSnr(ecg, result), 15);
        });
      });
    }

    it('does better by default than as published, and learns an offset', () => {
      const paper = lateSnr(ecg, clean({ x: spiky, ecg }, { reference: 'ecg', method: 'paper' }));
      const result = clean({ x: spiky.map((value) => value + 512), ecg }, { reference: 'ecg' });
      assertAtLeast(lateSnr(ecg, result), Math.max(40, paper + 6));
      assertNear(result.at(-1), ecg.at(-1) + 512, 0.01);
    });
  });

  describe('on a single channel', () => {
    itKeepsTheContract(tanhLms, () => frameOf(FS, { x: spiky.subarray(0, 3000) }));

    it('beats the median and myriad filters', () => {
      const own = lateSnr(ecg, clean({ x: spiky }));
      for (const kind of ['median', 'myriad']) {
        const rival = channelOf(run(filter, frameOf(FS, { x: spiky }), { kind }).frame, 'x');
        assertAtLeast(own, lateSnr(ecg, rival) + 3, `SNR beside the ${kind}`);
      }
    });

    for (const fs of [125, 250, 360, 1000, 4000]) {
      it(`leaves clean R peaks within 2% at ${fs} Hz`, () => {
        const { data, beats } = syntheticEcg({ seconds: 12, fs });
        assertPeaksKept(data, beats, fs);
      });
    }

    it('removes spikes of any size, on R peaks and at both ends too, and counts them', () => {
      const { data, beats } = syntheticEcg({ seconds: 10 });
      const spikes = [0, 500, 1500, 1501, Math.round(beats[7].at), data.length - 1];
      for (const size of [2, -1e6]) {
        const x = data.map((value, i) => value + (spikes.includes(i) ? size : 0));
        const { frame, status } = run(tanhLms, frameOf(FS, { x }));
        assertAtMost(largestError(channelOf(frame, 'x'), data), 0.15);
        assert.equal(status.text, `${spikes.length} impulses`);
      }
    });

    it('removes an impulse of several samples at a high rate', () => {
      const { data } = syntheticEcg({ seconds: 4, fs: 2000 });
      assertAtMost(largestError(clean({ x: data.slice().fill(5, 5000, 5008) }, {}, 2000), data), 0.05);
    });

    it('finds impulses under mains hum, and keeps the hum', () => {
      const humming = add(ecg, tone(20, FS, 50, 0.2));
      assertAtLeast(lateSnr(humming, clean({ x: add(humming, impulses) })), 28);
    });

    it('leaves noise alone when it does not smooth, and impulses under a high threshold', () => {
      const noise = whiteNoise(ecg.length, 3);
      const result = clean({ x: noise.slice().fill(60, 4000, 4001) }, { smooth: false });
      assertAtMost(Math.abs(result[4000]), 3);
      assertAtMost(rms(add(result, noise, -1)), 0.2);
      assertAtLeast(clean({ x: noise.slice().fill(60, 4000, 4001) }, { smooth: false, threshold: 100 })[4000], 55);
    });

    it('does not take the step after a gap for an impulse', () => {
      const x = ecg.map((value, i) => (i < 1000 ? value : i < 1100 ? NaN : value + 3));
      assertAtMost(largestError(clean({ x }), x), 0.05);
    });

    describeWithData('on a recorded ECG', () => {
      it('leaves the R peaks within 2%', async () => {
        const whole = await readRecording(path.join(DATA, 'mitdb/103.hea'));
        const { channels, events } = sliceFrame(whole, 0, 60 * FS);
        assertPeaksKept(
          channels[0].data,
          events.filter(({ label }) => label === 'N'),
          FS,
        );
      });
    });
  });
});
