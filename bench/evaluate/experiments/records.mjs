// The APSM-SVD paper's Table 4.
import { mean } from '#lib/dsp/statistics';
import { requireSome } from '../data.mjs';
import { APSM, APSM_PAPER, METHODS, PAPER_RECORDS, RIVALS, ROWS } from '../denoisers.mjs';
import { beatF1, caseSeconds, noisyCase, publishedFor, score } from '../denoisers.mjs';
import { beside, best, bullets, dB, fixed, list, table, verdict, winners } from '../text.mjs';

/** PRD1 by record: EEMD, DWT, SSA, PSM-SVD, APSM-SVD. */
const PUBLISHED = {
  103: [0.795, 0.826, 0.476, 0.553, 0.156],
  104: [1.021, 0.739, 0.853, 0.563, 0.522],
  105: [0.889, 0.624, 0.515, 0.502, 0.269],
  117: [3.655, 0.792, 0.669, 0.768, 0.465],
  118: [2.221, 0.584, 0.389, 0.407, 0.187],
  119: [1.806, 0.488, 0.632, 0.333, 0.314],
  214: [0.831, 0.472, 0.413, 0.375, 0.352],
  231: [0.892, 0.831, 0.475, 0.59, 0.31],
};
const on = (some) => `on ${list(some.map(({ name }) => name))}`;
const meanOf = (records, row, key) => mean(records.map(({ of }) => of(row, key)));

/** The share of beats, in percent, whose label is not the record's commonest. */
function unusualShare(beats) {
  const counts = beats.map(({ label }) => beats.filter((beat) => beat.label === label).length);
  return 100 * (1 - Math.max(...counts) / beats.length);
}

function tableOf(records, key, digits) {
  const cell = (row, { name, of }) =>
    beside(fixed(of(row, key), digits), key === 'ratio' ? publishedFor(row, PUBLISHED[name]) : undefined);
  return table(
    ['Record', ...records.map(({ name }) => name), 'mean'],
    ROWS.map((row) => [
      row.name,
      ...records.map((record) => cell(row, record)),
      fixed(meanOf(records, row, key), digits),
    ]),
  );
}

function findingsOf(records) {
  const leader = ({ of }, methods = METHODS) => best(methods, (row) => of(row, 'snr'));
  const claim = (row) => verdict(records, (record) => leader(record, [row, ...RIVALS]) === row, on);
  const worse = records.filter(({ name, of }) => of(APSM, 'ratio') > publishedFor(APSM_PAPER, PUBLISHED[name]));
  const weakest = best(records, ({ of }) => -of(APSM, 'snr'));
  const mixed = records.filter(({ unusual }) => unusual >= 10);
  return bullets(
    `Highest SNR: ${winners(records, (record) => leader(record).name, on)}.`,
    `The paper's claim, that APSM-SVD beats its four rivals on each record, ${claim(APSM_PAPER)} for the method as ` +
      `published, and ${claim(APSM)} for the default.`,
    mixed.length > 0 &&
      `A rank-one model has one shape for all beats. Beats of another kind than the commonest make up ` +
        `${list(mixed.map(({ name, unusual }) => `${fixed(unusual, 0)}% of this stretch of ${name}`))}.`,
    `The default is weakest on ${weakest.name}, where \`bio-beats\` has an F1 of ${fixed(weakest.f1, 0)}%. With no noise added it scores ` +
      `${dB(score(APSM.clean(weakest.clean), weakest.clean).snr)} there: a record's own noise counts as signal, and removing it as error.`,
    worse.length > 0
      ? `The default's PRD1 is worse than the published one ${on(worse)}. The paper's "0 dB" holds less noise than ` +
          'a true 0 dB, which is used here.'
      : "The default's PRD1 is at least as good as the published one on every record.",
  );
}

export default {
  name: 'records',
  title: "APSM-SVD and its rivals on the paper's records",
  async run({ data, quick, progress, each }) {
    const seconds = caseSeconds(quick);
    const measure = async (name) => {
      const { clean, noisy, beats } = await noisyCase(data, name, { dB: 0, seconds });
      progress(`record ${name}`);
      const scores = new Map(ROWS.map((row) => [row, score(row.clean(noisy), clean)]));
      return {
        name,
        clean,
        of: (row, key) => scores.get(row)[key],
        unusual: unusualShare(beats),
        f1: beatF1({ noisy, beats }),
      };
    };
    const records = requireSome(await each(PAPER_RECORDS, measure));
    const [first, second] = METHODS.toSorted((a, b) => meanOf(records, b, 'snr') - meanOf(records, a, 'snr'));
    const series = METHODS.map((row, k) => ({
      ...row,
      x: records.map((_, place) => place + 0.06 * (k - (METHODS.length - 1) / 2)),
      y: records.map(({ of }) => of(row, 'snr')),
      dots: true,
      line: false,
    }));
    const categories = records.map(({ name }) => name);
    return {
      finding:
        `From 0 dB, ${first.name} has the highest mean SNR, ${dB(meanOf(records, first, 'snr'))}; ${second.name} ` +
        `follows with ${dB(meanOf(records, second, 'snr'))}.`,
      blocks: [
        `${seconds} s of each record plus \`ma\` at 0 dB.`,
        {
          name: 'records',
          description: 'Output SNR of each method on each record',
          panels: [{ xLabel: 'record', yLabel: 'output SNR (dB)', categories, series }],
          panelHeight: 340,
        },
        findingsOf(records),
        '**Output SNR, dB.**',
        tableOf(records, 'snr', 1),
        '**Correlation with the clean ECG.**',
        tableOf(records, 'correlation', 3),
        "**PRD1 as a ratio** (the paper's Table 4).",
        tableOf(records, 'ratio', 2),
      ],
    };
  },
};
