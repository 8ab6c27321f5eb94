// Finds and reads the recordings, however the download is laid out.
import fs from 'node:fs';
import path from 'node:path';
import { readRecording } from '#lib/formats/open-recording';
import { InputError } from '#lib/signal/errors';
import { highpass } from './signals.mjs';

export const MIT_RATE = 360;
/** Deep enough for wget's physionet.org/files/mitdb/1.0.0/. */
const DEEPEST = 5;
const BEAT_LABELS = new Set('NLRBAaJSVrFejnE/fQ?');
const DRIFT_HZ = 0.5;

/** Data that an experiment needs is not there; it is skipped. */
export class Missing extends Error {}

export class DataFolder {
  #files = new Map();

  constructor(root) {
    if (!fs.statSync(root, { throwIfNoEntry: false })?.isDirectory()) throw new Error(`There is no folder ${root}`);
    // Level by level, so that of two files with one name the nearer counts.
    for (let folders = [root], depth = 0; depth <= DEEPEST; depth++) folders = folders.flatMap((f) => this.#scan(f));
  }

  /** The annotated records that are named like MIT-BIH's: three digits. */
  get records() {
    const names = [...this.#files.keys()].flatMap((file) => /^(\d{3})\.atr$/.exec(file)?.[1] ?? []);
    return names.sort();
  }

  file(name) {
    if (!this.#files.has(name)) throw new Missing(`${name} is not in the data folder`);
    return this.#files.get(name);
  }

  /**
   * The first lead in mV, as recorded and without drift, the annotated beats, and spells of flutter. Without `seconds` it is the whole
   * record; a record that ends too soon gives its last `seconds`.
   */
  async record(name, from = 0, seconds = undefined) {
    this.file(`${name}.atr`);
    const { data, events, first } = await this.#read(name, from, seconds);
    const marks = events.map(({ at, label }) => ({ at: at - first, label }));
    const beats = marks.filter(({ at, label }) => BEAT_LABELS.has(label) && at >= 0 && at < data.length);
    const flutter = marks
      .filter(({ at, label }) => label === '[' && at < data.length)
      .map(({ at }) => [at, marks.find((mark) => mark.label === ']' && mark.at > at)?.at ?? Infinity]);
    return { name, raw: data, clean: highpass(data, DRIFT_HZ, MIT_RATE), beats, flutter };
  }

  /** The first column of a noise record, without drift. */
  async noise(name, from = 0, seconds = undefined) {
    return highpass((await this.#read(name, from, seconds)).data, DRIFT_HZ, MIT_RATE);
  }

  async #read(name, from, seconds) {
    const { fs: rate, channels, events = [] } = await this.#open(name);
    const { data } = channels[0];
    if (rate !== MIT_RATE) throw new Missing(`record ${name} has ${rate} Hz, not ${MIT_RATE} Hz`);
    const length = seconds === undefined ? data.length : Math.round(seconds * rate);
    if (length > data.length) throw new Missing(`record ${name} is shorter than ${Math.ceil(seconds)} s`);
    const first = Math.min(from * rate, data.length - length);
    const stretch = data.slice(first, first + length);
    if (stretch.includes(NaN)) throw new Missing(`record ${name} has missing samples`);
    return { data: stretch, events, first };
  }

  async #open(name) {
    this.file(`${name}.dat`);
    try {
      return await readRecording(this.file(`${name}.hea`), { channel: '#1' });
    } catch (error) {
      throw error instanceof InputError ? new Missing(`record ${name} is unreadable (${error.message})`) : error;
    }
  }

  #scan(folder) {
    const folders = [];
    for (const name of fs.readdirSync(folder).sort()) {
      const file = path.join(folder, name);
      if (name.startsWith('.') || name === 'node_modules') continue;
      if (fs.statSync(file, { throwIfNoEntry: false })?.isDirectory()) folders.push(file);
      else if (!this.#files.has(name)) this.#files.set(name, file);
    }
    return folders;
  }
}

export function requireSome(cases) {
  if (cases.length === 0) throw new Missing('no record is left to score');
  return cases;
}
