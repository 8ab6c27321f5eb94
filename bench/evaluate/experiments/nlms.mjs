// The S-index paper's Tables 1 and 2.
import { lnlp } from '#lib/denoise/lnlp/index';
import { nlms } from '#lib/denoise/nlms/index';
import { intervals } from '#lib/detect/intervals/index';
import { Random } from '#lib/dsp/random';
import { mean, variance } from '#lib/dsp/statistics';
import { compare } from '#lib/measure/comparison';
import { sIndex } from '#lib/measure/s-index/index';
import { EcgGenerator } from '#lib/synth/ecg';
import { whiteNoise } from '#lib/synth/noise-sources';
import { MIT_RATE as FS } from '../data.mjs';
import { tracePanels } from '../plot.mjs';
import { LEARNING_SECONDS, add, cleanedBy, isScored, matchBeats, mix, rms, runOn, scored } from '../signals.mjs';
import { beside, bullets, dB, fixed, list, table, verdict, winners } from '../text.mjs';

const LEVELS = [-2.5, 1.5, 5];
/** From the muscle to the ECG electrodes. */
const PATH = [0.5, 0.7, 0.2, -0.3, 0.1];
const SENSOR_NOISE_DB = -30;
const KEYS = ['pq', 'qt', 'rr'];

const withReference = (method) => (channels) => cleanedBy(nlms, FS, channels, { method, reference: 'reference' });
/** Published figures stand in the order of LEVELS; its RR errors are in seconds, and here in ms. */
const CLEAN = { name: 'clean ECG', clean: ({ truth }) => truth, published: { s: [0.92, 0.9, 0.94] } };
const NOISY = { name: 'noisy input', clean: ({ x }) => x };
const LNLP = {
  name: 'LNLP',
  clean: ({ x }) => cleanedBy(lnlp, FS, { x }),
  published: { s: [0.66, 0.62, 0.68], pq: [34.9, 50, 42], qt: [36.6, 33.5, 31.3], rr: [5.1, 6.3, 5.6] },
};
const PAPER = {
  name: 'NLMS, paper',
  clean: withReference('paper'),
  published: { s: [0.91, 0.9, 0.95], pq: [10.9, 7.5, 6.7], qt: [12.1, 10, 6.6], rr: [5.1, 6.3, 5.4] },
};
const NLMS = { name: 'NLMS', clean: withReference('default') };
const ROWS = [CLEAN, NOISY, LNLP, PAPER, NLMS];

const at = (some) => `at ${list(some.map(({ level }) => dB(level)))}`;

/** One record of intervals for each scored beat. */
function intervalsOf(x) {
  const byBeat = new Map(runOn(intervals, FS, { x }).reports.map(({ details: { measure } }) => [measure.at, measure]));
  return [...byBeat.values()].filter((beat) => isScored(beat.at, x.length, FS));
}

function intervalErrors(output, expected) {
  const found = intervalsOf(output);
  const [foundTimes, trueTimes] = [found, expected].map((beats) => beats.map((beat) => beat.at));
  const { pairs } = matchBeats(foundTimes, trueTimes, FS, output.length);
  const errors = KEYS.map((key) =>
    pairs.map(([i, j]) => 1000 * (found[i][key] - expected[j][key])).filter(Number.isFinite),
  );
  const measured = Math.min(...errors.map(({ length }) => length)) / expected.length;
  return { ...Object.fromEntries(KEYS.map((key, k) => [key, rms(errors[k])])), measured: 100 * measured };
}

/** Every beat against one beat of the clean ECG, as in the paper, so that the clean ECG itself scores below 1. */
function indexOf(output, truth, beats) {
  const times = beats.map((beat) => Math.round(beat.at)).filter((time) => isScored(time, truth.length, FS));
  const half = 0.3 * FS;
  const cut = (x, time) => x.subarray(time - half, time + half);
  const options = { method: 'paper', reference: 'reference', segments: 'window', window: 0 };
  const reference = cut(truth, times[0]);
  const readings = times.slice(1).map((time) => runOn(sIndex, FS, { x: cut(output, time), reference }, options));
  return mean(readings.map(({ reports }) => reports.at(-1).payload));
}

function tableOf(levels, columns) {
  const cell = (row, { level, of }, [key, , digits]) =>
    beside(fixed(of(row)[key], digits), row.published?.[key]?.[LEVELS.indexOf(level)]);
  const rows = levels.flatMap((level) =>
    ROWS.map((row) => [`${dB(level.level)}: ${row.name}`, ...columns.map((column) => cell(row, level, column))]),
  );
  return table(['Signal', ...columns.map(([, title]) => title)], rows);
}

