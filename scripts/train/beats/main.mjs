// Trains the two networks of bio-beats. See docs/methods/beats.md.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { FEATURES } from '#lib/detect/beats/features';
import { Network } from '#lib/dsp/network';
import { PRESENCE_FEATURES } from '#lib/detect/beats/presence';
import { Random } from '#lib/dsp/random';
import { Episodes, loadSources } from './episodes.mjs';
import { beatExamples, presenceExamples } from './examples.mjs';
import { fit, randomLayers } from './fit.mjs';

const WEIGHTS = path.join(import.meta.dirname, '../../../lib/detect/beats/weights.json');
/** Features depend on earlier decisions, so each round gathers its examples with the last round's network. */
const PLANS = {
  beat: { sizes: [FEATURES, 24, 12, 1], episodes: [200, 700, 4000], epochs: [4, 6, 20] },
  presence: { sizes: [PRESENCE_FEATURES, 24, 12, 1], episodes: [600, 8000, 40000], epochs: [10, 30, 60] },
};

const { values: options } = parseArgs({
  options: {
    data: { type: 'string' },
    without: { type: 'string', default: '' },
    'noise-columns': { type: 'string', default: '0,1' },
    'presence-only': { type: 'boolean' },
    out: { type: 'string', default: WEIGHTS },
  },
});
if (!options.data) throw new Error('Give --data, a folder with mitdb/ and noise/ (the records ma and em)');

const sources = await loadSources(options.data, {
  without: options.without.split(','),
  noiseColumns: options['noise-columns'].split(',').map(Number),
});

function train(name, examplesOf) {
  const { sizes, episodes, epochs } = PLANS[name];
  const random = new Random(1);
  const maker = new Episodes(sources, random);
  let layers = randomLayers(sizes, random);
  let pool = [];
  episodes.forEach((length, round) => {
    const network = round > 0 ? new Network(layers) : undefined;
    const examples = pool.concat(Array.from({ length }, () => examplesOf(maker, network, random)).flat());
    if (network) pool = examples;
    console.log(`${name}, round ${round + 1} of ${episodes.length}: ${examples.length} examples`);
    layers = fit(layers, examples, epochs[round], random);
  });
  return layers;
}

const beat = options['presence-only']
  ? JSON.parse(fs.readFileSync(WEIGHTS, 'utf8')).beat
  : train('beat', (maker, network, random) => beatExamples(maker.withHeart(), network, random));
const beatNetwork = new Network(beat);
const presence = train('presence', (maker, network, random) =>
  presenceExamples(maker.withOrWithoutHeart(), network, random, beatNetwork),
);
fs.writeFileSync(options.out, `${JSON.stringify({ beat, presence })}\n`);
