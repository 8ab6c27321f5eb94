// Speed of every stage: npm run bench [-- --only NAME] [--write]. With --write it rewrites docs/speed.md.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { hardware, inOwnProcess, markdownTable } from '../harness.mjs';
import { CASES } from './cases.mjs';

const PAGE = path.join(import.meta.dirname, '../../docs/speed.md');
const { values: options } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    write: { type: 'boolean' },
    part: { type: 'string' },
    case: { type: 'string' },
  },
});

const PARTS = {
  lib: async (subject) => (await import('./in-lib.mjs')).inLib(subject),
  flow: async (subject) => (await import('./in-flow.mjs')).inFlow(subject),
  baselines: async () => (await import('./baselines.mjs')).baselines(),
};
if (options.part) {
  console.log(JSON.stringify(await PARTS[options.part](CASES[options.case])));
  process.exit(0);
}

const measure = (part, name = '') => inOwnProcess(import.meta.filename, '--part', part, '--case', name);
const round = (value, digits = 3) => (value === undefined ? '' : String(Number(value.toPrecision(digits))));
const tenths = (value) => (value === undefined ? '' : (Math.round(10 * value) / 10 + 0).toFixed(1));
const millions = (value) => round(value && value / 1e6);

const stages = Object.keys(CASES)
  .filter((name) => name.includes(options.only))
  .map((name, k, { length }) => {
    console.error(`${k + 1}/${length} ${name}`);
    const [lib, flow] = [measure('lib', name), measure('flow', name)];
    const { fs: rate = 360 } = CASES[name];
    return [
      name,
      rate,
      millions(lib.samplesPerSecond),
      millions(flow.samplesPerSecond),
      round(flow.samplesPerSecond / rate),
      tenths(lib.delay),
      round(flow.longestStall, 2),
      round(flow.peakMegabytes),
      tenths(lib.timeRatio),
      tenths(lib.memoryGrowth),
    ];
  });
const baselines = ('baselines'.includes(options.only) ? measure('baselines') : []).map(
  ({ job, ours, rival = '', theirs }) => [job, millions(ours), rival, millions(theirs), round(theirs && ours / theirs)],
);

const page = `# Speed

Written by \`npm run bench -- --write\` on: ${hardware()}.

## Stages

Each stage has its default settings, and takes one channel of synthetic ECG in 6 dB of muscle noise, or of breathing EMG at 2000 Hz, in frames of 10 s. Speeds are in millions of samples a second.

- **lib** is the method behind the frame contract. **Flow** is its node in a real Node-RED, including the making of each message; the pass-through node is the limit.
- **Delay** is the most signal held back after the warm-up, with frames of 50 ms.
- **Stall** is the longest wait of the event loop, from a cold start. **Peak** is the memory of the whole Node-RED process, which for file-in first records the file.
- The last two columns compare a stream with one ten times as long, in lib: the ratio of the times, and the growth of live memory.

${markdownTable(['Stage', 'Hz', 'lib', 'Flow', 'Flow, × real time', 'Delay, s', 'Stall, ms', 'Peak, MB', '10×: time', '10×: MB'], stages)}

## Baselines

Both sides run in the same process on the same input; the best of repeated runs counts.

${markdownTable(['Job', 'Ours', 'Baseline', 'Its speed', 'Ratio'], baselines)}
`;
const text = await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' });
if (options.write) fs.writeFileSync(PAGE, text);
console.log(text);
