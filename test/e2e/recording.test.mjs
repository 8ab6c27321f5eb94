import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { readRecording } from '#lib/formats/open-recording';
import { frameLength } from '#lib/signal/frame';
import { assertAtLeast, assertNear, assertSamples } from '../helpers/assert.mjs';
import { TAP, exampleFlow, press, programsForEach, tapped } from '../helpers/bench.mjs';
import { joined, until } from '../helpers/nodes.mjs';
import { folderForEach, record } from '../helpers/recorder.mjs';
import { tone } from '../helpers/signals.mjs';

const EXAMPLE = 'hardware/Record with a button';
const FORMATS = ['csv', 'edf', 'wfdb'];
const TOLERANCE = 1e-3;

/** The example with a recorder for each format, and a tap on what they are sent. */
function recordingEverything(folder, synth = {}) {
  const ids = FORMATS.map((format) => `to-${format}`);
  return [
    ...exampleFlow(EXAMPLE, { synth: { ...synth, wires: [['sent', ...ids]] }, catch: { scope: ids }, problem: TAP }),
    { id: 'sent', z: 'hw-record', x: 0, y: 0, ...TAP },
    ...FORMATS.map((format, k) => ({ id: ids[k], type: 'bio-file-out', z: 'hw-record', x: 0, y: 0, format, folder })),
  ];
}

const recordingsIn = (folder) =>
  fs.readdirSync(folder).flatMap((name) => (/\d\.(csv|edf|hea)$/.test(name) ? path.join(folder, name) : []));

async function assertBeginningOf(sent, file, least) {
  const { data } = (await readRecording(file)).channels[0];
  assertAtLeast(data.length, least, `the samples in ${file}`);
  const length = Math.min(data.length, frameLength(sent));
  assertSamples(data.subarray(0, length), sent.channels[0].data.subarray(0, length), TOLERANCE);
}

describe('recording in a real Node-RED', () => {
  const programs = programsForEach();
  const folder = folderForEach();

  it('records between the two buttons of the example', async () => {
    const red = await programs.nodeRed(exampleFlow(EXAMPLE, { finished: TAP }), { fileWorkingDirectory: folder.path });
    await press(red, 'hw-record-record');
    await until(() => folder.list().length > 0);
    await press(red, 'hw-record-stop');
    const [{ payload, recording }] = await until(() => tapped(red).length > 0 && tapped(red));
    assert.match(path.relative(folder.path, payload), /^recordings.subject-1_\d+_\d+\.edf$/);
    assert.equal(frameLength(await readRecording(payload)), recording.samples);
  });

  it('leaves files that open, and lack at most a second, after kill -9', async () => {
    const red = await programs.nodeRed(recordingEverything(folder.path, { fs: 500 }));
    await until(() => tapped(red).at(-1)?.payload.start > 3.3 * 500);
    await red.stop('SIGKILL');
    const files = recordingsIn(folder.path);
    assert.equal(files.length, FORMATS.length);
    const sent = joined(tapped(red));
    for (const file of files) await assertBeginningOf(sent, file, frameLength(sent) - 500);
  });

  it('reports a full disk, and keeps what it had written', async function () {
    // A small disk that only Node-RED's own process sees.
    const disk = path.join(folder.path, 'disk');
    fs.mkdirSync(disk);
    const mount = `mount -t tmpfs -o size=256k tmpfs '${disk}'`;
    if (spawnSync('unshare', ['-rm', 'sh', '-c', mount]).status !== 0) return this.skip();
    const node = path.join(folder.path, 'node');
    fs.writeFileSync(
      node,
      `#!/bin/sh\nexec unshare -rm sh -c "${mount}"' && exec "$@"' sh '${process.execPath}' "$@"\n`,
      { mode: 0o755 },
    );
    const red = await programs.nodeRed(recordingEverything(disk, { fs: 2000 }), {}, { node });
    const failures = () => tapped(red).flatMap(({ error }) => error ?? []);
    await until(
      () => new Set(failures().map(({ source }) => source.id)).size === FORMATS.length,
      'each recorder to fail',
    );
    for (const { message } of failures()) assert.match(message, /The disk is full\..*Free some space/);
    const sent = joined(tapped(red).filter(({ error }) => !error));
    const named = failures().flatMap(({ message }) => /The recording "(.*)" ends here/.exec(message)?.[1] ?? []);
    for (const extension of ['.csv', '.edf', '.hea']) {
      await assertBeginningOf(
        sent,
        `/proc/${red.child.pid}/root${named.find((file) => file.endsWith(extension))}`,
        2000,
      );
    }
  });
});

describe("BioSig's save2gdf", () => {
  const folder = folderForEach();
  const save2gdf = (...args) => execFileSync('save2gdf', args, { stdio: 'pipe' }).toString();
  const channels = [
    { name: 'lead II', unit: 'mV', data: tone(4, 128.5, 5) },
    { name: 'emg', unit: 'µV', data: tone(4, 128.5, 31, 200).map(Math.round) },
  ];
  const events = [
    { type: 'beat', at: 50 },
    { type: 'annotation', at: 400, label: 'eyes open' },
  ];

  // Version 2.5 mixes up the samples of any WFDB record with several signals, so it gets them one by one.
  for (const [format, written, descriptions] of [
    ['edf', channels, ['beat', 'eyes open']],
    ['wfdb', [channels[0]], ['normal beat', 'comment annotation']],
    ['wfdb', [channels[1]], ['normal beat', 'comment annotation']],
  ]) {
    it(`agrees on ${written.map(({ name }) => name).join(' and ')} in ${format}`, async () => {
      const { file } = await record(
        { format, folder: folder.path },
        { fs: 128.5, start: 0, channels: written, events },
      );
      const table = path.join(folder.path, 'table.csv');
      save2gdf('-CSV', file, table);
      const [titles, ...rows] = fs.readFileSync(table, 'utf8').trim().split('\n');
      assert.equal(titles, written.map(({ name, unit }) => `"${name} [${unit.replace('µ', 'u')}]"`).join());
      written.forEach(({ data }, c) =>
        assertSamples(
          rows.map((row) => Number(row.split(',')[c])),
          data,
          TOLERANCE,
        ),
      );

      // Its JSON has unset numbers in it, so the fields are picked out of the text.
      const header = save2gdf('-JSON', file);
      const fields = (name) =>
        [...header.matchAll(new RegExp(`"${name}"\\s*: "?([^",\\n]*)`, 'g'))].map(([, text]) => text);
      assert.equal(Number(fields('Samplingrate')[0]), 128.5);
      assert.deepEqual(fields('Description'), descriptions);
      events.forEach(({ at }, k) => assertNear(128.5 * fields('POS')[k], at, 1.01, 'position'));
    });
  }
});
