import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { assertNear } from '../helpers/assert.mjs';
import { deploy, joined, messagesOf, unloadAfterEach, until } from '../helpers/nodes.mjs';
import { channelOf, frameOf, snrOf, tone } from '../helpers/signals.mjs';

const input = () => messagesOf(frameOf(360, { x: tone(20, 360, 7) }));

describe('bio-noise', () => {
  unloadAfterEach();

  it('adds noise from a file, holding the frames that come while it loads', async () => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'biosignal-'));
    fs.writeFileSync(path.join(folder, 'hum.hea'), 'hum 1 500 5000\nhum.dat 16 200\n');
    fs.writeFileSync(path.join(folder, 'hum.dat'), Int16Array.from(tone(10, 500, 60, 1000)));
    const subject = await deploy({
      type: 'bio-noise',
      kind: 'recorded',
      path: path.join(folder, 'hum.hea'),
      snr: '10',
    });
    subject.send(...input());
    const frame = joined(await subject.completed());
    fs.rmSync(folder, { recursive: true });
    assert.equal(channelOf(frame, 'x').length, 7200);
    assertNear(snrOf(channelOf(frame, 'clean'), channelOf(frame, 'x')), 10, 0.1);
  });

  it('says so when the file is not there', async () => {
    const subject = await deploy({ type: 'bio-noise', kind: 'recorded', path: 'absent.hea' });
    subject.send(input()[0]);
    assert.match(await until(() => subject.errors[0]), /no file at .*absent\.hea/);
  });

  it('feeds the meters, whose last reading ends the stream', async () => {
    const subject = await deploy({ type: 'bio-snr', window: 0 });
    const clean = tone(2, 360, 7);
    subject.send(...messagesOf(frameOf(360, { x: clean.map((value) => 1.1 * value), clean })));
    const last = (await subject.completed()).at(-1);
    assertNear(last.payload, 20, 1e-6);
    assertNear(last.measure.prd, 10, 1e-6);
  });
});
