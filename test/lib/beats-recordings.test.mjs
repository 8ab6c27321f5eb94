import assert from 'node:assert/strict';
import { assertAtLeast } from '../helpers/assert.mjs';
import { compareBeats, detect, mixed, readExcerpt, withoutDrift } from '../helpers/beats.mjs';
import { describeWithData } from '../helpers/signals.mjs';

const RHYTHMS = {
  100: 'sinus rhythm',
  104: 'paced beats',
  108: 'tall P waves',
  118: 'right bundle branch block',
  119: 'bigeminy',
  203: 'atrial fibrillation and runs of ventricular beats',
  214: 'left bundle branch block',
  231: 'second-degree block',
};

describeWithData('beats in MIT-BIH', () => {
  const f1 = (data, beats) => compareBeats(detect(data), beats, 54).f1;

  for (const [record, rhythm] of Object.entries(RHYTHMS)) {
    const [least, leastInNoise] = record === '203' ? [97, 85] : [99.5, 96];

    it(`finds those of ${record}, with ${rhythm}, also in noise at 0 dB`, async () => {
      const { data, beats } = await readExcerpt(`mitdb/${record}`, 300, 180);
      assertAtLeast(f1(data, beats), least, 'F1');
      for (const name of ['ma', 'em']) {
        const noise = await readExcerpt(`noise/${name}`, 100, 180);
        assertAtLeast(f1(mixed(withoutDrift(data), withoutDrift(noise.data), 0), beats), leastInNoise, `F1 in ${name}`);
      }
    });
  }

  it('finds wide beats with tall T waves, in the second lead of 214', async () => {
    const { data, beats } = await readExcerpt('mitdb/214', 0, 240, 1);
    assertAtLeast(f1(data, beats), 99, 'F1');
  });

  for (const [name, seconds, column] of [
    ['ma', 600, 0],
    ['ma', 600, 1],
    ['em', 600, 0],
    ['em', 600, 1],
    ['semg', 120, 0],
  ]) {
    it(`finds none in column ${column + 1} of the noise ${name}`, async () => {
      const { data, fs } = await readExcerpt(`noise/${name}`, 0, seconds, column);
      assert.deepEqual(detect(data, fs), []);
    });
  }
});
