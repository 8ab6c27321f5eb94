// The SIESC paper's Table II and Figure 9.
import { siesc } from '#lib/denoise/siesc/index';
import { filter } from '#lib/dsp/filter';
import { PolyphaseBank, Resampler } from '#lib/dsp/resampler';
import { mean, median } from '#lib/dsp/statistics';
import { alignmentError, relativeError, templateError } from '#lib/measure/cancellation-errors';
import { BreathingEmgGenerator } from '#lib/synth/breathing-emg';
import { MIT_RATE, requireSome } from '../data.mjs';
import { PAPER_RECORDS } from '../denoisers.mjs';
import { tracePanels } from '../plot.mjs';
import { LEARNING_SECONDS, add, beatTimes, highpass, isScored, matchBeats, runOn, scored } from '../signals.mjs';
import { beside, best, bullets, fixed, list, table, verdict } from '../text.mjs';

const FS = 2000;
const AMPLIFIER_HZ = 20;
const TEMPLATE_BEATS = 20;
const HALF_BEAT = 0.2 * FS;
/** The paper's T_R. */
const QRS_SAMPLES = 250;
/** The peaks of Gaussian EMG lie about this many times above its RMS. */
const CREST = 3;

const LEAD = { reference: 'ecg' };
const method = (name, options, published = {}) => ({ name, processor: siesc, options, published });
const SIESC_PAPER = method(
  'SIESC, paper',
  { method: 'paper' },
  { delta: 8.21, spread: fixed(1.1 / 0.895, 2), clean: 4.58, noisy: 5.31 },
);
const ESC_PAPER = method('ESC, paper', { method: 'paper', ...LEAD }, { delta: 1.22, spread: 1, clean: 0, noisy: 3.21 });
const SIESC = method('SIESC', {});
const ESC = method('ESC', LEAD);
const HIGHPASS = { ...method('40 Hz high-pass', { kind: 'highpass', low: 40, zeroPhase: true }), processor: filter };
const METHODS = [SIESC_PAPER, ESC_PAPER, SIESC, ESC, HIGHPASS];

/** The paper's simulation: the mean of 20 real beats, repeated at the record's beat times, in breathing EMG. */
function simulate({ name, clean, beats }) {
  const lead = highpass(new Resampler(new PolyphaseBank(MIT_RATE, FS)).push(clean), AMPLIFIER_HZ, FS);
  const whole = beats
    .map(({ at, label }) => ({ at: Math.round((at * FS) / MIT_RATE), label }))
    .filter(({ at }) => at >= HALF_BEAT && at < lead.length - HALF_BEAT);
  const usual = best(whole, ({ label }) => whole.filter((beat) => beat.label === label).length).label;
  const models = whole.filter(({ label }) => label === usual).slice(0, TEMPLATE_BEATS);
  const shape = new Float64Array(2 * HALF_BEAT).map((_, k, { length }) => {
    const taper = Math.min(1, (6 * Math.min(k, length - k)) / length);
    return taper * mean(models.map(({ at }) => lead[at - HALF_BEAT + k]));
  });
  const ecg = new Float64Array(lead.length);
  for (const { at } of whole) shape.forEach((value, k) => (ecg[at - HALF_BEAT + k] += value));
  const emgLevel = Math.max(...shape.map(Math.abs)) / CREST;
  const emg = new BreathingEmgGenerator(FS, { breathRate: 15, emgLevel }, Number(name)).next(ecg.length);
  return { emg, ecg, x: add(emg, ecg), times: whole.map(({ at }) => at) };
}

function measure({ processor, options }, { emg, ecg, x, times }) {
  const { frame } = runOn(processor, FS, { x, ecg }, options);
  const output = frame.channels[0].data;
  const found = beatTimes(frame);
  const { pairs, f1 } = matchBeats(found, times, FS, x.length);
  const aligned = pairs.map(([i]) => found[i]).filter((at) => isScored(at, x.length, FS));
  const delta = relativeError(scored(output, FS), scored(emg, FS));
  if (aligned.length < 2) return { output, delta };
  const [clean, noisy] = [ecg, x].map((signal) => alignmentError(signal, aligned, QRS_SAMPLES));
  return { output, delta, f1, clean, noisy, squares: templateError(x, aligned, QRS_SAMPLES) / aligned.length };
}

