// Each fast path against the plain way to the same result, on the same input.
import Fili from 'fili';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { BeatDetector } from '#lib/detect/beats/detector';
import { maximaLines } from '#lib/detect/landmarks/berkner';
import { LandmarkFinder } from '#lib/detect/landmarks/finder';
import { qrsSearch } from '#lib/detect/landmarks/index';
import { waveformIntensity } from '#lib/detect/landmarks/intensity';
import { IirFilter, butterworth } from '#lib/dsp/iir';
import { leadingVectors } from '#lib/dsp/leading-vectors';
import { signalOf } from './cases.mjs';

/** Samples a second at the best of repeated runs, for about a second. */
function speedOf(samples, work) {
  let best = Infinity;
  for (const deadline = performance.now() + 1000; performance.now() < deadline;) {
    const began = performance.now();
    work();
    best = Math.min(best, performance.now() - began);
  }
  return (1000 * samples) / best;
}

function iir(ecg) {
  const coefficients = new Fili.CalcCascades().lowpass({ order: 2, characteristic: 'butterworth', Fs: 360, Fc: 40 });
  const plain = Array.from(ecg);
  return {
    job: 'Fourth-order Butterworth low-pass',
    ours: speedOf(ecg.length, () => new IirFilter(butterworth('lowpass', 4, 40, 360)).process(ecg)),
    rival: '`fili`',
    theirs: speedOf(ecg.length, () => new Fili.IirFilter(coefficients).multiStep(plain)),
  };
}

function svd(ecg) {
  const peaks = new BeatDetector(360).push({ data: ecg }).slice(1, 31);
  const rows = peaks.map(({ at }) => ecg.slice(Math.round(at) - 200, Math.round(at) + 200));
  const matrix = new Matrix(rows);
  return {
    job: 'Rank one of 30 beats by 400 samples',
    ours: speedOf(matrix.size, () => leadingVectors(rows, 1)),
    rival: "`ml-matrix`'s full SVD",
    theirs: speedOf(matrix.size, () => new SingularValueDecomposition(matrix, { autoTranspose: true })),
  };
}

function intensity(emg) {
  const search = qrsSearch(2000);
  const part = emg.subarray(0, 20_000);
  const exact = () => waveformIntensity(maximaLines(part, search.scales), part.length, 2, search.width * 2000);
  return {
    job: 'Structural intensity at 2000 Hz',
    ours: speedOf(emg.length, () => new LandmarkFinder(search, 2000).push({ data: emg })),
    rival: 'the exact Berkner recurrence',
    theirs: speedOf(part.length, exact),
  };
}

export function baselines() {
  const [ecg, emg] = [{}, { fs: 2000, signal: 'mixed' }].map((subject) => signalOf(subject).channels[0].data);
  const detector = new BeatDetector(360);
  return [
    iir(ecg),
    svd(ecg),
    intensity(emg),
    { job: 'Beat detector alone, at 360 Hz', ours: speedOf(ecg.length, () => detector.push({ data: ecg })) },
  ];
}
