import assert from 'node:assert/strict';
import fs from 'node:fs';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { mock } from 'node:test';
import { readRecording } from '#lib/formats/open-recording';
import { recordSize } from '#lib/formats/write/edf-header';
import { concatFrames, sliceFrame } from '#lib/signal/frame';
import { assertAtMost, assertNear, assertSamples } from '../helpers/assert.mjs';
import { count } from '../helpers/device.mjs';
import { until } from '../helpers/nodes.mjs';
import { folderForEach, openRecorder, record } from '../helpers/recorder.mjs';
import { add, frameOf, tone, wave, whiteNoise } from '../helpers/signals.mjs';

/** The error allowed in a signal that spans 2. */
const TOLERANCES = { csv: 0, edf: 1e-3, wfdb: 1e-6 };
const dataOf = (frame) => frame.channels[0].data;
const infoOf = ({ channels }) => channels.map(({ name, unit }) => [name, unit]);

/** The parts of a recording, read back and joined. */
async function readParts(recordings) {
  const parts = await Promise.all(recordings.map(({ files }) => readRecording(files[0])));
  return concatFrames(parts.map((part, k) => ({ ...part, start: recordings[k].start })));
}

for (const [format, tolerance] of Object.entries(TOLERANCES)) {
  describe(`recording ${format}`, () => {
    const folder = folderForEach();
    const settings = (more) => ({ format, folder: folder.path, ...more });

    for (const rate of [360, 1000 / 3, 128.5, 51.2, 0.2]) {
      it(`reads back whole at ${rate.toFixed(1)} Hz`, async () => {
        const data = tone(777 / rate, rate, rate / 50);
        for (const at of [0, 100, 776]) data[at] = NaN;
        const channels = [
          { name: 'lead II', unit: 'mV', data },
          { name: 'counts', data: data.map((_, i) => 4_000_000 + 13 * i) },
          { name: 'time', unit: 'g', data: data.map(() => NaN) },
        ];
        const { file, recordings, warnings } = await record(settings(), { fs: rate, start: 5000, channels });
        const read = await readRecording(file);
        assertNear(read.fs, rate, 1e-14 * rate, 'rate');
        assert.deepEqual(infoOf(read), infoOf({ channels }));
        channels.forEach((channel, c) => assertSamples(read.channels[c].data, channel.data, c === 0 ? tolerance : 0));
        assert.deepEqual([recordings.length, warnings], [1, []]);
      });
    }

    it('keeps awkward names', async () => {
      const names = ['=1+1', 'a,"b";c', 'lead (II)', 'Rücken links, gefiltert', 'Rücken links, gefiltert 2', '12'];
      const frame = frameOf(100, Object.fromEntries(names.map((name) => [name, tone(1, 100, 5)])));
      assert.deepEqual(infoOf(await readRecording((await record(settings(), frame)).file)), infoOf(frame));
    });

    it('keeps gaps, short and long, and events', async () => {
      const events = [
        { type: 'annotation', at: 10, label: 'V' },
        { type: 'annotation', at: 3150, label: 'Augen geöffnet' },
      ];
      const frames = [0, 150, 3100].map((start, k) => frameOf(100, { x: tone(1, 100, 5) }, start, k === 2 && events));
      const read = await readRecording((await record(settings(), frames)).file);
      assertSamples(dataOf(read), dataOf(concatFrames(frames.map((frame) => ({ ...frame, events: [] })))), tolerance);
      assert.deepEqual(
        read.events.map(({ at, label, note }) => [at, note ?? label]),
        events.map(({ at, label }) => [at, label]),
      );
    });

    it('keeps a flood of events', async () => {
      const events = count(6000, (at) => ({ type: 'annotation', at, label: `mark ${at}` }));
      const { recordings } = await record(settings(), frameOf(200, { x: tone(30, 200, 5) }, 0, events));
      const read = await readParts(recordings);
      assert.deepEqual(
        read.events.map(({ label, note }) => note ?? label),
        events.map(({ label }) => label),
      );
      assert.equal(dataOf(read).length, 6000);
    });

    for (const gain of [1e-9, 1e9]) {
      it(`keeps its precision at a scale of ${gain}`, async () => {
        const x = add(
          wave(3, 100, () => 3 * gain + 0.1 * Math.min(gain, 1)),
          tone(3, 100, 3, gain),
        );
        const { file } = await record(settings(), frameOf(100, { x }));
        assertSamples(dataOf(await readRecording(file)), x, 2 * tolerance * gain);
      });
    }

    it('stays one file when the signal begins flat, or small', async () => {
      const x = wave(40, 100, (t) => (t < 20 ? 0 : Math.sin(9 * t) * (t < 21 ? 0.001 : 1)));
      const { recordings, file } = await record(settings(), frameOf(100, { x }));
      assert.deepEqual(folder.list().sort(), recordings[0].files.map((name) => path.basename(name)).sort());
      assertSamples(dataOf(await readRecording(file)), x, tolerance);
    });

    it('clips nothing when the signal outgrows the scale, and regains its detail afterwards', async () => {
      const x = add(tone(40, 100, 3), whiteNoise(4000, 1, 0.01));
      x[1500] = 1e9;
      const { recordings, warnings } = await record(settings(), frameOf(100, { x }));
      const read = dataOf(await readParts(recordings));
      assertNear(read[1500], 1e9, 1e9 * tolerance);
      assertSamples(read.subarray(0, 1500), x.subarray(0, 1500), tolerance);
      assertSamples(read.subarray(1750), x.subarray(1750), tolerance);
      assert.equal(warnings.length, format === 'csv' ? 0 : 2);
      assert.equal(recordings.length, warnings.length + 1);
    });

    it('keeps early ADC counts exact when a spike follows them', async () => {
      const x = tone(6, 100, 3, 500).map(Math.round);
      x[500] = 1e12;
      const { recordings } = await record(settings(), frameOf(100, { x }));
      assertSamples(dataOf(await readParts(recordings)).subarray(0, 500), x.subarray(0, 500));
    });

    it('can be read while it is being written', async () => {
      const recorder = openRecorder(settings());
      const x = tone(2.5, 100, 3);
      await recorder.push(frameOf(100, { x }));
      const file = path.join(
        folder.path,
        folder.list().findLast((name) => /\.(csv|edf|hea)$/.test(name)),
      );
      const readLength = async () => dataOf(await readRecording(file)).length;
      await until(async () => (await readLength().catch(() => 0)) === 250);
      await recorder.flush();
    });

    it('never overwrites', async () => {
      const frames = count(6, (k) => frameOf(100, { x: wave(1, 100, () => k) }));
      const results = await Promise.all(frames.map((frame) => record(settings(), frame)));
      const firsts = await Promise.all(results.map(async ({ file }) => dataOf(await readRecording(file))[0]));
      assert.deepEqual(firsts, count(6));
    });

    it('keeps any topic inside its folder', async () => {
      for (const topic of ['../../up', '/etc/x', 'C:\\x', '..', 'a\0b\n', '-rf', '心'.repeat(500)]) {
        const { file } = await record(settings({ prefix: '../' }), frameOf(100, { x: tone(1, 100, 3) }), topic);
        assert.equal(path.dirname(file), folder.path);
        assert.match(path.basename(file), /^[\p{L}\d_]+\.\w+$/u);
      }
    });

    it('reports a full disk, keeps what it had, and goes on when there is room', async () => {
      const whole = frameOf(100, { x: tone(9, 100, 3) });
      const recorder = openRecorder(settings());
      await recorder.push(sliceFrame(whole, 0, 250), 250);
      const probe = await open(import.meta.filename);
      const { write } = Object.getPrototypeOf(probe);
      const full = mock.method(Object.getPrototypeOf(probe), 'write', async function (bytes, from, _length, at) {
        await write.call(this, bytes, from, 1, at);
        throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
      });
      await probe.close();
      try {
        await recorder.push(sliceFrame(whole, 250, 500));
        await assert.rejects(recorder.flush(), /^InputError: The disk is full\. The recording ".*" ends here\. Free/);
        const files = folder.list();
        await assert.rejects(recorder.push(sliceFrame(whole, 500, 600)), /full\. Nothing is being recorded/);
        assert.deepEqual(folder.list(), files);
      } finally {
        full.mock.restore();
      }
      const kept = await readRecording(path.join(folder.path, folder.list().at(-1)));
      assertSamples(dataOf(kept), dataOf(whole).subarray(0, 200), tolerance);
      await recorder.push(sliceFrame(whole, 600, 900));
      await recorder.flush();
      assert.equal(recorder.recordings[0].samples, 300);
    });

    it('splits at a set length, and at a gap too long to fill', async () => {
      const frames = [frameOf(100, { x: tone(2.5, 100, 3) }), frameOf(100, { x: tone(1, 100, 3) }, 1e9)];
      const { recordings, warnings } = await record(settings({ splitAfter: 1.05 }), frames);
      assert.deepEqual(
        recordings.map(({ start, samples }) => `${start}+${samples}`),
        ['0+105', '105+105', '210+40', '1000000000+100'],
      );
      assert.match(warnings.join(), /^The stream jumped by 9999998 s\. The recording goes on in a new file, part 4\.$/);
    });
  });
}

