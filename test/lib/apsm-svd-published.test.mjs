import assert from 'node:assert/strict';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { apsmSvd } from '#lib/denoise/apsm-svd/index';
import { envelopePeriod, periodicSegments, pursuePeaks, rankOne } from '#lib/denoise/apsm-svd/published';
import { mean } from '#lib/dsp/statistics';
import { run } from '#lib/signal/run';
import { assertAtLeast, assertNear, assertSamples } from '../helpers/assert.mjs';
import { itKeepsTheContract } from '../helpers/contract.mjs';
import { add, frameOf, snrOf, whiteNoise } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

const FS = 360;
const noisy = (x) => add(x, whiteNoise(x.length), 0.1);

describe('APSM-SVD and PSM-SVD as published', () => {
  it('replace the rows by the first term of their full SVD', () => {
    const x = whiteNoise(60);
    const starts = [0, 20, 40];
    const level = mean(x);
    const rows = new Matrix(starts.map((at) => [...x.subarray(at, at + 20)])).sub(level);
    const svd = new SingularValueDecomposition(rows, { autoTranspose: true });
    const first = svd.leftSingularVectors
      .getColumnVector(0)
      .mmul(svd.rightSingularVectors.getColumnVector(0).transpose());
    assertSamples(rankOne(x, starts, 20), first.mul(svd.diagonal[0]).add(level).to1DArray(), 1e-7);
  });

  for (const heartRate of [35, 70, 140, 220]) {
    it(`find ${heartRate} beats a minute in the envelope spectrum`, () => {
      const { data } = syntheticEcg({ seconds: 10, heartRate, variability: 0 });
      assertNear((60 * FS) / envelopePeriod(noisy(data), FS), heartRate, 3);
    });
  }

  it('pursue the R peaks of an upright and of an inverted lead', () => {
    const { data, beats } = syntheticEcg({ seconds: 10 });
    const inside = (at) => at > FS && at < 9 * FS;
    for (const sign of [1, -1]) {
      const peaks = pursuePeaks(
        data.map((value) => sign * value),
        200,
      );
      assertSamples(peaks.filter(inside), beats.map(({ at }) => at).filter(inside), 2);
    }
  });

  it('find a period that is no whole number of samples in the singular value ratios', () => {
    const { data } = syntheticEcg({ seconds: 10, heartRate: 53, variability: 0 });
    assertNear(periodicSegments(noisy(data), FS).period, (60 * FS) / 53, 0.5);
  });

  it('both clean a steady rhythm, but only the adaptive matrix a varying one', () => {
    const gain = (method, variability) => {
      const { data } = syntheticEcg({ variability });
      const x = noisy(data);
      return snrOf(data, run(apsmSvd, frameOf(FS, { x }), { method }).frame.channels[0].data) - snrOf(data, x);
    };
    assertAtLeast(gain('paper', 0), 4);
    assertAtLeast(gain('psm', 0), 4);
    assertAtLeast(gain('paper', 3), 3);
    assert.ok(gain('psm', 3) < 0);
  });

  for (const method of ['paper', 'psm']) {
    describe(method, () => {
      itKeepsTheContract(apsmSvd, () => frameOf(FS, { x: noisy(syntheticEcg({ seconds: 16 }).data) }), { method });
    });
  }
});
