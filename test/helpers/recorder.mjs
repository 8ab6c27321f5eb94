// Runs the recorder without Node-RED, in a folder that is removed after the test.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileOut } from '#lib/formats/write/recorder';
import { frameLength, sliceFrame } from '#lib/signal/frame';
import { readSettings } from '#lib/signal/settings';
import { Stream } from '#lib/signal/stream';

/** Call inside `describe`. The result's `path` is a new, empty folder in each test. */
export function folderForEach() {
  const folder = { list: () => fs.readdirSync(folder.path).sort() };
  beforeEach(() => void (folder.path = fs.mkdtempSync(path.join(os.tmpdir(), 'biosignal-out-'))));
  afterEach(() => fs.rmSync(folder.path, { recursive: true, force: true }));
  return folder;
}

export function openRecorder(settings, topic = 'test') {
  const recordings = [];
  const warnings = [];
  const sink = {
    report: ({ details }) => recordings.push(details.recording),
    warn: (text) => warnings.push(text),
    status() {},
  };
  const stream = new Stream(fileOut, readSettings(fileOut.schema, settings), sink, topic);
  async function finish(steps) {
    for (let step = steps.next(); !step.done;) {
      step = await Promise.resolve(step.value).then(
        () => steps.next(),
        (error) => steps.throw(error),
      );
    }
  }
  return {
    recordings,
    warnings,
    async push(frame, size = Math.ceil(frame.fs / 10)) {
      for (let at = 0; at < frameLength(frame); at += size) await finish(stream.push(sliceFrame(frame, at, at + size)));
    },
    flush: () => finish(stream.flush()),
  };
}

/** Records `frames` as one stream. `file` is the first file to open. */
export async function record(settings, frames, topic = undefined) {
  const recorder = openRecorder(settings, topic);
  for (const frame of [frames].flat()) await recorder.push(frame);
  await recorder.flush();
  return { ...recorder, file: recorder.recordings[0].files[0] };
}
