// bio-file-out 0.1.0 wrote these files. Every later release must read them as they are, so never write them anew.
import assert from 'node:assert/strict';
import path from 'node:path';
import { readRecording } from '#lib/formats/open-recording';
import { assertSamples } from '../helpers/assert.mjs';

const FOLDER = path.join(import.meta.dirname, '../fixtures/recordings-0.1.0');
const annotation = (at, label, more) => ({ type: 'annotation', at, label, ...more });

describe('recordings of release 0.1.0', () => {
  for (const [extension, unit, events] of [
    ['csv', 'µV', [{ type: 'beat', at: 1, strength: 2 }, annotation(3, '=eyes open')]],
    ['edf', 'µV', [annotation(1, 'beat'), annotation(3, '=eyes open')]],
    ['hea', 'uV', [annotation(1, 'N'), annotation(3, '"', { note: '=eyes open' })]],
  ]) {
    it(`reads .${extension}`, async () => {
      const frame = await readRecording(path.join(FOLDER, `old_20261220_120000.${extension}`));
      assert.equal(frame.fs, 12.5);
      assert.deepEqual(
        frame.channels.map((channel) => [channel.name, channel.unit]),
        [
          ['Rücken links, gefiltert', unit],
          ['=lead (II)', undefined],
        ],
      );
      assertSamples(frame.channels[0].data, [NaN, 0.25, -1.5, 2, NaN], 1e-12);
      assertSamples(frame.channels[1].data, [510, 511, NaN, 513, NaN]);
      assert.deepEqual(frame.events, events);
    });
  }
});
