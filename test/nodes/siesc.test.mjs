import assert from 'node:assert/strict';
import { assertAtMost } from '../helpers/assert.mjs';
import { beatTimes, deltaBetween, ecgOf, emgOf } from '../helpers/ecg-in-emg.mjs';
import { deploy, joined, messagesOf, unloadAfterEach } from '../helpers/nodes.mjs';
import { add, channelOf, frameOf } from '../helpers/signals.mjs';

const times = beatTimes(15);
const [emg, ecg] = [emgOf(15, 500), ecgOf(15, 500, times)];

async function through(config) {
  const subject = await deploy(config);
  subject.send(...messagesOf(frameOf(500, { x: add(emg, ecg), lead: ecg })));
  return joined(await subject.completed());
}

describe('bio-siesc', () => {
  unloadAfterEach();

  it('cleans into a new channel by an ECG lead, and marks the beats', async () => {
    const output = await through({ type: 'bio-siesc', reference: 'lead', output: 'cleaned' });
    assertAtMost(deltaBetween(channelOf(output, 'cleaned'), emg, 500), 1.5);
    assert.equal(output.events.filter(({ type }) => type === 'beat').length, times.length);
  });
});

describe('bio-landmarks', () => {
  unloadAfterEach();

  it('takes its settings as strings, and adds events and the channel si', async () => {
    const output = await through({ type: 'bio-landmarks', channel: 'lead', low: '12', high: '', moment: '2' });
    assert.deepEqual(
      output.channels.map(({ name }) => name),
      ['x', 'lead', 'si'],
    );
    assert.equal(output.events.filter(({ main }) => main).length, times.length);
  });
});
