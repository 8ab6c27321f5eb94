// The APSM-SVD paper's Tables 1 to 3 and Figures 2 and 3.
import { butterworth, filterBothWays } from '#lib/dsp/iir';
import { mean, variance } from '#lib/dsp/statistics';
import { MIT_RATE } from '../data.mjs';
import { APSM, APSM_PAPER, METHODS, NOISY, PSM, RIVALS, ROWS } from '../denoisers.mjs';
import { beatF1, caseSeconds, noisyCase, publishedFor, score } from '../denoisers.mjs';
import { tracePanels } from '../plot.mjs';
import { LEARNING_SECONDS } from '../signals.mjs';
import { beside, best, bullets, dB, fixed, list, table, verdict, winners } from '../text.mjs';

const RECORD = '103';
const SLOW_HZ = 10;
/** By input SNR: EEMD, DWT, SSA, PSM-SVD, APSM-SVD. */
const PUBLISHED = {
  paperSnr: {
    '-20': [0.039, 0.045, 0.054, 0.0225, 0.063],
    '-15': [0.085, 0.202, 0.25, 0.0556, 0.329],
    '-10': [0.133, 0.478, 0.61, 0.1043, 0.683],
    '-5': [0.376, 1.139, 1.582, 0.5079, 1.749],
    0: [1.217, 4.321, 9.402, 6.8342, 12.421],
  },
  correlation: {
    '-20': [0.051, 0.039, 0.053, 0.0227, 0.055],
    '-15': [0.144, 0.093, 0.123, 0.133, 0.226],
    '-10': [0.392, 0.163, 0.214, 0.1043, 0.631],
    '-5': [0.662, 0.343, 0.447, 0.134, 0.929],
    0: [0.883, 0.693, 0.895, 0.843, 0.966],
  },
  ratio: {
    '-20': [12.075, 13.673, 13.56, 13.66, 6.0375],
    '-15': [5.156, 7.052, 6.963, 6.88, 4.159],
    '-10': [4.023, 4.255, 4.175, 4.19, 3.018],
    '-5': [1.41, 2.083, 1.957, 2.07, 1.217],
    0: [0.795, 0.826, 0.476, 0.553, 0.156],
  },
};
const PUBLISHED_INPUT_CORRELATION = { '-20': 0.053, '-15': 0.123, '-10': 0.214, '-5': 0.449, 0: 0.904 };
/** The SNR at which independent noise gives the correlation that the paper reports for one of its levels. */
const impliedDb = (level) => Number((-10 * Math.log10(PUBLISHED_INPUT_CORRELATION[level] ** -2 - 1)).toFixed(1));
const IMPLIED_DB = impliedDb(0);

async function measureLevel(data, level, stretches, seconds) {
  const cases = [];
  for (let stretch = 0; stretch < stretches; stretch++) {
    const given = await noisyCase(data, RECORD, { dB: level, seconds, stretch });
    const outputs = new Map(ROWS.map((row) => [row, row.clean(given.noisy)]));
    const scores = new Map([...outputs].map(([row, output]) => [row, score(output, given.clean)]));
    cases.push({ ...given, outputs, scores, f1: beatF1(given) });
  }
  const of = (row, key) => mean(cases.map(({ scores }) => scores.get(row)[key]));
  return { level, cases, of, f1: mean(cases.map(({ f1 }) => f1)) };
}

function tableOf(levels, key, digits) {
  const published = (row, level) => {
    // The paper's "0 dB" is the like of the implied level too.
    const nominal = level === IMPLIED_DB ? 0 : level;
    if (row === NOISY && key === 'correlation') return PUBLISHED_INPUT_CORRELATION[nominal];
    return publishedFor(row, PUBLISHED[key]?.[nominal]);
  };
  const rows = ROWS.map((row) => [
    row.name,
    ...levels.map(({ level, of }) => beside(fixed(of(row, key), digits), published(row, level))),
  ]);
  return table(['Input SNR', ...levels.map(({ level }) => dB(level))], rows);
}

function plotsOf(levels) {
  const x = levels.map(({ level }) => level);
  const panel = (key, yLabel) => ({
    xLabel: 'input SNR (dB)',
    yLabel,
    series: ROWS.map((row) => ({ ...row, x, y: levels.map(({ of }) => of(row, key)), dots: true })),
  });
  const [{ clean, outputs }] = levels.find(({ level }) => level === 0).cases;
  const traces = Object.fromEntries(ROWS.map((row) => [row.name, outputs.get(row)]));
  return [
    {
      name: 'levels',
      description: 'Output SNR and correlation of each method against input SNR',
      panels: [panel('snr', 'output SNR (dB)'), panel('correlation', 'correlation with the clean ECG')],
      panelHeight: 380,
    },
    {
      name: 'levels-traces',
      description: `Record ${RECORD} at 0 dB after each method`,
      ...tracePanels(traces, { clean, fs: MIT_RATE, from: LEARNING_SECONDS + 4, seconds: 3, columns: 2 }),
    },
  ];
}

