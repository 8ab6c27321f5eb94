// The exercise of the lecture on synchronized averaging.
import { average } from '#lib/denoise/average/index';
import { Random } from '#lib/dsp/random';
import { variance } from '#lib/dsp/statistics';
import { readRecording } from '#lib/formats/open-recording';
import { compare } from '#lib/measure/comparison';
import { EcgGenerator } from '#lib/synth/ecg';
import { whiteNoise } from '#lib/synth/noise-sources';
import { COLOURS } from '../plot.mjs';
import { add, rms, runOn } from '../signals.mjs';
import { beside, best, bullets, dB, fixed, list, table, verdict } from '../text.mjs';

const FS = 1000;
const THRESHOLDS = [0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95];
const LECTURE = { threshold: 0.8, templateStart: 0.749, templateLength: 0.801, published: { 0.4: 9.11, 0.7: 17.5 } };
const SYNTHETIC = { seconds: 30, snr: 12 };
/** A smaller difference is no loss. */
const TIE_DB = 0.5;
const METHODS = [
  { method: 'paper', name: 'as in the lecture', colour: COLOURS.sky },
  { method: 'default', name: 'default', colour: COLOURS.blue },
];

/** The last average at each threshold; there is none where no cycle reaches it. */
function sweep(x, options) {
  return THRESHOLDS.map((threshold) => {
    const report = runOn(average, FS, { x }, { ...options, threshold }).reports.findLast(
      ({ frame, port }) => frame && port === 0,
    );
    return { threshold, cycle: report?.frame.channels[0].data, ...report?.details.average };
  });
}

async function lectureExercise(data) {
  const { channels } = await readRecording(data.file('ecg_hfn.dat'), { fs: FS });
  const averages = sweep(channels[0].data, { ...LECTURE, method: 'paper' });
  const cycleAt = (wanted) => averages.find(({ threshold }) => threshold === wanted).cycle;
  const chosen = cycleAt(LECTURE.threshold);
  const snrOf = (cycle) => (cycle ? 20 * Math.log10(rms(chosen) / rms(add(cycle, chosen, -1))) : NaN);
  const agrees = (threshold) => Math.abs(snrOf(cycleAt(Number(threshold))) - LECTURE.published[threshold]) < TIE_DB;
  const quoted = Object.keys(LECTURE.published);
  const shown = { 0.4: COLOURS.red, 0.6: COLOURS.orange, 0.95: COLOURS.grey, 0.8: COLOURS.blue };
  const series = Object.entries(shown).flatMap(([threshold, colour]) => {
    const y = cycleAt(Number(threshold));
    return y ? [{ name: `threshold ${threshold}`, x: y.map((_, i) => i / FS), y, colour, thin: true }] : [];
  });
  return [
    `**The lecture's exercise.** \`ecg_hfn.dat\`, with the ${LECTURE.templateLength} s from ${LECTURE.templateStart} s ` +
      `as the template. The SNR is against the average at ${LECTURE.threshold}, which the lecture judges best.`,
    table(
      ['Threshold', ...THRESHOLDS],
      [
        [
          'SNR, dB',
          ...averages.map(({ threshold, cycle }) => beside(fixed(snrOf(cycle), 2), LECTURE.published[threshold])),
        ],
        ['Stretches averaged', ...averages.map(({ count = 0 }) => count)],
      ],
    ),
    `Agreement with the lecture within ${TIE_DB} dB ${verdict(quoted, agrees, (some) => `at ${list(some)}`)}. ` +
      (quoted.every(agrees)
        ? ''
        : 'We have not found the cause; its figures come from a transcript, without its slides. ') +
      `The lecture's text starts the template at sample 950, which does ` +
      'not give the correlation peaks that it describes; sample 750 does, and is used here.',
    {
      name: 'averaging-lecture',
      description: 'The average of ecg_hfn.dat at several thresholds',
      panels: [{ xLabel: 'time (s)', yLabel: 'amplitude', series }],
    },
  ];
}

/** The same sweep on an exactly periodic ECG, whose true cycle is known. */
function knownTruth() {
  const rhythm = { heartRate: 75, variability: 0, ectopic: 0 };
  const { data: clean } = new EcgGenerator(FS, rhythm, 1).next(SYNTHETIC.seconds * FS);
  const x = add(
    clean,
    whiteNoise(new Random(1))(clean.length),
    Math.sqrt(variance(clean) / 10 ** (SYNTHETIC.snr / 10)),
  );
  const period = (60 / rhythm.heartRate) * FS;
  const snrOf = (cycle) =>
    Math.max(...Array.from({ length: period }, (_, shift) => compare(cycle, clean.subarray(period + shift)).snr));
  return METHODS.map((method) => {
    const averages = sweep(x, { method: method.method, templateStart: 0.8, templateLength: period / FS });
    return { ...method, x: THRESHOLDS, y: averages.map(({ cycle }) => (cycle ? snrOf(cycle) : NaN)), dots: true };
  });
}

export default {
  name: 'averaging',
  title: 'Thresholds in synchronized averaging',
  async run({ data, progress, each }) {
    progress(`${THRESHOLDS.length} thresholds`);
    const [exercise = []] = await each([data], lectureExercise);
    const series = knownTruth();
    const range = ({ y }) => [Math.min, Math.max].map((pick) => fixed(pick(...y.filter(Number.isFinite)))).join(' to ');
    const peak = ({ y }) => THRESHOLDS[y.indexOf(best(y.filter(Number.isFinite), (snr) => snr))];
    const [lecture, ours] = series;
    const lost = THRESHOLDS.filter((_, k) => !(ours.y[k] >= lecture.y[k] - TIE_DB) && Number.isFinite(lecture.y[k]));
    return {
      finding:
        `Over the thresholds, an ECG at ${dB(SYNTHETIC.snr)} averages to ${range(lecture)} dB by the lecture's method, ` +
        `and to ${range(ours)} dB by the default.`,
      blocks: [
        ...exercise,
        `**Against a known truth.** ${SYNTHETIC.seconds} s of a periodic synthetic ECG in white noise at ` +
          `${dB(SYNTHETIC.snr)}. The SNR, in dB, is against the true cycle.`,
        table(
          ['Threshold', ...THRESHOLDS],
          series.map(({ name, y }) => [name, ...y.map((snr) => fixed(snr))]),
        ),
        bullets(
          `The lecture's method does best at ${peak(lecture)}. It averages at every sample above the threshold, so a low ` +
            'one smears the beat; the default takes one peak a beat.',
          lost.length > 0 &&
            `The default is behind at ${list(lost)}. Averaging a few adjacent shifts is also a mild low-pass filter, ` +
              'which helps against white noise on so smooth a signal.',
        ),
        {
          name: 'averaging',
          description: 'SNR of the averaged cycle against the threshold',
          panels: [{ xLabel: 'threshold', yLabel: 'SNR against the true cycle (dB)', series }],
          panelHeight: 260,
        },
      ],
    };
  },
};
