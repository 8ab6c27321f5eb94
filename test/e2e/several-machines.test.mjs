import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { assertSamples } from '../helpers/assert.mjs';
import { TAP, exampleFlow, press, programsForEach, tapped } from '../helpers/bench.mjs';
import { freePort } from '../helpers/node-red.mjs';
import { joined, until } from '../helpers/nodes.mjs';
import { folderForEach } from '../helpers/recorder.mjs';

const BEDS = ['ward-a/bed-1', 'ward-a/bed-2', 'ward-b/bed-1'];
const QUICK = { duration: 20, speed: 0 };
/** Frames are cut to a second, so that the same samples are lost however the source paces them. */
const LOST_SECONDS = [7, 15];

/** Stands between `pack` and the broker. It loses two frames of one bed, and may send others twice. */
const network = (repeats, wires) => ({
  id: 'network',
  type: 'function',
  z: 'mq-source',
  x: 0,
  y: 0,
  outputs: 1,
  wires: [wires],
  func: `
    const { fs, start, channels, complete } = msg.payload;
    const length = channels[0].data.length;
    for (let from = 0, to; from < length; from = to) {
      const second = Math.floor((start + from) / fs);
      to = Math.min(length, (second + 1) * fs - start);
      if (msg.topic.endsWith('bed-2') && ${JSON.stringify(LOST_SECONDS)}.includes(second)) continue;
      const payload = { fs, start: start + from, channels: channels.map((c) => ({ ...c, data: c.data.slice(from, to) })) };
      if (to === length && complete) payload.complete = complete;
      const copies = ${repeats} && (second % 3 === 0 || payload.complete) ? 2 : 1;
      for (let k = 0; k < copies; k++) node.send({ topic: msg.topic, payload: { ...payload } });
    }`,
});

const acquisition = (changes) =>
  exampleFlow('two machines/1 Acquisition', {
    bed1: QUICK,
    bed2: QUICK,
    bed3: QUICK,
    scope: TAP,
    pack: { wires: [['network']] },
    ...changes,
  });

async function results(red) {
  await press(red, 'mq-source-start');
  await until(() => tapped(red).filter((msg) => msg.complete).length >= BEDS.length, 'every stream to end');
  return BEDS.map((bed) => tapped(red).filter(({ topic }) => topic === `clean/${bed}`));
}

describe('acquisition and two workers, joined by mosquitto', () => {
  const programs = programsForEach();
  const folder = folderForEach();

  async function inOneProcess() {
    const worker = exampleFlow('two machines/2 Worker', { pack: { wires: [['mq-source-unpack']] } });
    const flow = [
      ...acquisition(),
      network(false, ['mq-worker-unpack']),
      ...worker.slice(1).map((node) => ({ ...node, z: 'mq-source' })),
    ];
    return results(await programs.nodeRed(flow.filter(({ type }) => !type.startsWith('mqtt'))));
  }

  async function inThreeProcesses() {
    const broker = { port: await freePort() };
    const config = path.join(folder.path, 'mosquitto.conf');
    fs.writeFileSync(
      config,
      `listener ${broker.port} 127.0.0.1\nallow_anonymous true\nlog_type subscribe\nlog_type information\n`,
    );
    const mosquitto = await programs.start('mosquitto', ['-c', config], /running/);
    const filters = ['raw/ward-a/#', 'raw/ward-b/#'];
    for (const topic of filters)
      await programs.nodeRed(exampleFlow('two machines/2 Worker', { broker, subscribe: { topic } }));
    const source = await programs.nodeRed([...acquisition({ broker }), network(true, ['mq-source-publish'])]);
    await until(() => [...filters, 'clean/#'].every((filter) => mosquitto.log().includes(filter)), 'the subscriptions');
    return results(source);
  }

  it('drops duplicated frames, makes gaps of lost ones, and otherwise equals one process', async () => {
    const alone = await inOneProcess();
    const spread = await inThreeProcesses();
    BEDS.forEach((bed, k) => {
      const [got, wanted] = [joined(spread[k]), joined(alone[k])];
      const { fs: rate, channels } = got;
      const sent = spread[k].reduce((sum, { payload }) => sum + payload.channels[0].data.length, 0);
      assert.equal(sent, QUICK.duration * rate, `${bed}: each sample once`);
      channels[0].data.forEach((value, i) => {
        const lost = bed.endsWith('bed-2') && LOST_SECONDS.includes(Math.floor(i / rate));
        assert.equal(Number.isNaN(value), lost, `${bed}: sample ${i}`);
      });
      wanted.channels.forEach(({ data }, c) => assertSamples(channels[c].data, data));
      assert.ok(got.events.some(({ type }) => type === 'beat'));
      assert.deepEqual(got.events, wanted.events);
    });
  });
});
