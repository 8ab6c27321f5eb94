// Reruns the papers' experiments, and writes their tables and plots as one page.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { DataFolder, Missing } from './data.mjs';
import averaging from './experiments/averaging.mjs';
import beats from './experiments/beats.mjs';
import levels from './experiments/levels.mjs';
import nlms from './experiments/nlms.mjs';
import records from './experiments/records.mjs';
import sIndex from './experiments/s-index.mjs';
import siesc from './experiments/siesc.mjs';
import tanhLms from './experiments/tanh-lms.mjs';
import waves from './experiments/waves.mjs';
import { writePage } from './page.mjs';

const EXPERIMENTS = [levels, records, waves, siesc, sIndex, nlms, tanhLms, averaging, beats];
const DOCS = path.join(import.meta.dirname, '../../docs');
const USAGE = `Usage: npm run evaluate -- --data DIR [--only NAMES] [--quick] [--out DIR]

  --data DIR    PhysioNet's MIT-BIH Arrhythmia (mitdb) and Noise Stress Test (nstdb) records,
                in DIR itself or in folders below it
  --only NAMES  some of: ${EXPERIMENTS.map(({ name }) => name).join(', ')}
  --quick       short stretches and fewer cases, for a first look
  --out DIR     where experiments.md and its plots go. The default is docs/ for a whole run
                that finds all its data, and a new temporary folder for any other`;

function readOptions() {
  const text = { type: 'string' };
  const flag = { type: 'boolean' };
  const { values } = parseArgs({ options: { data: text, only: text, out: text, quick: flag, help: flag } });
  if (values.help) return values;
  if (!values.data) throw new Error('Name the folder of recordings with --data');
  const only = values.only?.split(',').map((name) => name.trim());
  const unknown = only?.find((name) => !EXPERIMENTS.some((experiment) => experiment.name === name));
  if (unknown !== undefined) throw new Error(`There is no experiment "${unknown}"`);
  // npm runs scripts in the package's folder; paths are meant from where the user stands.
  const resolve = (folder) => folder && path.resolve(process.env.INIT_CWD ?? '', folder);
  return { ...values, only, data: new DataFolder(resolve(values.data)), out: resolve(values.out) };
}

async function perform(experiment, label, { data, quick = false }) {
  const progress = (text) => console.log(`${label}: ${text}`);
  const skipped = [];
  const skip = (error) => {
    if (!(error instanceof Missing)) throw error;
    skipped.push(error.message);
    progress(`skipped: ${error.message}`);
  };
  /** Does `work` for each item whose data is there. */
  const each = async (items, work) => {
    const results = [];
    for (const item of items) {
      try {
        results.push(await work(item));
      } catch (error) {
        skip(error);
      }
    }
    return results;
  };
  try {
    const result = await experiment.run({ data, quick, progress, each });
    progress(result.finding);
    return { ...experiment, ...result, skipped };
  } catch (error) {
    if (error instanceof Missing) skip(error);
    else console.error(`${label}: failed:`, error);
    return { ...experiment, skipped, failure: error instanceof Missing ? undefined : error };
  }
}

async function evaluate(options) {
  const chosen = EXPERIMENTS.filter(({ name }) => options.only?.includes(name) ?? true);
  const results = [];
  for (const [k, experiment] of chosen.entries()) {
    results.push(await perform(experiment, `[${k + 1}/${chosen.length}] ${experiment.name}`, options));
  }
  const whole = !options.only && !options.quick && results.every(({ finding, skipped }) => finding && !skipped.length);
  const out = options.out ?? (whole ? DOCS : fs.mkdtempSync(path.join(os.tmpdir(), 'biosignal-experiments-')));
  console.log(`Wrote ${await writePage(out, results, options)}`);
  if (results.some(({ failure }) => failure) || !results.some(({ finding }) => finding)) process.exitCode = 1;
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
if (options.help) console.log(USAGE);
else await evaluate(options);
