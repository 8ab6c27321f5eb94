// Runs the demo: npm start [-- RECORDING [NOISE]]
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { demoFlows } from './demo-flows.mjs';
import { ROOT, embedNodeRed } from './embedded-node-red.mjs';

function fail(message) {
  console.error(message);
  process.exit(1);
}

const port = Number(process.env.PORT || 1880);
if (!Number.isInteger(port) || port < 0 || port > 65535)
  fail(`PORT is "${process.env.PORT}". Give a number up to 65535.`);
if (process.argv.length > 4) fail('Too many arguments. Usage: npm start [-- RECORDING [NOISE]]');
if (!fs.existsSync(path.join(ROOT, 'dist'))) fail('The package is not built. Run "npm ci" first.');

// npm runs scripts in the package's folder, but paths were typed where the user stands.
const files = process.argv.slice(2).map((file) => path.resolve(process.env.INIT_CWD ?? '.', file));
const { openRecording } = await import('#lib/formats/open-recording');
for (const file of files)
  await openRecording(file, { quick: true }).catch((error) =>
    fail(`${error.message}\nFor a file that needs settings, run the demo without it and use a file-in node.`),
  );

// Each variant of the demo has a file of its own, so that edits made in the editor are never overwritten.
const userDir = process.env.BIOSIGNAL_USER_DIR ?? path.join(ROOT, '.node-red');
const flows = JSON.stringify(demoFlows(...files), null, 2);
const flowFile = path.resolve(userDir, `demo-${createHash('sha256').update(flows).digest('hex').slice(0, 8)}.json`);
fs.mkdirSync(userDir, { recursive: true });
if (!fs.existsSync(flowFile)) fs.writeFileSync(flowFile, flows);

const { RED, address } = await embedNodeRed({ userDir, flowFile, port }).catch((error) =>
  fail(error.code === 'EADDRINUSE' ? `Port ${port} is in use. Set PORT to another.` : error.message),
);
console.log(`Editor: ${address}/\nScope:  ${address}/biosignal`);
console.log(`Your edits are kept in ${path.relative(process.cwd(), flowFile)}; delete it to get the demo back.`);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => RED.stop().finally(() => process.exit(0)));
