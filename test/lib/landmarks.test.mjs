import assert from 'node:assert/strict';
import { landmarks } from '#lib/detect/landmarks/index';
import { openStream, run } from '#lib/signal/run';
import { assertAtLeast, assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { itKeepsTheContract } from '../helpers/contract.mjs';
import { add, channelOf, frameOf, tone, wave, whiteNoise } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

const FS = 500;
const { data, beats } = syntheticEcg({ seconds: 20, fs: FS });
const NOISY = add(data, whiteNoise(data.length), 0.02);
const marked = (x, options) => run(landmarks, frameOf(FS, { x }), options).frame;
const inside = ({ at }) => at > FS && at < 19 * FS;
const mainOf = ({ events }) => events.filter(({ main }) => main).filter(inside);
const times = (events) => events.map(({ at }) => at);

describe('landmarks', () => {
  for (const [preset, name, seconds] of [
    ['qrs', 'R', 0.012],
    ['p', 'P', 0.012],
    ['t', 'T', 0.02],
  ]) {
    for (const [gain, kind] of [
      [1, 'peak'],
      [-1, 'trough'],
    ]) {
      it(`marks each ${name} wave as a ${kind}, on a drifting baseline`, () => {
        const found = mainOf(
          marked(
            add(
              wave(20, FS, (t) => 100 + Math.sin(t)),
              NOISY,
              gain,
            ),
            { preset },
          ),
        );
        const waves = beats.map((beat) => beat.waves.find((each) => each.name === name)).filter(inside);
        assertSamples(times(found), times(waves), seconds * FS, 'landmark');
        assert.ok(found.every((event) => event.type === 'landmark' && event.kind === kind && event.strength > 0.2));
      });
    }

    it(`lags by at most ${preset === 'qrs' ? 1.5 : 2.5} s with the preset ${preset}`, () => {
      const stream = openStream(landmarks, { preset });
      for (let sent = 25, received = 0; sent <= data.length; sent += 25) {
        for (const frame of stream.push(data.subarray(sent - 25, sent), FS).frames)
          received += frame.channels[0].data.length;
        if (sent > 10 * FS) assertAtMost(sent - received, (preset === 'qrs' ? 1.5 : 2.5) * FS);
      }
    });

    describe(`as a stream (${preset})`, () =>
      itKeepsTheContract(landmarks, () => frameOf(FS, { x: NOISY }), { preset }));
  }

  const CYCLE = { rise: 0, peak: 0.25, fall: 0.5, trough: 0.75 };
  for (const moment of [1, 2, 3, 4]) {
    it(`names the ${moment % 2 ? 'slopes' : 'extremes'} of a tone at moment ${moment}`, () => {
      const events = marked(tone(20, FS, 2, 3), { moment, low: 2, high: 3, width: 0.05 }).events.filter(inside);
      assertNear(events.length, 72, 1);
      for (const { at, kind } of events) assertNear(((2 * at) / FS + 0.1) % 1, CYCLE[kind] + 0.1, 0.005);
    });
  }

  it('adds the intensity, whose typical mode is 1 and which is above the threshold at each landmark', () => {
    const frame = marked(NOISY, { threshold: 0.7 });
    const si = channelOf(frame, 'si');
    assertSamples(channelOf(frame, 'x'), NOISY);
    for (const { at } of frame.events) assertAtLeast(si[Math.floor(at)], 0.7);
    for (const { at } of mainOf(frame)) assertNear(si[Math.floor(at)], 1, 0.1);
  });

  it('follows a change of gain', () => {
    const found = mainOf(marked(NOISY.map((value, i) => (i < 8 * FS ? value : value / 10))));
    const late = ({ at }) => at > 15 * FS;
    assert.equal(found.filter(late).length, beats.filter(inside).filter(late).length);
  });

  it('marks nothing on a flat line or a ramp, nor at the edges of a gap', () => {
    assert.equal(marked(wave(10, FS, () => 0.1)).events, undefined);
    assert.deepEqual((marked(wave(20, FS, (t) => 0.1 * t)).events ?? []).filter(inside), []);
    const [from, to] = [beats[9].at + 0.45 * FS, beats[15].at + 0.45 * FS].map(Math.round);
    const gapped = NOISY.map((value, i) => (i < from ? value : i < to ? NaN : value + 50));
    const outside = beats.filter(inside).filter(({ at }) => at < from || at > to);
    assertSamples(times(mainOf(marked(gapped))), times(outside), 0.012 * FS, 'landmark');
  });

  it('is not put off by the odd lost sample', () => {
    const found = mainOf(marked(NOISY.map((value, i) => (i % 47 === 5 ? NaN : value))));
    assertSamples(times(found), times(beats.filter(inside)), 0.012 * FS, 'landmark');
  });

  it('takes a new threshold without a new warm-up', () => {
    const stream = openStream(landmarks);
    assert.ok(stream.push(NOISY.subarray(0, 10 * FS), FS).frames.some(({ events }) => events));
    stream.retune({ threshold: 5 });
    const { frames } = stream.push(NOISY.subarray(10 * FS, 13 * FS), FS);
    assert.ok(frames.length > 0 && frames.every(({ events }) => !events));
  });

  it('refuses a band that is upside down or too high for the rate', () => {
    assert.throws(() => marked(data, { low: 30, high: 20 }), /"low" less than "high"/);
    assert.throws(() => marked(data, { high: 200 }), /within 125 Hz/);
  });
});