function findingsOf(levels) {
  const at = (some) => `at ${list(some.map(({ level }) => dB(level)))}`;
  const leader = ({ of }, methods = METHODS) => best(methods, (row) => of(row, 'snr'));
  const implied = levels.at(-1);
  const lost = levels.filter(({ of }) => of(APSM, 'snr') < 0);
  const slow = (noise) => variance(filterBothWays(butterworth('lowpass', 4, SLOW_HZ, MIT_RATE), noise));
  const slowShare = mean(implied.cases.map(({ noise }) => slow(noise) / variance(noise)));
  const claim = (row) => verdict(levels, (level) => leader(level, [row, ...RIVALS]) === row, at);
  const below = (row) =>
    levels.filter(({ level, of }) => of(row, 'correlation') < publishedFor(APSM_PAPER, PUBLISHED.correlation[level]));
  const shortfall = (row) =>
    below(row).length > 0 ? `falls short of it ${at(below(row))}` : 'reaches it at every level';
  return bullets(
    `Highest SNR: ${winners(levels, (level) => leader(level).name, at)}. ` +
      `Below 0 dB, merely shrinking the signal raises the SNR, so correlation says more.`,
    `Highest correlation: ${winners(levels, ({ of }) => best(METHODS, (row) => of(row, 'correlation')).name, at)}.`,
    `The paper's claim, that APSM-SVD beats its four rivals, ${claim(APSM_PAPER)} for the method as published, and ` +
      `${claim(APSM)} for the default.`,
    `Against the published correlation of APSM-SVD, the paper method ${shortfall(APSM_PAPER)}, and the default ` +
      `${shortfall(APSM)}. The paper does not say which stretches it took, and the noise comes in bursts; it also ` +
      'works on a whole segment, where a stream has only the past.',
    lost.length > 0 &&
      `The default stays below 0 dB, which a flat line would score, ${at(lost)}. It stands on the beats, and ` +
        `\`bio-beats\` has an F1 of ${list(lost.map(({ f1 }) => `${fixed(f1, 0)}%`))} there; where it finds no beats, ` +
        'the noise passes.',
    `${fixed(100 * slowShare, 0)}% of this noise's power lies below ${SLOW_HZ} Hz, among the P and T waves. EEMD, DWT, ` +
      `SWT and SSA leave that band alone, so they can gain about ${dB(-10 * Math.log10(slowShare))} at most.`,
    implied.of(PSM, 'correlation') < publishedFor(PSM, PUBLISHED.correlation[0]) &&
      'PSM-SVD is below its published correlation even at the implied level. It cuts rows at one fixed period, so ' +
        'the beats slip out of line as the heart rate varies, and its result depends on how steady the stretch is.',
    "Our rivals are not the paper's, whose settings it does not give. Its EEMD discards the last three modes; ours " +
      'thresholds the first ones.',
  );
}

export default {
  name: 'levels',
  title: 'APSM-SVD and its rivals by noise level',
  async run({ data, quick, progress }) {
    const [stretches, seconds] = [quick ? 1 : 5, caseSeconds(quick)];
    const levels = [];
    for (const level of [...(quick ? [-10, 0] : [-20, -15, -10, -5, 0]), IMPLIED_DB]) {
      progress(`record ${RECORD} at ${dB(level)}`);
      levels.push(await measureLevel(data, level, stretches, seconds));
    }
    const { of } = levels.find(({ level }) => level === 0);
    const other = best(
      METHODS.filter((row) => row !== APSM && row !== APSM_PAPER),
      (row) => of(row, 'snr'),
    );
    const [curves, traces] = plotsOf(levels);
    return {
      finding:
        `From 0 dB, APSM-SVD gives ${dB(of(APSM, 'snr'))}, the method as published ${dB(of(APSM_PAPER, 'snr'))}, and ` +
        `the best other method, ${other.name}, ${dB(of(other, 'snr'))}.`,
      blocks: [
        `Record ${RECORD} plus the muscle noise \`ma\`; means over ${stretches} × ${seconds} s. The last three methods ` +
          'are not in the paper. The paper\'s tables cannot be matched cell by cell: its "0 dB" input correlates ' +
          `${PUBLISHED_INPUT_CORRELATION[0]} with the clean signal, which independent noise gives at ${dB(IMPLIED_DB)}. ` +
          'So that level is run too, beside the same published figures. Its lower levels hold more noise than they ' +
          `say: by the same rule its "−20 dB" is ${dB(impliedDb(-20))}.`,
        curves,
        findingsOf(levels),
        '**Output SNR, dB.**',
        tableOf(levels, 'snr', 1),
        "**Output SNR by the paper's equation 2, dB** (its Table 1). The result's power stands in the numerator, so " +
          'pure noise scores about 0 dB.',
        tableOf(levels, 'paperSnr', 2),
        '**Correlation with the clean ECG** (Table 2).',
        tableOf(levels, 'correlation', 3),
        '**PRD1 as a ratio** (Table 3); 1 is 100%. The paper heads its figures with %, but its equation and its ' +
          'correlations fit a plain ratio.',
        tableOf(levels, 'ratio', 2),
        traces,
      ],
    };
  },
};
