import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ANNOTATION_SYMBOLS } from '#lib/formats/wfdb/annotations';
import { matchBeats } from '../../bench/evaluate/signals.mjs';
import { fixed, verdict, winners } from '../../bench/evaluate/text.mjs';
import { assertAtLeast } from '../helpers/assert.mjs';
import { whiteNoise } from '../helpers/signals.mjs';
import { syntheticEcg } from '../helpers/synthetic.mjs';

const MAIN = path.join(import.meta.dirname, '../../bench/evaluate/main.mjs');
const evaluate = (...given) => spawnSync(process.execPath, [MAIN, ...given], { encoding: 'utf8' });

function writeRecord(folder, name, { data, beats }) {
  const file = (extension) => path.join(folder, `${name}.${extension}`);
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(file('hea'), `${name} 1 360 ${data.length}\n${name}.dat 16 200/mV\n`);
  fs.writeFileSync(
    file('dat'),
    Int16Array.from(data, (value) => Math.round(200 * value)),
  );
  if (!beats) return;
  const times = beats.map(({ at }) => Math.round(at));
  const words = times.map((at, k) => (ANNOTATION_SYMBOLS.indexOf('N') << 10) + at - (times[k - 1] ?? 0));
  fs.writeFileSync(file('atr'), Uint16Array.from([...words, 0]));
}

describe('evaluate', () => {
  let root;
  const inRoot = (...parts) => path.join(root, ...parts);
  const pageIn = (folder) => fs.readFileSync(inRoot(folder, 'experiments.md'), 'utf8');

  before(() => {
    root = fs.mkdtempSync(path.join(os.tmpdir(), 'biosignal-evaluate-'));
    for (const name of ['103', '214']) {
      writeRecord(inRoot('data/mitdb/1.0.0'), name, syntheticEcg({ seconds: 30, seed: Number(name) }));
    }
    writeRecord(inRoot('data/nstdb'), 'ma', { data: whiteNoise(30 * 360) });
  });
  after(() => fs.rmSync(root, { recursive: true }));

  it('runs every experiment on made-up records, and names what it skips', () => {
    const { status, stdout, stderr } = evaluate('--data', inRoot('data'), '--quick', '--out', inRoot('all'));
    assert.equal(status, 0, stderr);
    assert.match(stdout, /\[9\/9\] beats: record 214/);
    const page = pageIn('all');
    assert.doesNotMatch(page, /NaN|undefined|Infinity|\[object|Skipped\.|Failed/);
    assert.match(page, /Skipped in part:\*\* 231\.atr is not in the data folder/);
    assert.match(page, /Mean F1 over 2 records: 100\.00% as recorded and (9\d|100)\.\d+% in muscle noise\./);
    assert.match(page, /\| noisy input +\| +−10\.0 \| +0\.0 \| +6\.5 \|/);
    const plots = [...page.matchAll(/\]\((experiments\/.+\.svg)\)/g)].map(([, file]) => inRoot('all', file));
    assertAtLeast(plots.length, 9);
    for (const plot of plots) assert.doesNotMatch(fs.readFileSync(plot, 'utf8'), /NaN|undefined|points=""/, plot);
  });

  it('runs only what is asked, on a flat folder', () => {
    evaluate('--data', inRoot('data/mitdb/1.0.0'), '--only', 'beats', '--out', inRoot('one'));
    assert.deepEqual(pageIn('one').match(/^## .*/gm), ['## Data and method', '## Beat detection']);
  });

  it('fails when it can run nothing', () => {
    const { status, stdout } = evaluate('--data', inRoot('data/nstdb'), '--only', 'levels', '--out', inRoot('none'));
    assert.equal(status, 1);
    assert.match(stdout, /skipped: 103\.atr is not in the data folder/);
  });

  it('refuses bad options with its usage', () => {
    assert.match(evaluate().stderr, /--data[^]*Usage/);
    assert.match(evaluate('--data', inRoot('absent')).stderr, /There is no folder/);
    assert.match(evaluate('--data', root, '--only', 'magic').stderr, /no experiment "magic"/);
  });

  it('counts hits, misses and false beats', () => {
    const { hits, missed, extra } = matchBeats([50, 210, 350, 416], [200, 300, 400], 100, 1000);
    assert.deepEqual({ hits, missed, extra }, { hits: 1, missed: 2, extra: 2 });
  });

  it('words its verdicts from the results', () => {
    const below = (limit) => verdict([1, 2, 3], (value) => value < limit, String);
    assert.deepEqual([9, 2, 0].map(below), ['holds throughout', 'holds except 2,3', 'fails throughout']);
    assert.equal(
      winners([1, 2, 3], (value) => (value % 2 ? 'odd' : 'even'), String),
      'odd 1,3; even 2',
    );
    assert.deepEqual(
      [-0.01, -1.26, NaN].map((value) => fixed(value)),
      ['0.0', '−1.3', '–'],
    );
  });
});
