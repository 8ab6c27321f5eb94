// Runs the demo: npm start [-- RECORDING [NOISE]]
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { createRequire } from 'node:module';
import path from 'node:path';
import { demoFlows } from './demo-flows.mjs';

const require = createRequire(import.meta.url);
const root = path.join(import.meta.dirname, '..');
const HOST = '127.0.0.1';

function fail(message) {
  console.error(message);
  process.exit(1);
}

const port = Number(process.env.PORT || 1880);
if (!Number.isInteger(port) || port < 0 || port > 65535)
  fail(`PORT is "${process.env.PORT}". Give a number up to 65535.`);
if (process.argv.length > 4) fail('Too many arguments. Usage: npm start [-- RECORDING [NOISE]]');
if (!fs.existsSync(path.join(root, 'dist'))) fail('The package is not built. Run "npm ci" first.');

// npm runs scripts in the package's folder, but paths were typed where the user stands.
const files = process.argv.slice(2).map((file) => path.resolve(process.env.INIT_CWD ?? '.', file));
const { openRecording } = require('#lib/formats/open-recording');
for (const file of files) await openRecording(file, { quick: true }).catch((error) => fail(error.message));

const userDir = process.env.BIOSIGNAL_USER_DIR ?? path.join(root, '.node-red');
const link = path.join(userDir, 'node_modules', require('../package.json').name);
fs.mkdirSync(path.dirname(link), { recursive: true });
fs.rmSync(link, { force: true });
fs.symlinkSync(root, link, 'junction');

// Each variant of the demo has a file of its own, so that edits made in the editor are never overwritten.
const flows = JSON.stringify(demoFlows(...files), null, 2);
const flowFile = path.join(userDir, `demo-${createHash('sha256').update(flows).digest('hex').slice(0, 8)}.json`);
if (!fs.existsSync(flowFile)) fs.writeFileSync(flowFile, flows);

const RED = require('node-red');
const app = createRequire(require.resolve('node-red'))('express')();
const server = http.createServer(app);
await once(server.listen(port, HOST), 'listening').catch((error) =>
  fail(error.code === 'EADDRINUSE' ? `Port ${port} is in use. Set PORT to another.` : error.message),
);
RED.init(server, {
  userDir,
  flowFile,
  uiHost: HOST,
  httpAdminRoot: '/',
  httpNodeRoot: '/',
  credentialSecret: false,
  telemetry: { enabled: false },
  editorTheme: { tours: false },
  logging: { console: { level: 'warn' } },
});
app.use(RED.httpAdmin, RED.httpNode);
const started = once(RED.events, 'flows:started');
await RED.start();
await started;

const address = `http://${HOST}:${server.address().port}`;
console.log(`Editor: ${address}/\nScope:  ${address}/biosignal`);
console.log(`Your edits are kept in ${path.relative(process.cwd(), flowFile)}; delete it to get the demo back.`);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => RED.stop().finally(() => process.exit(0)));
