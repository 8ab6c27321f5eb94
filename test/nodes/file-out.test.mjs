import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { readRecording } from '#lib/formats/open-recording';
import { assertSamples } from '../helpers/assert.mjs';
import { deploy, messagesOf, unloadAfterEach, until } from '../helpers/nodes.mjs';
import { folderForEach } from '../helpers/recorder.mjs';
import { frameOf, tone } from '../helpers/signals.mjs';

describe('bio-file-out', () => {
  unloadAfterEach();
  const folder = folderForEach();
  const frame = frameOf(100, { a: tone(4, 100, 3), b: tone(4, 100, 7) });
  const recorder = (more) => deploy({ type: 'bio-file-out', format: 'wfdb', folder: folder.path, ...more });

  it('records the chosen channels of each topic, and names the file when it is complete', async () => {
    const subject = await recorder({ channel: 'b', prefix: 'study' });
    subject.send(...messagesOf(frame, 50, 'bed/1'), ...messagesOf(frame, 50, 'bed/2'));
    const messages = await subject.completed(2);
    for (const [k, { payload, recording }] of messages.entries()) {
      assert.match(path.basename(payload), new RegExp(`^study_bed_${k + 1}_\\d{8}_\\d{6}\\.hea$`));
      assert.equal(recording.samples, 400);
      assertSamples((await readRecording(payload)).channels[0].data, frame.channels[1].data, 1e-6);
    }
  });

  it('loses nothing in a redeploy, not even a frame that was on its way', async () => {
    const subject = await recorder();
    const messages = messagesOf(frame, 10).slice(0, -1);
    subject.send(...messages.slice(0, -1));
    const closed = subject.node.close();
    subject.send(messages.at(-1));
    await closed;
    assert.equal(folder.list().length, 2);
    const { channels } = await readRecording(path.join(folder.path, folder.list().at(-1)));
    assert.equal(channels[0].data.length, 390);
  });

  it('starts and stops by message', async () => {
    const subject = await recorder({ record: false });
    const [first, second, third, fourth] = messagesOf(frame);
    subject.send(first, { settings: { record: true } }, second, third, { settings: { record: false } }, fourth);
    const [{ recording }] = await subject.completed();
    assert.deepEqual([recording.start, recording.samples, folder.list().length], [100, 200, 2]);
  });

  it('lets no message choose the folder', async () => {
    const subject = await recorder();
    subject.send({ settings: { folder: path.join(folder.path, 'other') } });
    assert.match(await until(() => subject.errors[0]), /A message cannot set "folder"/);
  });

  it('says at once that the folder cannot be used', async () => {
    fs.writeFileSync(path.join(folder.path, 'file'), '');
    const subject = await recorder({ folder: path.join(folder.path, 'file/below') });
    subject.send(messagesOf(frame)[0]);
    assert.match(await until(() => subject.errors[0]), /The folder is a file\. Nothing is being recorded in/);
  });
});
