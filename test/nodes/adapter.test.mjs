import assert from 'node:assert/strict';
import { mock } from 'node:test';
import { LIMITS } from '#lib/signal/limits';
import { assertAtLeast, assertSamples } from '../helpers/assert.mjs';
import { deploy, helper, joined, messagesOf, unloadAfterEach, until } from '../helpers/nodes.mjs';
import { channelOf, frameOf, wave } from '../helpers/signals.mjs';

// A median filter holds samples back, and leaves a ramp as it is.
const HOLDING = { type: 'bio-filter', kind: 'median', window: 0.2 };
const ramp = (length, from = 0) => wave(length, 1, (i) => from + i);
const stream = (length, topic, from) => messagesOf(frameOf(100, { x: ramp(length, from) }), 50, topic);
const samplesOf = (messages) => channelOf(joined(messages), 'x');
const countOf = (messages) => messages.reduce((total, { payload }) => total + payload.channels[0].data.length, 0);

describe('a processing node', () => {
  unloadAfterEach();

  it('keeps topics apart, sends plain arrays, and passes other properties on', async () => {
    const subject = await deploy(HOLDING);
    const [a, b] = [stream(200, 'a', 0), stream(200, 'b', 1000)];
    subject.send(...a.flatMap((msg, k) => [{ ...msg, bed: 3 }, b[k]]));
    const outputs = await subject.completed(2);
    const of = (topic) => outputs.filter((msg) => msg.topic === topic);
    assertSamples(samplesOf(of('a')), ramp(200));
    assertSamples(samplesOf(of('b')), ramp(200, 1000));
    assert.ok(of('a').every((msg) => msg.bed === 3 && Array.isArray(msg.payload.channels[0].data)));
    assert.deepEqual(
      of('a').map((msg) => 'complete' in msg),
      [false, false, false, true],
    );
  });

  it('takes bare numbers with its own rate, and a bare `complete`', async () => {
    const subject = await deploy({ ...HOLDING, fs: '100' });
    subject.send({ payload: 1 }, { payload: null }, { payload: [3, 3] }, { complete: true });
    assertSamples(channelOf(joined(await subject.completed()), 'signal'), [1, NaN, 3, 3]);
  });

  it('raises a catchable error on bad input, and goes on with the stream', async () => {
    const subject = await deploy({ ...HOLDING, channel: 'x' });
    const [first, ...rest] = stream(200, 't');
    const bad = ['text', [1, 2], frameOf(100, { y: [1] }), frameOf(100, { x: [1], y: [] })];
    subject.send(first, ...bad.map((payload) => ({ topic: 't', payload })), ...rest);
    assertSamples(samplesOf(await subject.completed()), ramp(200));
    await until(() => subject.errors.length === 4);
    [/string/, /no sampling rate/, /no channel "x"/, /same length/].forEach((cause, k) =>
      assert.match(subject.errors[k], cause),
    );
  });

  it('still flushes when the last message is bad', async () => {
    const subject = await deploy(HOLDING);
    subject.send(stream(200, 't')[0], { topic: 't', payload: 'text', complete: true });
    assertSamples(samplesOf(await subject.completed()), ramp(50));
  });

  it('answers every message with the reason when a setting is bad', async () => {
    const subject = await deploy({ type: 'bio-filter', order: 'many' });
    subject.send(...stream(50, 't'));
    assert.match(await until(() => subject.errors[0]), /"order" is "many". Give a whole number from 1 to 12/);
  });

  it('forgets one stream on a reset with a topic, and all without', async () => {
    for (const [reset, expected] of [
      [{ topic: 'a' }, [40, 50]],
      [{ payload: 123 }, [40, 40]],
    ]) {
      const subject = await deploy(HOLDING);
      subject.send(stream(99, 'a')[0], stream(99, 'b')[0], { ...reset, reset: true });
      subject.send({ topic: 'a', complete: true }, { topic: 'b', complete: true });
      const outputs = (await subject.completed(2)).filter(({ payload }) => payload);
      assert.deepEqual(
        ['a', 'b'].map((topic) => countOf(outputs.filter((msg) => msg.topic === topic))),
        expected,
      );
      await helper.unload();
    }
  });

  it('drops frames that come twice, but plays a stream that starts over', async () => {
    const subject = await deploy(HOLDING);
    const [a, b, c, d] = stream(200, 't');
    subject.send(...[a, a, b, c, b, d, d, a, b, a, b, c, d].map((msg) => structuredClone(msg)));
    assert.equal(countOf(await subject.completed(2)), 200 + 100 + 200);
  });

  it('takes a refused frame when it comes again after the setting is mended', async () => {
    const subject = await deploy({ ...HOLDING, channel: 'y' });
    const [first, last] = stream(100, 't');
    subject.send(first, { settings: { channel: 'x' } }, first, last);
    assertSamples(samplesOf(await subject.completed()), ramp(100));
  });

  it('drops a frame that comes after those that follow it, and leaves its gap', async () => {
    const subject = await deploy(HOLDING);
    const [a, b, c, d] = stream(200, 't');
    subject.send(a, c, b, d);
    assert.deepEqual(
      [...samplesOf(await subject.completed())].map(Number.isNaN),
      [...ramp(200)].map((i) => i >= 50 && i < 100),
    );
  });

  it('plays a one-frame stream again after its end, or when one sample differs', async () => {
    const subject = await deploy(HOLDING);
    const impulse = (at) => ({ payload: frameOf(100, { x: new Array(360).fill(0).with(at, 1) }) });
    subject.send(impulse(1), impulse(11), { complete: true }, impulse(11), { complete: true });
    assert.equal(countOf(await subject.completed(2)), 3 * 360);
  });

  it("ends every stream on an Inject node's `complete`, and takes its timestamp for no sample", async () => {
    const subject = await deploy({ ...HOLDING, fs: 100 });
    subject.send(
      { topic: 'a', payload: [1, 2] },
      { topic: 'b', payload: [3] },
      { topic: '', payload: Date.now(), complete: true },
    );
    const outputs = await subject.completed(2);
    assert.deepEqual(
      outputs.map(({ topic, payload }) => [topic, ...payload.channels[0].data]),
      [
        ['a', 1, 2],
        ['b', 3],
      ],
    );
  });

  it('keeps the samples and the ending that come with settings, good or bad', async () => {
    const subject = await deploy({ ...HOLDING, fs: 100 });
    subject.send(
      { payload: [1, 2], settings: { window: 0.1 } },
      { payload: { window: 0.1 }, settings: { window: 0.1 } },
    );
    subject.send({ payload: [3], settings: { window: 'x' }, complete: true });
    assertSamples(channelOf(joined(await subject.completed()), 'signal'), [1, 2, 3]);
    await until(() => subject.errors.length === 1);
  });

  it('takes settings by message without losing a sample, and refuses unknown ones', async () => {
    const subject = await deploy(HOLDING);
    const [a, b, c, d] = stream(200, 't');
    subject.send(a, { settings: { window: 0.5 }, payload: 0.5 }, b, { settings: { windw: 1 } }, c, d);
    assertSamples(samplesOf(await subject.completed()), ramp(200));
    assert.match(await until(() => subject.errors[0]), /cannot set "windw". It can set kind/);
  });

  it('lets the event loop turn during one huge frame', async () => {
    const subject = await deploy(HOLDING);
    let turns = 0;
    const counter = setInterval(() => turns++, 0);
    subject.send({ payload: ramp(2e6), fs: 100, complete: true });
    const outputs = await subject.completed();
    clearInterval(counter);
    assert.equal(countOf(outputs), 2e6);
    assertAtLeast(Math.min(turns, outputs.length), 5);
  });

  it('refuses a stream beyond the limit of topics', async () => {
    const subject = await deploy(HOLDING);
    for (let k = 0; k <= LIMITS.topics; k++) subject.send({ topic: `t${k}`, payload: 1, fs: 100 });
    assert.match(await until(() => subject.errors[0]), /already runs 256 streams/);
  });

  it('shows the rate and the delay', async () => {
    const subject = await deploy(HOLDING);
    subject.send(stream(200, 't')[0]);
    await until(() => subject.statuses.some(({ text }) => text === '100 Hz · delay 0.1 s'));
  });

  it('flushes and forgets an idle stream', async () => {
    const intervals = mock.method(globalThis, 'setInterval');
    const subject = await deploy(HOLDING);
    subject.send(stream(200, 't')[0]);
    await until(() => subject.ports[0].length === 1);
    const later = performance.now() + 1000 * LIMITS.idleSeconds + 1;
    mock.method(performance, 'now', () => later);
    for (const call of intervals.mock.calls) call.arguments[0]();
    mock.restoreAll();
    await until(() => countOf(subject.ports[0]) === 50);
  });
});
