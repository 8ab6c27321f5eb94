// The APSM-SVD paper's Figures 5 and 6, with measures where it judges by eye.
import { correlation, mean, median } from '#lib/dsp/statistics';
import { MIT_RATE, requireSome } from '../data.mjs';
import { APSM, APSM_PAPER, METHODS, NOISY, PSM, ROWS, caseSeconds, noisyCase } from '../denoisers.mjs';
import { tracePanels } from '../plot.mjs';
import { LEARNING_SECONDS, isScored, rms } from '../signals.mjs';
import { best, bullets, fixed, list, table, verdict, winners } from '../text.mjs';

const RECORDS = ['214', '231'];
/** In ms from the annotated beat. Both records have a bundle branch block, so the QRS complex ends late. */
const SPANS = { p: [-280, -90], pq: [-90, -70], st: [110, 130] };

const spanOf = (x, at, span) => x.subarray(...span.map((ms) => at + Math.round((ms * MIT_RATE) / 1000)));
const stLevel = (x, at) => 1000 * (mean(spanOf(x, at, SPANS.st)) - mean(spanOf(x, at, SPANS.pq)));
const describeSpan = (span) => `${span.map((ms) => fixed(ms, 0)).join(' to ')} ms`;
const on = (some) => `on ${list(some.map(({ name }) => name))}`;

function measure(output, clean, times) {
  const errors = times.map((at) => stLevel(output, at) - stLevel(clean, at));
  const shapes = times.map((at) => correlation(spanOf(output, at, SPANS.p), spanOf(clean, at, SPANS.p)));
  return { bias: mean(errors), error: rms(errors), shape: median(shapes) };
}

function findingsOf(records) {
  const leader = (merit) => winners(records, ({ of }) => best(METHODS, (row) => merit(of(row))).name, on);
  const beatsPsm = (merit) => verdict(records, ({ of }) => merit(of(APSM_PAPER)) > merit(of(PSM)), on);
  const [st, p] = [({ error }) => -error, ({ shape }) => shape];
  const outdone = records.some(({ of }) => METHODS.some((row) => [st, p].some((m) => m(of(row)) > m(of(APSM)))));
  return bullets(
    `Smallest ST error: ${leader(st)}. Truest P wave: ${leader(p)}.`,
    `The paper's claim, that its method keeps these waves better than PSM-SVD, ${beatsPsm(st)} for the ST level, and ` +
      `${beatsPsm(p)} for the P wave.`,
    outdone &&
      'Where the default loses: it gives back what differs from its model of a beat unless noise explains it, and ' +
        'some slow noise returns with that. A method that forces one shape on all beats does well while they are alike.',
    "The paper presents record 231 as a case of ST elevation. The measure here is only whether a record's own ST " +
      'level survives, whatever it is.',
  );
}

export default {
  name: 'waves',
  title: 'ST level and P wave',
  async run({ data, quick, progress, each }) {
    const seconds = (quick ? 1 : 2) * caseSeconds(quick);
    const study = async (name) => {
      const { clean, noisy, beats } = await noisyCase(data, name, { dB: 0, seconds });
      progress(`record ${name}`);
      const times = beats
        .filter(({ at, label }) => label !== 'V' && isScored(at, clean.length, MIT_RATE))
        .map(({ at }) => at);
      const outputs = new Map(ROWS.map((row) => [row, row.clean(noisy)]));
      const traces = Object.fromEntries([NOISY, PSM, APSM_PAPER, APSM].map((row) => [row.name, outputs.get(row)]));
      const plot = {
        name: `waves-${name}`,
        description: `Record ${name} at 0 dB after the SVD methods`,
        ...tracePanels(traces, { clean, fs: MIT_RATE, from: LEARNING_SECONDS + 4, seconds: 3, columns: 2 }),
        panelHeight: 210,
      };
      const level = mean(times.map((at) => stLevel(clean, at)));
      return { name, level, plot, of: (row) => measure(outputs.get(row), clean, times) };
    };
    const records = requireSome(await each(RECORDS, study));
    const errors = (row) => list(records.map(({ of }) => fixed(of(row).error, 0)));
    const cells = ({ error, bias, shape }) => [fixed(error, 0), fixed(bias, 0), fixed(shape, 2)];
    return {
      finding: `At 0 dB ${on(records)}, APSM-SVD takes the ST error from ${errors(NOISY)} µV to ${errors(APSM)} µV.`,
      blocks: [
        `${seconds} s of each record plus \`ma\` at 0 dB, scored on each annotated beat that is not ventricular. The ST ` +
          `level is the mean from ${describeSpan(SPANS.st)} less that from ${describeSpan(SPANS.pq)}; without added noise ` +
          `it averages ${list(records.map(({ name, level }) => `${fixed(level, 0)} µV on ${name}`))}. Its error is the RMS ` +
          `over beats, and its bias the mean. The P wave's shape is the median correlation with the clean signal from ` +
          `${describeSpan(SPANS.p)}. The paper shows plots and gives no figures.`,
        table(
          ['Method', ...records.flatMap(({ name }) => [`${name}: ST error, µV`, 'ST bias, µV', 'P shape'])],
          ROWS.map((row) => [row.name, ...records.flatMap(({ of }) => cells(of(row)))]),
        ),
        findingsOf(records),
        ...records.flatMap(({ name, plot }) => [`**Record ${name}.**`, plot]),
      ],
    };
  },
};
