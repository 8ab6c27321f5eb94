import assert from 'node:assert/strict';
import vm from 'node:vm';
import fc from 'fast-check';
import { aligned } from '#lib/signal/aligned';
import { selectChannels } from '#lib/signal/channels';
import { frameEnd, sliceFrame } from '#lib/signal/frame';
import { readPayload } from '#lib/signal/payload';
import { gather, openStream, run } from '#lib/signal/run';
import { SampleQueue } from '#lib/signal/sample-queue';
import { field, firstChannelField, outputField, readSettings } from '#lib/signal/settings';
import { assertSamples } from '../helpers/assert.mjs';
import { channelOf, frameOf, wave } from '../helpers/signals.mjs';

/** Doubles its signal after holding it for 25 samples, and marks every hundredth sample. */
const lateDoubler = aligned({
  schema: { channel: firstChannelField, output: outputField },
  create() {
    const held = new SampleQueue();
    const release = (count) => {
      const { start } = held;
      const doubled = held.take(Math.max(0, count)).map((value) => 2 * value);
      const events = [...doubled.keys()]
        .filter((i) => (start + i) % 100 === 0)
        .map((i) => ({ type: 'mark', at: start + i }));
      return { length: doubled.length, signals: [doubled], events };
    };
    return {
      push({ signals: [{ data }] }) {
        assert.ok(data.every(Number.isFinite));
        held.push(data);
        return release(held.length - 25);
      },
      flush: () => release(held.length),
    };
  },
});

const ramp = (length) => wave(length, 1, (i) => i + 1);
const namesOf = (frame) => frame.channels.map(({ name }) => name);

describe('payloads', () => {
  const read = (payload) => readPayload(payload, '100').channels.map(({ name, data }) => [name, [...data]]);

  it('may be a number, any array, or an object of such', () => {
    assert.deepEqual(read(5), [['signal', [5]]]);
    assert.deepEqual(read(Int16Array.of(1, 2)), [['signal', [1, 2]]]);
    assert.deepEqual(read(vm.runInNewContext('[1, null, Infinity]')), [['signal', [1, NaN, NaN]]]);
    assert.deepEqual(read({ ecg: 1, emg: null }), [
      ['ecg', [1]],
      ['emg', [NaN]],
    ]);
    assert.equal(readPayload({ fs: 250, ecg: [1] }).fs, 250);
  });

  for (const [what, payload, fs, message] of [
    ['no rate', [1], undefined, /no sampling rate.*msg\.fs/],
    ['a rate of 0', [1], 0, /rate is 0.*above 0/],
    ['a string', '1,2', 100, /string "1,2".*bio-decode/],
    ['bytes', Buffer.from('12'), 100, /Buffer.*bio-decode/],
    ['ragged lengths', { a: [1, 2], b: [1] }, 100, /"b" has 1 samples, but "a" has 2.*same length/],
    ['text among samples', [1, 'x'], 100, /Sample 1 of channel "signal" is "x"/],
    ['nothing', undefined, 100, /payload is undefined/],
    ['a fractional start', frameOf(100, { a: [1] }, 0.5), 100, /start is 0.5.*whole number/],
    ['an event without a time', frameOf(100, { a: [1] }, 0, [{ type: 'beat' }]), 100, /events are malformed/],
    ['too many channels', Object.fromEntries(Array.from({ length: 257 }, (_, c) => [c, 1])), 100, /at most 256/],
    ['too many values', new Int8Array(2 ** 24 + 1), 100, /Split it/],
  ]) {
    it(`are refused with cause and remedy for ${what}`, () => assert.throws(() => readPayload(payload, fs), message));
  }
});

describe('channel selection', () => {
  const channels = ['I', 'a, b', 'V5', '#1'].map((name) => ({ name }));

  it('takes names, positions and a star', () => {
    assert.deepEqual(selectChannels(channels, ' V5 , #2,I,V5'), [2, 1, 0]);
    assert.deepEqual(selectChannels(channels, 'V5, a, b'), [2, 1]);
    assert.deepEqual(selectChannels(channels, '*'), [0, 1, 2, 3]);
    assert.deepEqual(selectChannels(channels.slice(0, 3), ''), [0]);
  });

  it('lists the channels when one is unknown', () => {
    assert.throws(() => selectChannels(channels, '#5'), /no channel "#5". Choose from "I", "a, b"/);
  });
});

