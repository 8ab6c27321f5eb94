// The S-index paper's Figures 1 and 2.
import { Random } from '#lib/dsp/random';
import { mean, sum, variance } from '#lib/dsp/statistics';
import { sIndex } from '#lib/measure/s-index/index';
import { whiteNoise } from '#lib/synth/noise-sources';
import { COLOURS } from '../plot.mjs';
import { add, runOn } from '../signals.mjs';
import { bullets, fixed, table } from '../text.mjs';

const FS = 3000;
const SECONDS = 0.2;
const SNR_DB = 20;
const TONES = [
  { hertz: 10, decay: 0.05 },
  { hertz: 100, decay: 0.07 },
];
const DEGREES = [0, 15, 30, 45, 60, 75, 90];
const EMBEDDING_DEGREES = 22.5;
const DIMENSIONS = [2, 4, 6];
const LAGS = [1, 2, 3, 5, 7, 10, 13, 16, 20];
const SNRS = [0, 5, 10, 15, 20, 30];
/** An index that moves by less than this counts as unchanged. */
const STEADY = 0.05;
const METHODS = [
  { method: 'carmeli', name: "Carmeli's", colour: COLOURS.red, dashed: true },
  { method: 'paper', name: 'modified, paper', colour: COLOURS.sky },
  { method: 'default', name: 'modified', colour: COLOURS.blue },
];

function dampedTones(degrees, tones) {
  const at = (t, { hertz, decay }) => Math.exp(-t / decay) * Math.sin(2 * Math.PI * (hertz * t + degrees / 360));
  return new Float64Array(SECONDS * FS).map((_, i) => sum(tones.map((tone) => at(i / FS, tone))));
}

function indexOf({ method }, draws, { degrees = 0, dimension = 2, lag = 1, snr = SNR_DB, tones = TONES }) {
  const [reference, shifted] = [dampedTones(0, tones), dampedTones(degrees, tones)];
  const options = { method, reference: 'reference', segments: 'window', window: 0, dimension, lag: lag / FS };
  const readings = Array.from({ length: draws }, (_, seed) => {
    const noise = whiteNoise(new Random(seed + 1))(shifted.length);
    const x = add(shifted, noise, Math.sqrt(variance(shifted) / 10 ** (snr / 10)));
    return runOn(sIndex, FS, { x, reference }, options).reports.at(-1).payload;
  });
  return mean(readings);
}

const spread = (values) => Math.max(...values) - Math.min(...values);
const span = (values) => `${fixed(Math.min(...values), 3)} to ${fixed(Math.max(...values), 3)}`;

function findingsOf([carmeli, paper, ours]) {
  const holds = (key) => spread(paper[key].flat()) < STEADY && spread(carmeli[key].flat()) >= STEADY;
  const outcome = (held) => (held ? 'holds' : 'fails');
  const falls = ({ noise }) => noise.every((value, k) => k === 0 || value > noise[k - 1]);
  return bullets(
    `The paper claims that phase and embedding move Carmeli's index and not the modified one. Taking a change below ` +
      `${STEADY} for none, that ${outcome(holds('embedding'))} for the embedding, ${outcome(holds('phase'))} for the ` +
      `phase of both tones, and ${outcome(holds('fastPhase'))} for the phase of the fast tone alone.`,
    !holds('phase') &&
      holds('fastPhase') &&
      'The slow tone dies within its first period. Shifting its phase changes its shape, which no turn of the ' +
        'analytic signal can undo.',
    `The claim that the modified index falls with noise ${outcome(falls(paper) && falls(ours))}.`,
  );
}

export default {
  name: 's-index',
  title: 'The S index against phase and embedding',
  run({ quick, progress }) {
    const draws = quick ? 1 : 10;
    const results = METHODS.map((method) => {
      progress(method.name);
      const embedded = (dimension, lag) => indexOf(method, draws, { degrees: EMBEDDING_DEGREES, dimension, lag });
      return {
        ...method,
        phase: DEGREES.map((degrees) => indexOf(method, draws, { degrees })),
        fastPhase: DEGREES.map((degrees) => indexOf(method, draws, { degrees, tones: TONES.slice(1) })),
        embedding: DIMENSIONS.map((dimension) => LAGS.map((lag) => embedded(dimension, lag))),
        noise: SNRS.map((snr) => indexOf(method, draws, { snr })),
      };
    });
    const panel = (title, xLabel, x, pick) => ({
      title,
      xLabel,
      yLabel: 'S',
      yRange: [0, 1.02],
      series: results.map((result) => ({ ...result, x, y: pick(result), dots: true })),
    });
    const [carmeli, , ours] = results;
    return {
      finding:
        `A quarter turn of phase moves the modified index by ${fixed(spread(ours.phase), 3)}, and Carmeli's by ` +
        `${fixed(spread(carmeli.phase), 3)}.`,
      blocks: [
        `Two damped tones (${TONES.map(({ hertz, decay }) => `${hertz} Hz, ${1000 * decay} ms`).join('; ')}) at ${FS} Hz, ` +
          `against a copy with a phase shift and white noise at ${SNR_DB} dB; means over ${draws} seeds. These are the ` +
          "paper's parameters. Its equation is missing from the text that we have, so the sum of equal tones is our reading. It " +
          'gives curves and no figures.',
        {
          name: 's-index-phase',
          description: 'The S indices against phase and against noise',
          panels: [
            panel('Phase (Figure 1)', 'phase shift (degrees)', DEGREES, ({ phase }) => phase),
            panel('Noise', 'SNR (dB)', SNRS, ({ noise }) => noise),
          ],
        },
        {
          name: 's-index-embedding',
          description: 'The S indices against embedding dimension and lag',
          panels: DIMENSIONS.map((dimension, k) =>
            panel(`Dimension ${dimension} (Figure 2)`, 'lag (samples)', LAGS, ({ embedding }) => embedding[k]),
          ),
          panelHeight: 260,
        },
        table(
          [
            'Index',
            'Over all phases',
            `The same, ${TONES[1].hertz} Hz tone alone`,
            `Over all embeddings, at ${EMBEDDING_DEGREES}°`,
          ],
          results.map(({ name, phase, fastPhase, embedding }) => [
            name,
            span(phase),
            span(fastPhase),
            span(embedding.flat()),
          ]),
        ),
        findingsOf(results),
      ],
    };
  },
};
