import { assertAtMost } from '../helpers/assert.mjs';
import { deploy, joined, messagesOf, unloadAfterEach } from '../helpers/nodes.mjs';
import { channelOf, frameOf, rms, tone } from '../helpers/signals.mjs';

describe('bio-filter', () => {
  unloadAfterEach();

  it('takes its settings as strings, and filters every channel', async () => {
    const subject = await deploy({ type: 'bio-filter', kind: 'notch', frequency: '60', width: '' });
    subject.send(...messagesOf(frameOf(360, { a: tone(4, 360, 60), b: tone(4, 360, 60) })));
    const output = joined(await subject.completed());
    for (const name of ['a', 'b']) assertAtMost(rms(channelOf(output, name).subarray(720)), 1e-4);
  });
});
