// Beat detection against the cardiologists' annotations.
import { beats } from '#lib/detect/beats/index';
import { mean, sum } from '#lib/dsp/statistics';
import { MIT_RATE, requireSome } from '../data.mjs';
import { COLOURS } from '../plot.mjs';
import { beatTimes, matchBeats, mix, runOn } from '../signals.mjs';
import { bullets, fixed, list, table } from '../text.mjs';

const QUICK_SECONDS = 30;
const WEAKEST_NAMED = 3;
const NOISES = [
  { record: 'ma', name: 'muscle noise', colour: COLOURS.orange },
  { record: 'em', name: 'electrode motion', colour: COLOURS.green },
];

function detect(x, { beats: annotated, flutter }) {
  const counts = (at) => !flutter.some(([from, to]) => at >= from && at <= to);
  const found = beatTimes(runOn(beats, MIT_RATE, { x }).frame).filter(counts);
  const { hits, missed, extra, f1 } = matchBeats(
    found,
    annotated.map(({ at }) => at).filter(counts),
    MIT_RATE,
    x.length,
  );
  return { hits, missed, extra, f1 };
}

function findingsOf(records, noises) {
  const total = (key) => sum(records.map(({ plain }) => plain[key]));
  const share = (errors) => `${fixed((100 * total('hits')) / (total('hits') + total(errors)), 2)}%`;
  const weakest = (f1Of) =>
    list(
      records
        .toSorted((a, b) => f1Of(a) - f1Of(b))
        .slice(0, WEAKEST_NAMED)
        .map((record) => `${record.name} (F1 ${fixed(f1Of(record))}%)`),
    );
  const fluttering = records.filter(({ flutter }) => flutter.length > 0);
  return bullets(
    `As recorded, over all ${total('hits') + total('missed')} beats: sensitivity ${share('missed')}, positive ` +
      `predictivity ${share('extra')}.`,
    `Weakest as recorded: ${weakest(({ plain }) => plain.f1)}.`,
    ...noises.map(({ name }, k) => `Weakest in ${name}: ${weakest(({ noisy }) => noisy[k].f1)}.`),
    fluttering.length > 0 &&
      `The marked spells of ventricular flutter in ${list(fluttering.map(({ name }) => name))} have no annotated beats, ` +
        'and are not scored.',
  );
}

export default {
  name: 'beats',
  title: 'Beat detection',
  async run({ data, quick, progress, each }) {
    const noises = await each(NOISES, async (noise) => ({ ...noise, samples: await data.noise(noise.record) }));
    const measure = async (name) => {
      const record = await data.record(name, 0, quick ? QUICK_SECONDS : undefined);
      progress(`record ${name}`);
      const { raw, clean, flutter } = record;
      const inNoise = ({ samples }) =>
        mix(
          clean,
          clean.map((_, i) => samples[i % samples.length]),
          0,
          MIT_RATE,
        );
      return {
        name,
        flutter,
        plain: detect(raw, record),
        noisy: noises.map((noise) => detect(inNoise(noise), record)),
      };
    };
    const records = requireSome(await each(data.records, measure));
    const conditions = [
      { name: 'as recorded', colour: COLOURS.blue, y: records.map(({ plain }) => plain.f1) },
      ...noises.map((noise, k) => ({ ...noise, name: `in ${noise.name}`, y: records.map(({ noisy }) => noisy[k].f1) })),
    ];
    const series = conditions.map((condition, k) => ({
      ...condition,
      x: records.map((_, place) => place + 0.15 * (k - noises.length / 2)),
      dots: true,
      line: false,
    }));
    const rows = records.map(({ name, plain: { hits, missed, extra } }, k) => [
      name,
      hits + missed,
      missed,
      extra,
      ...conditions.map(({ y }) => fixed(y[k], 2)),
    ]);
    return {
      finding: `Mean F1 over ${records.length} records: ${list(conditions.map(({ name, y }) => `${fixed(mean(y), 2)}% ${name}`))}.`,
      blocks: [
        `\`bio-beats\` on ${quick ? `the first ${QUICK_SECONDS} s` : 'the whole'} of every record in the folder, as recorded ` +
          'and with the noises `ma` and `em` at 0 dB. A beat counts if it lies within 150 ms of an annotated one. The ' +
          'papers give no figure to compare with.',
        {
          name: 'beats',
          description: 'F1 of beat detection on each record',
          panels: [{ xLabel: 'record', yLabel: 'F1 (%)', categories: records.map(({ name }) => name), series }],
        },
        findingsOf(records, noises),
        table(
          ['Record', 'Beats', 'Missed', 'False', ...conditions.map(({ name }) => `F1 ${name}, %`)],
          [...rows, ['mean', '', '', '', ...conditions.map(({ y }) => fixed(mean(y), 2))]],
        ),
      ],
    };
  },
};
