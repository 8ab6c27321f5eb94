import { assertAtLeast, assertSamples } from '../helpers/assert.mjs';
import { deploy, joined, messagesOf, unloadAfterEach } from '../helpers/nodes.mjs';
import { add, channelOf, frameOf, snrOf, whiteNoise } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

describe('bio-apsm-svd', () => {
  unloadAfterEach();

  for (const method of ['default', 'paper']) {
    it(`adds the cleaned ECG beside the input with method "${method}"`, async () => {
      const { data: clean } = syntheticEcg({ seconds: 20 });
      const ecg = add(clean, whiteNoise(clean.length), 0.1);
      const subject = await deploy({ type: 'bio-apsm-svd', method, output: 'cleaned', lookahead: '4' });
      subject.send(...messagesOf(frameOf(360, { ecg })));
      const output = joined(await subject.completed());
      assertSamples(channelOf(output, 'ecg'), ecg);
      assertAtLeast(snrOf(clean, channelOf(output, 'cleaned')), snrOf(clean, ecg) + 3);
    });
  }
});
