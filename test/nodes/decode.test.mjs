import assert from 'node:assert/strict';
import { count } from '../helpers/device.mjs';
import { deploy, joined, unloadAfterEach, until } from '../helpers/nodes.mjs';

const samplesOf = (messages, topic) => [...joined(messages.filter((msg) => msg.topic === topic)).channels[0].data];
const tcp = (id, payload, ip = '127.0.0.1') => ({ topic: 'bench', payload, ip, _session: { type: 'tcp', id } });

describe('bio-decode', () => {
  unloadAfterEach();

  it('keeps topics apart, passes properties on, and flushes on complete', async () => {
    const subject = await deploy({ type: 'bio-decode', fs: '250' });
    subject.send({ topic: 'a', payload: '1\n2\n3' }, { topic: 'b', payload: Buffer.from('7\n8\n9\n'), bed: 3 });
    subject.send({ topic: 'a', payload: '\n4', complete: true }, { topic: 'b', complete: true });
    const messages = await subject.completed(2);
    assert.deepEqual(samplesOf(messages, 'a'), [1, 2, 3, 4]);
    assert.deepEqual(samplesOf(messages, 'b'), [7, 8, 9]);
    assert.equal(messages.at(-1).bed, 3);
  });

  it('sends a few samples without waiting for more, also those that the MQTT node has parsed', async () => {
    const subject = await deploy({ type: 'bio-decode' });
    subject.send(...[511, 512, 513].map((payload) => ({ topic: 'a', payload, qos: 0, fs: 1000 })));
    await until(() => subject.ports[0].length > 0);
    assert.deepEqual(subject.ports[0][0].payload, {
      fs: 1000,
      start: 0,
      channels: [{ name: 'ch1', data: [511, 512, 513] }],
    });
  });

  it('gives two connections on one topic a stream each', async () => {
    const subject = await deploy({ type: 'bio-decode', fs: 250 });
    subject.send(tcp(1, '11\n1'), tcp(2, '21\n2'), tcp(1, '2\n13\n'), tcp(2, '2\n23\n'));
    subject.send({ topic: 'bench', complete: true });
    const messages = await subject.completed(2);
    assert.deepEqual(samplesOf(messages, 'bench'), [11, 12, 13]);
    assert.deepEqual(samplesOf(messages, 'bench/2'), [21, 22, 23]);
  });

  it('goes on with the stream when a device reconnects, without its half line', async () => {
    const subject = await deploy({ type: 'bio-decode', fs: 250 });
    subject.send(tcp(1, '11\n12\n13\n1'), tcp(2, '15\n16\n17\n'), { topic: 'bench', complete: true });
    assert.deepEqual(samplesOf(await subject.completed(), 'bench'), [11, 12, 13, 15, 16, 17]);
  });

  it('takes settings by message, and starts afresh on reset', async () => {
    const subject = await deploy({ type: 'bio-decode', fs: 10 });
    subject.send({ payload: '1\n2\n3\n' }, { settings: { scale: 10 }, payload: 0 }, { payload: '4\n5' });
    subject.send({ reset: true, payload: Date.now() }, { payload: '6\n7\n8\n', complete: true });
    const frames = (await subject.completed()).map(({ payload }) => [payload.start, ...payload.channels[0].data]);
    assert.deepEqual(frames.slice(0, 3), [
      [0, 1, 2, 3],
      [3, 40],
      [0, 60, 70, 80],
    ]);
  });

  it('decodes one huge message whole', async () => {
    const subject = await deploy({ type: 'bio-decode', fs: 1000 });
    subject.send({ payload: count(100_000).join('\n'), complete: true });
    assert.deepEqual(samplesOf(await subject.completed(), undefined), count(100_000));
  });

  it('names the cause of bad input, and goes on', async () => {
    const subject = await deploy({ type: 'bio-decode', format: 'binary', valueType: 'uint8', fs: 100 });
    subject.send({ payload: 'abc' }, { settings: { sync: 'xyz' } }, { payload: Buffer.of(1, 2), complete: true });
    assert.deepEqual(samplesOf(await subject.completed(), undefined), [1, 2]);
    assert.match(subject.errors[0], /needs bytes\. Set the node before this one to deliver binary buffers/);
    assert.match(subject.errors[1], /sync word/);
  });

  it('refuses more than 256 streams', async () => {
    const subject = await deploy({ type: 'bio-decode', fs: 100 });
    subject.send(...count(257, (topic) => ({ topic, payload: '1\n' })));
    assert.match(await until(() => subject.errors[0]), /already decodes 256 streams/);
  });
});
