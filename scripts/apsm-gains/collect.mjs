// Runs the denoiser over made-up cases, and writes what fit.py needs: at each step the clues, the bands and the truth.
// Usage: node scripts/apsm-gains/collect.mjs DATA_FOLDER OUTPUT_FILE [CASES] [RECORD_PATTERN]
import fs from 'node:fs';
import { BANDS, FAST_BANDS } from '#lib/denoise/apsm-svd/bands';
import { Denoiser } from '#lib/denoise/apsm-svd/denoiser';
import { CLUES } from '#lib/denoise/apsm-svd/evidence';
import { CELL, CELLS, RATE, SAMPLES } from '#lib/denoise/apsm-svd/grid';
import { STEP, STEP_CELLS } from '#lib/denoise/apsm-svd/mixer';
import { shareOut } from '#lib/denoise/apsm-svd/timing';
import { BeatDetector } from '#lib/detect/beats/detector';
import { makeCase, readData } from './cases.mjs';

/** For each cell: the stream's bands, the model's bands, the truth and its weight. */
const CELL_WIDTH = 2 * BANDS + 2;
const WIDTH = CLUES + STEP_CELLS * CELL_WIDTH;

function bandsAt({ fast, slow }, cell) {
  const levels = [
    ...fast.slice(0, FAST_BANDS).map((ring) => ring[(cell * CELL) & SAMPLES]),
    ...slow.map((ring) => ring[cell & CELLS]),
  ];
  return levels.map((level, b) => level - (levels[b + 1] ?? 0));
}

function observe({ clean, noisy, size, weights, lookahead }) {
  const timing = shareOut(lookahead);
  const detector = new BeatDetector(RATE, { lookahead: timing.detectorLookahead });
  const denoiser = new Denoiser(detector, timing, { strength: 1, removeDrift: false, memory: 200 });
  const { gains, stream, modelled, baseline, model } = denoiser;
  const table = new Float32Array(Math.floor(clean.length / STEP) * WIDTH);
  const weigh = gains.at.bind(gains);
  gains.at = (step, ...rest) => {
    weigh(step, ...rest);
    const first = (step / STEP_CELLS) * WIDTH;
    if (first >= table.length) return;
    table.set(gains.evidence.clues, first);
    for (let k = 0, cell = step; k < STEP_CELLS; k++, cell++) {
      const truth = clean[cell * CELL] - baseline.level[(cell * CELL) & SAMPLES];
      const values = [...bandsAt(stream, cell), ...bandsAt(modelled, cell), truth].map((value) => value / size);
      table.set([...values, weights[cell * CELL] * model.presence[cell & CELLS]], first + CLUES + k * CELL_WIDTH);
    }
  };
  denoiser.push({ data: noisy });
  denoiser.flush();
  return table;
}

const [folder, output, count = 1500, pattern = ''] = process.argv.slice(2);
const data = await readData(folder, (name) => new RegExp(pattern).test(name));
const file = fs.openSync(output, 'w');
for (let seed = 1; seed <= count; seed++) {
  const table = observe(makeCase(data, seed));
  if (seed === 1) fs.writeSync(file, Float32Array.of(table.length / WIDTH, CLUES, BANDS));
  fs.writeSync(file, table);
}
fs.closeSync(file);