describe('the layout of recordings', () => {
  const folder = folderForEach();

  it('writes CSV in which no name or label is a formula', async () => {
    const channels = [
      { name: 'ecg', unit: 'µV', data: Float64Array.of(-0.5, NaN) },
      { name: '=SUM(A1);@x', data: Float64Array.of(1, 2) },
    ];
    const events = [{ type: 'beat', at: 0.5, label: '+cmd', strength: 2 }];
    const { recordings } = await record({ folder: folder.path }, { fs: 360, start: 0, channels, events });
    const [samples, marks] = recordings[0].files.map((file) => fs.readFileSync(file, 'utf8'));
    assert.equal(
      samples.replace(/(?<=Start: ).*/, 'now'),
      '\ufeff# node-red-contrib-biosignal recording; layout 1\n# Sampling rate: 360 Hz\n# Start: now\n' +
        `time (s),ecg (µV),"'=SUM(A1);@x"\n0,-0.5,1\n0.002778,,2\n`,
    );
    assert.equal(marks, `\ufefftime (s),sample,type,label,details\n0.001389,0.5,beat,'+cmd,"{""strength"":2}"\n`);
  });

  it('states any rate in EDF to a part in ten million', () => {
    for (const rate of [0.001, 0.7, Math.PI, 249.87, 100 * Math.SQRT2, 44100, 1e6]) {
      const { samples, seconds } = recordSize(rate, 8);
      assertAtMost(String(seconds).length, 8);
      assertNear(samples / seconds / rate, 1, 1e-7, `rate ${rate}`);
    }
  });

  it('keeps to one EDF file within the range that was set', async () => {
    const x = wave(40, 100, (t) => Math.sin(9 * t) * (t < 30 ? 0.01 : 5));
    const { recordings } = await record({ format: 'edf', folder: folder.path, range: 5 }, frameOf(100, { x }));
    assert.deepEqual(
      recordings.map(({ channels }) => channels[0].step),
      [0.00025],
    );
  });
});
