// Fits the gains of bio-apsm-svd: runs the denoiser over made-up cases, and hands fit.py each step's clues, bands and truth.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { BANDS, FAST_BANDS } from '#lib/denoise/apsm-svd/bands';
import { Denoiser } from '#lib/denoise/apsm-svd/denoiser';
import { CLUES } from '#lib/denoise/apsm-svd/evidence';
import { CELL, RATE } from '#lib/denoise/apsm-svd/grid';
import { STEP, STEP_CELLS } from '#lib/denoise/apsm-svd/mixer';
import { shareOut } from '#lib/denoise/apsm-svd/timing';
import { BeatDetector } from '#lib/detect/beats/detector';
import { makeCase, readData } from './cases.mjs';

/** For each cell: the stream's bands, the model's bands, the truth and its weight. */
const CELL_WIDTH = 2 * BANDS + 2;
const WIDTH = CLUES + STEP_CELLS * CELL_WIDTH;

const read = (ring, index) => ring[index % ring.length];

function writeBands({ fast, slow }, cell, scale, table, first) {
  for (let b = BANDS - 1, lower = 0; b >= 0; b--) {
    const upper = b < FAST_BANDS ? read(fast[b], cell * CELL) : read(slow[b - FAST_BANDS], cell);
    table[first + b] = scale * (upper - lower);
    lower = upper;
  }
}

function observe({ clean, noisy, size, weights, lookahead }) {
  const timing = shareOut(lookahead);
  const detector = new BeatDetector(RATE, { lookahead: timing.detectorLookahead });
  const denoiser = new Denoiser(detector, timing, { strength: 1, removeDrift: false, memory: 200 });
  const { gains, stream, modelled, baseline } = denoiser;
  const table = new Float32Array(Math.floor(clean.length / STEP) * WIDTH);
  const weigh = gains.at.bind(gains);
  gains.at = (step, strength, output) => {
    weigh(step, strength, output);
    const first = (step / STEP_CELLS) * WIDTH;
    if (first >= table.length) return;
    table.set(gains.evidence.clues, first);
    for (let k = 0, cell = step; k < STEP_CELLS; k++, cell++) {
      const at = first + CLUES + k * CELL_WIDTH;
      writeBands(stream, cell, 1 / size, table, at);
      writeBands(modelled, cell, 1 / size, table, at + BANDS);
      table[at + 2 * BANDS] = (clean[cell * CELL] - read(baseline.level, cell * CELL)) / size;
      table[at + 2 * BANDS + 1] = weights[cell * CELL];
    }
  };
  denoiser.push({ data: noisy });
  denoiser.flush();
  return table;
}

const { values: options } = parseArgs({
  options: {
    data: { type: 'string' },
    'hold-out': { type: 'string', default: '105,118,208,231' },
    cases: { type: 'string', default: '1500' },
    epochs: { type: 'string', default: '20' },
    python: { type: 'string', default: 'python3' },
  },
});
if (!options.data) throw new Error('Give --data, a folder with mitdb/ and noise/');

const data = await readData(options.data, options['hold-out'].split(','));
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'apsm-svd-'));
try {
  const collected = path.join(folder, 'cases.bin');
  for (let seed = 1; seed <= Number(options.cases); seed++) {
    const table = observe(makeCase(data, seed));
    if (seed === 1) fs.appendFileSync(collected, Float32Array.of(table.length / WIDTH, CLUES, BANDS));
    fs.appendFileSync(collected, table);
  }
  const target = path.join(import.meta.dirname, '../../../lib/denoise/apsm-svd/gain-weights.json');
  const fit = path.join(import.meta.dirname, 'fit.py');
  execFileSync(options.python, [fit, collected, target, options.epochs], { stdio: 'inherit' });
} finally {
  fs.rmSync(folder, { recursive: true });
}
