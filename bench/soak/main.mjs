// Load and faults: npm run soak [-- --short]. The short form checks all but the times, which a busy machine would spoil.
import { parseArgs } from 'node:util';
import { hardware, inOwnProcess, withNodeRed } from '../harness.mjs';
import { longStream } from './long-stream.mjs';
import { manyStreams } from './many-streams.mjs';
import { redeploys } from './redeploys.mjs';

const SCENARIOS = { manyStreams, longStream, redeploys };
const { values } = parseArgs({ options: { short: { type: 'boolean' }, scenario: { type: 'string' } } });

if (values.scenario) {
  // A file that only the garbage collector closes, or a pile of listeners, shows as a warning.
  let warnings = 0;
  process.on('warning', () => warnings++);
  const checks = await withNodeRed(async (flow) => [
    ...(await SCENARIOS[values.scenario](flow, values.short)),
    { label: `errors${flow.errors.length > 0 ? ` (${flow.errors[0]})` : ''}`, value: flow.errors.length, most: 0 },
    { label: 'warnings from Node.js', value: warnings, most: 0 },
  ]);
  console.log(JSON.stringify(checks));
  process.exit(0);
}

console.log(hardware());
let failed = 0;
for (const scenario of Object.keys(SCENARIOS)) {
  const checks = inOwnProcess(import.meta.filename, '--scenario', scenario, ...(values.short ? ['--short'] : []));
  for (const { label, value, most, timed } of checks) {
    const judged = most !== undefined && !(timed && values.short);
    const bad = judged && !(value <= most);
    if (bad) failed++;
    const verdict = judged ? (bad ? 'FAIL' : 'ok') : '';
    console.log(
      `${verdict.padEnd(4)} ${scenario}: ${label}: ${Number(value.toFixed(1))}${judged ? ` (at most ${most})` : ''}`,
    );
  }
}
process.exitCode = failed > 0 ? 1 : 0;