describe('settings', () => {
  const schema = {
    taps: field.number({ default: 5, min: 1, max: 9, integer: true }),
    on: field.flag({ default: true }),
    method: field.choice({ default: 'a', options: { a: '', b: '' } }),
  };

  it('may be strings, or absent', () => {
    assert.deepEqual(readSettings(schema, { taps: ' 7 ', on: 'false', method: '' }), {
      taps: 7,
      on: false,
      method: 'a',
    });
  });

  it('are refused outside their range', () => {
    for (const taps of ['0', '1.5', '1,5', '0x2', true])
      assert.throws(() => readSettings(schema, { taps }), /"taps".*whole number from 1 to 9/);
    assert.throws(() => readSettings(schema, { method: 'constructor' }), /Choose one of a, b/);
  });
});

describe('an aligned stream', () => {
  it('emits each sample once at its own index, for any framing and any lost frames', () => {
    const input = frameOf(100, { x: ramp(900), other: ramp(900) }, 40, [{ type: 'note', at: 40 }]);
    const pieces = fc.array(fc.record({ size: fc.integer({ min: 1, max: 90 }), lost: fc.boolean() }), { maxLength: 9 });
    const property = fc.property(pieces, (plan) => {
      const stream = openStream(lateDoubler);
      const expected = ramp(900);
      const outputs = [stream.push(sliceFrame(input, 0, 1))];
      let from = 1;
      for (const { size, lost } of plan) {
        if (lost) expected.fill(NaN, from, from + size);
        else outputs.push(stream.push(sliceFrame(input, from, from + size)));
        from += size;
      }
      outputs.push(stream.push(sliceFrame(input, from, 900)), stream.flush());
      const frames = outputs.flatMap((output) => output.frames);
      frames.forEach((frame, k) => {
        assert.equal(frame.start, k === 0 ? 40 : frameEnd(frames[k - 1]));
        assert.ok((frame.events ?? []).every(({ at }) => at >= frame.start && at < frameEnd(frame)));
      });
      const { frame } = gather(outputs, 100);
      assertSamples(channelOf(frame, 'other'), expected);
      assertSamples(
        channelOf(frame, 'x'),
        expected.map((value) => 2 * value),
      );
      const marks = [...expected.keys()].filter((i) => i % 100 === 0 && !Number.isNaN(expected[i]));
      assert.deepEqual(
        frame.events.map(({ at }) => at - 40),
        [0, ...marks],
      );
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('names new channels after `output`', () => {
    const input = frameOf(100, { a: ramp(9), b: ramp(9) });
    assert.deepEqual(namesOf(run(lateDoubler, input, { output: 'twice' }).frame), ['a', 'b', 'twice']);
    assert.deepEqual(namesOf(run(lateDoubler, input, { output: 'twice', channel: '*' }).frame), [
      'a',
      'b',
      'twice a',
      'twice b',
    ]);
  });

  it('is not held up by a channel that is missing throughout', () => {
    const { frames } = openStream(lateDoubler, { channel: '*' }).push({ a: ramp(99).fill(NaN), b: ramp(99) }, 100);
    assert.equal(frameEnd(frames.at(-1)), 74);
  });

  for (const [what, next] of [
    ['a step back', frameOf(100, { x: [7] }, 3)],
    ['a new rate', frameOf(200, { x: [7] }, 10)],
    ['a new channel list', frameOf(100, { y: [7] }, 10)],
    ['a very long gap', frameOf(100, { x: [7] }, 1e12)],
  ]) {
    it(`flushes and starts anew on ${what}`, () => {
      const stream = openStream(lateDoubler);
      stream.push(frameOf(100, { x: ramp(10) }));
      assertSamples(
        stream.push(next).frames[0].channels[0].data,
        ramp(10).map((value) => 2 * value),
      );
      const [{ start, channels }] = stream.flush().frames;
      assert.deepEqual([start, ...channels[0].data], [next.start, 14]);
    });
  }
});
