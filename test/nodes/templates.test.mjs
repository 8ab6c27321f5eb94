import assert from 'node:assert/strict';
import { assertAtLeast, assertNear } from '../helpers/assert.mjs';
import { deploy, helper, joined, messagesOf, unloadAfterEach, until } from '../helpers/nodes.mjs';
import { channelOf, frameOf } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

const { data: ecg, beats } = syntheticEcg({ seconds: 14 });
const stream = (topic) => messagesOf(frameOf(360, { x: ecg }), 360, topic);
const template = Array.from(ecg.subarray(beats[3].at - 90, beats[3].at + 150));
const sources = (messages) => messages.filter((msg) => msg.complete).map((msg) => [msg.topic, msg.measure.template]);

describe('bio-average', () => {
  unloadAfterEach();

  it('sends the average while live and at the end, and the correlation on the second port', async () => {
    const subject = await deploy({ type: 'bio-average', threshold: '', templateStart: '' });
    subject.send(...stream());
    const messages = await subject.completed();
    assertNear(messages.length, 6, 2);
    assertNear(messages.at(-1).average.count, beats.length - 1, 1);
    assert.ok(Array.isArray(messages.at(-1).payload.channels[0].data));
    await until(() => subject.ports[1].at(-1)?.complete);
    assert.equal(channelOf(joined(subject.ports[1]), 'correlation').length, ecg.length);
  });

  it('takes a template that comes with the first frame, and does not pass it on', async () => {
    const subject = await deploy({ type: 'bio-average' });
    const [first, ...rest] = stream();
    subject.send({ ...first, template: template.map((value) => -value) }, ...rest);
    await subject.completed();
    assert.match(subject.warnings[0], /reached the threshold/);
    assert.ok(subject.ports.flat().every((msg) => !('template' in msg)));
  });

  it('refuses a bad template, and goes on', async () => {
    const subject = await deploy({ type: 'bio-average' });
    const [first, ...rest] = stream();
    subject.send({ template: 'qrs' }, { ...first, template: [1, 2] }, ...rest);
    assertAtLeast((await subject.completed()).at(-1).average.count, 10);
    assert.equal(subject.ports[1][0].payload.start, 0);
    assert.match(subject.errors.join(), /template is "qrs".*spans 2 samples/);
  });
});

describe('bio-s-index', () => {
  unloadAfterEach();

  it("takes the averager's last message as its template, without ending its own stream", async () => {
    const averager = await deploy({ type: 'bio-average' });
    averager.send(...stream());
    const result = (await averager.completed()).at(-1);
    await helper.unload();

    const subject = await deploy({ type: 'bio-s-index', window: '0' });
    const [first, ...rest] = stream();
    subject.send(first, result, ...rest);
    const { payload, measure, average } = (await subject.completed()).at(-1);
    assertAtLeast(payload, 0.95);
    assert.deepEqual(
      [measure.name, measure.template, measure.at, average],
      ['S index', 'message', ecg.length, undefined],
    );
  });

  it('gives every stream a template that came earlier under another topic', async () => {
    const subject = await deploy({ type: 'bio-s-index' });
    subject.send({ topic: 'rest', template }, ...stream('a'), ...stream('b'));
    assert.deepEqual(sources(await subject.completed(2)), [
      ['a', 'message'],
      ['b', 'message'],
    ]);
  });

  it("keeps one stream's template from another", async () => {
    const subject = await deploy({ type: 'bio-s-index' });
    const [first, ...rest] = stream('a');
    subject.send(first, { topic: 'a', template }, ...rest, ...stream('b'));
    assert.deepEqual(sources(await subject.completed(2)), [
      ['a', 'message'],
      ['b', 'learnt'],
    ]);
  });

  it('forgets a template when told to learn again', async () => {
    const subject = await deploy({ type: 'bio-s-index' });
    subject.send({ template }, { command: 'relearn' }, ...stream('a'));
    assert.deepEqual(sources(await subject.completed()), [['a', 'learnt']]);
  });
});
