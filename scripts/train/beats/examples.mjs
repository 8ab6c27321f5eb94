// Runs the detector over an episode, and labels what each of its networks was asked.
import { BeatDetector } from '#lib/detect/beats/detector';
import { RATE } from '#lib/detect/beats/working-rate';
import { clamp } from '#lib/dsp/statistics';

/** A candidate this near to a true beat may stand for it; the second figure applies if none is within the first. */
const NEAR_SECONDS = [0.06, 0.12];
/** A heart counts as present this near to a true beat. */
const PRESENT_SECONDS = 0.8;
/** Examples that the network already gets right are thinned out to this share, and weighted up. */
const LEAST_KEPT = 0.1;

function watch({ fs, data, beats }, judges, which) {
  const times = beats.map((at) => (at * RATE) / fs);
  const seen = [];
  const watched = (features, candidate) => {
    const odds = judges[which](features, candidate, times);
    seen.push({ features: features.slice(), candidate, odds });
    return odds;
  };
  const detector = new BeatDetector(fs, { judges: { ...judges, [which]: watched } });
  detector.push({ data });
  detector.flush();
  return { seen, times };
}

function thinned(seen, isTrue, random, trusted) {
  return seen.flatMap(({ features, candidate, odds }) => {
    const truth = isTrue(candidate);
    const kept = trusted ? clamp(10 / (1 + Math.exp(truth ? odds : -odds)), LEAST_KEPT, 1) : 1;
    return random.uniform() < kept ? [{ features, truth, weight: 1 / kept }] : [];
  });
}

const isNear = (candidate, at, seconds) => Math.abs(candidate.at - at) < seconds * RATE;

/** Before there is a network, the truth decides, with some errors. */
export function beatExamples(episode, network, random) {
  const beat = (features, candidate, times) =>
    network?.evaluate(features)[0] ??
    (times.some((at) => isNear(candidate, at, NEAR_SECONDS[0])) ? 3 : -4) + 2 * random.normal();
  const { seen, times } = watch(episode, { beat, presence: () => 0 }, 'beat');
  const chosen = new Set();
  for (const at of times) {
    const near = seen.filter(({ candidate }) => isNear(candidate, at, NEAR_SECONDS[1])).map((one) => one.candidate);
    const nearer = near.filter((candidate) => isNear(candidate, at, NEAR_SECONDS[0]));
    chosen.add((nearer.length > 0 ? nearer : near).sort((a, b) => b.energy - a.energy)[0]);
  }
  return thinned(seen, (candidate) => chosen.has(candidate), random, network);
}

export function presenceExamples(episode, network, random, beatNetwork) {
  const judges = {
    beat: (features) => beatNetwork.evaluate(features)[0],
    presence: (features) => network?.evaluate(features)[0] ?? 0,
  };
  const { seen, times } = watch(episode, judges, 'presence');
  return thinned(seen, (beat) => times.some((at) => isNear(beat, at, PRESENT_SECONDS)), random, network);
}
