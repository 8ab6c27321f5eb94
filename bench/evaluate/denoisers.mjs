// The methods and the cases of the APSM-SVD paper's comparison.
import { apsmSvd } from '#lib/denoise/apsm-svd/index';
import { eemd } from '#lib/denoise/eemd/index';
import { lnlp } from '#lib/denoise/lnlp/index';
import { ssa } from '#lib/denoise/ssa/index';
import { wavelet } from '#lib/denoise/wavelet/index';
import { beats } from '#lib/detect/beats/index';
import { filter } from '#lib/dsp/filter';
import { compare } from '#lib/measure/comparison';
import { MIT_RATE } from './data.mjs';
import { COLOURS } from './plot.mjs';
import { add, beatTimes, cleanedBy, matchBeats, mix, rms, runOn, scored } from './signals.mjs';

export const PAPER_RECORDS = ['103', '104', '105', '117', '118', '119', '214', '231'];

const method = (name, colour, processor, options) => ({
  name,
  colour,
  clean: (x) => cleanedBy(processor, MIT_RATE, { x }, options),
});

export const NOISY = { name: 'noisy input', colour: COLOURS.grey, dashed: true, clean: (x) => x };
export const PSM = method('PSM-SVD', COLOURS.pink, apsmSvd, { method: 'psm' });
export const APSM_PAPER = method('APSM-SVD, paper', COLOURS.sky, apsmSvd, { method: 'paper' });
export const APSM = method('APSM-SVD', COLOURS.blue, apsmSvd);
/** What the paper compares its method with, in the order of its tables. */
export const RIVALS = [
  method('EEMD', COLOURS.green, eemd),
  method('DWT', COLOURS.orange, wavelet, { transform: 'dwt' }),
  method('SSA', COLOURS.olive, ssa),
  PSM,
];
export const METHODS = [
  ...RIVALS,
  APSM_PAPER,
  APSM,
  method('SWT', COLOURS.red, wavelet),
  method('LNLP', COLOURS.black, lnlp),
  { ...method('1.5-30 Hz filter', COLOURS.purple, filter, { low: 1.5, high: 30, zeroPhase: true }), dashed: true },
];
export const ROWS = [NOISY, ...METHODS];

/** The figure for `row` among published ones that stand in the order of the paper's tables. */
export const publishedFor = (row, figures) => figures?.[[...RIVALS, APSM_PAPER].indexOf(row)];

export const caseSeconds = (quick) => (quick ? 20 : 45);

/** In seconds. APSM-SVD's gains are fitted to other parts of the records and the noise (scripts/train/apsm-svd). */
const STRETCH_STARTS = [295, 340, 385, 895, 940];
const LATEST_NOISE_START = 1200;

/** A stretch of a record in muscle noise. Each `stretch` is another part of both. */
export async function noisyCase(data, name, { dB, seconds, stretch = 0 }) {
  const record = await data.record(name, STRETCH_STARTS[stretch], seconds);
  const noise = await data.noise('ma', (7 * Number(name) + 240 * stretch) % LATEST_NOISE_START, seconds);
  return { ...record, noise, noisy: mix(record.clean, noise, dB, MIT_RATE) };
}

/** How well the beats of a case can be found, which bounds every method that aligns them. */
export function beatF1({ noisy, beats: annotated }) {
  const truth = annotated.map(({ at }) => at);
  return matchBeats(beatTimes(runOn(beats, MIT_RATE, { x: noisy }).frame), truth, MIT_RATE, noisy.length).f1;
}

/** SNR, correlation, PRD1 as a ratio, and the paper's own SNR, which has the result's power in the numerator. */
export function score(output, clean) {
  const [result, truth] = [output, clean].map((x) => scored(x, MIT_RATE));
  const { snr, correlation, prd } = compare(result, truth);
  return { snr, correlation, ratio: prd / 100, paperSnr: 20 * Math.log10(rms(result) / rms(add(result, truth, -1))) };
}
