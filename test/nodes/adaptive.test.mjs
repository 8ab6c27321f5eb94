import assert from 'node:assert/strict';
import { assertAtLeast, assertAtMost, assertNear } from '../helpers/assert.mjs';
import { deploy, joined, messagesOf, unloadAfterEach, until } from '../helpers/nodes.mjs';
import { add, channelOf, frameOf, snrOf, whiteNoise } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

const ecg = syntheticEcg({ seconds: 10 }).data;
const reference = whiteNoise(ecg.length);
const noisy = frameOf(360, { x: add(ecg, reference, 0.5), reference });

describe('bio-nlms', () => {
  unloadAfterEach();

  it('cleans on the first port, and streams its learning curve and weights on the second', async () => {
    const subject = await deploy({ type: 'bio-nlms', taps: '2', mu: '' });
    subject.send(...messagesOf(noisy, 100));
    assertAtLeast(snrOf(ecg.subarray(1800), channelOf(joined(await subject.completed()), 'x').subarray(1800)), 25);
    await until(() => subject.ports[1].at(-1)?.complete);
    const curves = joined(subject.ports[1]);
    assert.deepEqual(
      curves.channels.map(({ name }) => name),
      ['error', 'reference 0', 'reference 1', 'reference tail'],
    );
    assert.equal(channelOf(curves, 'error').filter(Number.isFinite).length, 50);
    assertNear(channelOf(curves, 'reference 0').at(-1), 0.5, 0.01);
  });

  it('is frozen, reset and released by message', async () => {
    const subject = await deploy({ type: 'bio-nlms' });
    const messages = messagesOf(noisy);
    const control = [{ freeze: true, payload: 1 }, { command: 'reset' }];
    subject.send(...messages.slice(0, 4), ...control, ...messages.slice(4, 6), { freeze: false }, ...messages.slice(6));
    await until(() => subject.ports[1].at(-1)?.complete);
    const weight = channelOf(joined(subject.ports[1]), 'reference 0');
    assert.deepEqual(
      [19, 20, 29, 49].map((k) => Number(weight[k].toFixed(1))),
      [0.5, 0, 0, 0.5],
    );
    assert.deepEqual(subject.errors, []);
  });

  it('names the channels when the reference is not among them', async () => {
    const subject = await deploy({ type: 'bio-nlms', reference: 'emg' });
    subject.send(messagesOf(noisy)[0]);
    assert.match(await until(() => subject.errors[0]), /no channel "emg".*"x", "reference"/);
  });
});

describe('bio-tanh-lms', () => {
  unloadAfterEach();

  it('puts the cleaned signal beside the spiky one', async () => {
    const subject = await deploy({ type: 'bio-tanh-lms', output: 'cleaned', taps: '' });
    subject.send(...messagesOf(frameOf(360, { x: ecg.slice().fill(9, 1000, 1001) })));
    const output = joined(await subject.completed());
    assert.equal(channelOf(output, 'x')[1000], 9);
    assertAtMost(Math.abs(channelOf(output, 'cleaned')[1000] - ecg[1000]), 0.05);
  });
});