function findingsOf(levels) {
  // An interval that can no longer be measured at all counts as a loss.
  const error = (of, row, key) => (Number.isNaN(of(row)[key]) ? Infinity : of(row)[key]);
  const wins = (of, row, key) => (key === 's' ? of(row).s > of(LNLP).s : error(of, row, key) < error(of, LNLP, key));
  const claims = (row) =>
    winners(
      ['s', ...KEYS],
      (key) => verdict(levels, ({ of }) => wins(of, row, key), at),
      (keys) => `by ${list(keys.map((key) => key.toUpperCase()))}`,
    );
  const lower = levels.filter(({ level, of }) => of(PAPER).s < PAPER.published.s[LEVELS.indexOf(level)]);
  return bullets(
    `The paper's claim, that NLMS with its settings beats LNLP, ${claims(PAPER)}.`,
    `For the default NLMS it ${claims(NLMS)}.`,
    'The contest is uneven, as in the paper: NLMS has a recording of the noise, and LNLP has none.',
    lower.length > 0 &&
      `The paper method's S index is below the published one ${at(lower)}. Plain NLMS takes every QRS complex for an ` +
        'error to learn from, and its step grows large whenever this bursty reference is quiet.',
    'The paper names neither its noise path nor its delineator, and ours leaves out a wave that it cannot find, so ' +
      'only the order of the interval errors can be compared. One missed or false beat is enough for a large RR error.',
  );
}

export default {
  name: 'nlms',
  title: 'NLMS against LNLP',
  async run({ data, quick, progress }) {
    const seconds = quick ? 20 : 120;
    const { data: truth, beats } = new EcgGenerator(FS, { heartRate: 70, variability: 3, ectopic: 0 }, 1).next(
      seconds * FS,
    );
    const muscle = await data.noise('ma', 300, seconds);
    const leak = muscle.map((_, i) => PATH.reduce((total, tap, k) => total + tap * (muscle[i - k] ?? 0), 0));
    const sensorLevel = Math.sqrt(variance(muscle) * 10 ** (SENSOR_NOISE_DB / 10));
    const reference = add(muscle, whiteNoise(new Random(1))(muscle.length), sensorLevel);
    const expected = intervalsOf(truth);
    const levels = (quick ? LEVELS.slice(0, 1) : LEVELS).map((level) => {
      progress(dB(level));
      const x = mix(truth, leak, level, FS);
      const measure = (row) => {
        const output = row.clean({ x, reference, truth });
        const snr = row === CLEAN ? NaN : compare(scored(output, FS), scored(truth, FS)).snr;
        return { output, snr, s: indexOf(output, truth, beats), ...intervalErrors(output, expected) };
      };
      const results = new Map(ROWS.map((row) => [row, measure(row)]));
      return { level, of: (row) => results.get(row) };
    });
    const [{ of }] = levels;
    const traces = Object.fromEntries(ROWS.slice(1).map((row) => [row.name, of(row).output]));
    return {
      finding:
        `From ${dB(LEVELS[0])}, the S index is ${fixed(of(NLMS).s, 3)} after NLMS, ${fixed(of(PAPER).s, 3)} after NLMS ` +
        `as published, and ${fixed(of(LNLP).s, 3)} after LNLP; the clean ECG has ${fixed(of(CLEAN).s, 3)}.`,
      blocks: [
        `${seconds} s of McSharry's synthetic ECG at ${FS} Hz, plus \`ma\` through a path of ${PATH.length} taps. The ` +
          `reference is \`ma\` with white noise of its own at ${dB(SENSOR_NOISE_DB)}. S compares each beat with one beat ` +
          "of the clean ECG (the paper's Table 2). The interval errors are RMS differences from what `bio-intervals` " +
          'measures on the clean ECG (Table 1, whose RR figures we read as seconds).',
        tableOf(levels, [
          ['snr', 'SNR, dB', 1],
          ['s', 'S', 3],
          ...KEYS.map((key) => [key, `${key.toUpperCase()} error, ms`, 1]),
          ['measured', 'Beats measured, %', 0],
        ]),
        findingsOf(levels),
        {
          name: 'nlms',
          description: `The synthetic ECG at ${dB(LEVELS[0])}, before and after cleaning`,
          ...tracePanels(traces, { clean: truth, fs: FS, from: LEARNING_SECONDS + 4, seconds: 3, columns: 2 }),
          panelHeight: 210,
        },
      ],
    };
  },
};