function findingsOf(records, of) {
  const on = (some) => `on ${list(some.map(({ name }) => name))}`;
  const delta = (row) => `${fixed(of(row, 'delta'), 2)}%`;
  const against = (row) =>
    `${delta(row)}, ${of(row, 'delta') <= row.published.delta ? 'within' : 'above'} the published ${row.published.delta}%`;
  const worst = best(records, ({ results }) => results.get(SIESC).delta);
  return bullets(
    `As published, SIESC leaves ${against(SIESC_PAPER)}, and ESC ${against(ESC_PAPER)}. The paper fits its EMG model ` +
      'to its own recordings and does not give the levels; δ grows with the power of the ECG over that of the EMG.',
    `Its finding, that doing without the ECG lead costs accuracy, ` +
      `${verdict(records, ({ results }) => results.get(SIESC_PAPER).delta > results.get(ESC_PAPER).delta, on)} for the ` +
      'published methods.',
    `That the default without a lead beats the published ESC with one ` +
      `${verdict(records, ({ results }) => results.get(SIESC).delta < results.get(ESC_PAPER).delta, on)}. It is weakest ` +
      `on ${worst.name}, with ${fixed(worst.results.get(SIESC).delta, 2)}%.`,
    'Every beat here has one shape, which suits template subtraction. Real beats vary, and leave more.',
  );
}

export default {
  name: 'siesc',
  title: 'SIESC against ESC',
  async run({ data, quick, progress, each }) {
    const seconds = quick ? 20 : 60;
    const study = async (name) => {
      const given = simulate(await data.record(name, 300, seconds));
      progress(`beats of record ${name}`);
      const results = new Map(METHODS.map((row) => [row, measure(row, given)]));
      for (const result of results.values()) result.spread = result.squares / results.get(ESC_PAPER).squares;
      return { name, ...given, results };
    };
    const records = requireSome(await each(quick ? PAPER_RECORDS.slice(0, 1) : PAPER_RECORDS, study));
    const of = (row, key) => median(records.map(({ results }) => results.get(row)[key]).filter(Number.isFinite));
    const columns = {
      delta: 'δ, %',
      spread: 'δ′ over that of ESC',
      clean: 'εa, samples',
      noisy: 'ε′a, samples',
      f1: 'Beat F1, %',
    };
    const [{ name, x, emg, results }] = records;
    const errors = [SIESC_PAPER, ESC_PAPER, SIESC, ESC, HIGHPASS].map((row) => [row.name, results.get(row).output]);
    const traces = [['input', x], ...errors].map(([title, samples]) => [title, add(samples, emg, -1)]);
    return {
      finding:
        `With no ECG lead, SIESC leaves an error δ of ${fixed(of(SIESC, 'delta'), 2)}%, and ${fixed(of(SIESC_PAPER, 'delta'), 2)}% ` +
        `as published (the paper: ${SIESC_PAPER.published.delta}%); a high-pass leaves ${fixed(of(HIGHPASS, 'delta'), 2)}%.`,
      blocks: [
        `${seconds} s of synthetic breathing EMG at ${FS} Hz, plus the mean of ${TEMPLATE_BEATS} beats of a record, ` +
          `high-passed at ${AMPLIFIER_HZ} Hz and repeated at its beat times. QRS and EMG peaks are equally high. ESC gets ` +
          `that ECG as its lead. The figures are medians over records ${list(records.map((record) => record.name))}. δ is the ` +
          "energy of the error over that of the EMG. δ′, the aligned beats' squared distance from their mean, has no " +
          'unit in the paper, so it stands as a ratio. εa and ε′a are the jitter of the aligned beats without and with the EMG.',
        table(
          ['Method', ...Object.values(columns)],
          METHODS.map((row) => [
            row.name,
            ...Object.keys(columns).map((key) => beside(fixed(of(row, key), 2), row.published[key])),
          ]),
        ),
        findingsOf(records, of),
        `The plot shows each signal less the true EMG, with the beats of record ${name}.`,
        {
          name: 'siesc',
          description: 'What remains of the ECG after each method',
          ...tracePanels(Object.fromEntries(traces), { fs: FS, from: LEARNING_SECONDS + 2, seconds: 1.5, columns: 2 }),
        },
      ],
    };
  },
};
