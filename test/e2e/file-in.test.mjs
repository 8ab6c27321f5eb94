import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { launchBrowser, openPage } from '../helpers/browser.mjs';
import { startNodeRed } from '../helpers/node-red.mjs';
import { edf, series } from '../helpers/recordings.mjs';

const FLOW = [
  { id: 'tab', type: 'tab', label: 'Test' },
  { id: 'file', type: 'bio-file-in', z: 'tab', x: 200, y: 80, wires: [] },
];
const SIGNALS = [
  { label: 'ECG', unit: 'mV', count: 200, digital: (i) => (i % 160 === 50 ? 900 : 0) },
  { label: '<img src=x>', count: 10, digital: (i) => i % 30 },
  { label: 'dead', count: 10, digital: () => 0, range: [0, 1, 0, 0] },
];

describe("bio-file-in's dialog", function () {
  this.timeout(300_000);
  let folder;

  before(() => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'biosignal-'));
    fs.writeFileSync(path.join(folder, 'night.edf'), edf(SIGNALS, { records: 90 }));
    fs.writeFileSync(path.join(folder, 'bare.txt'), series(500, (i) => `${i % 50}.5\n`).join(''));
  });
  after(() => fs.rmSync(folder, { recursive: true, force: true }));

  it('shows what is in the file, and saves the channels that are ticked', async () => {
    const [server, browser] = await Promise.all([
      startNodeRed(FLOW, { fileWorkingDirectory: folder }),
      launchBrowser(),
    ]);
    try {
      const page = await openPage(browser, server.url);
      await page.waitForFunction(() => globalThis.RED?.nodes.node('file'));
      await page.locator('#red-ui-loading-progress').waitFor({ state: 'hidden' });
      await page.evaluate(() => RED.editor.edit(RED.nodes.node('file')));
      const panel = page.locator('#biosignal-extension');

      await page.fill('#node-input-path', 'bare.txt');
      await panel.getByText('"bare.txt" states no sampling rate').waitFor();
      await page.fill('#node-input-fs', '50');
      await panel.getByText('text · 50 Hz · 10 s').waitFor();

      await page.fill('#node-input-path', 'night.edf');
      await panel.getByText('EDF · 200, 10 Hz · 1 min 30 s').waitFor();
      const boxes = panel.getByRole('checkbox');
      const ticks = () => boxes.evaluateAll((all) => all.map(({ checked, disabled }) => (disabled ? 'off' : checked)));
      assert.deepEqual(await ticks(), [true, true, 'off']);
      assert.equal(await panel.locator('img').count(), 0);
      // Each one-sample spike of the first five seconds reaches the top.
      assert.equal((await panel.locator('path').first().getAttribute('d')).match(/V1\.0/g).length, 6);

      await page.fill('#node-input-channel', '#2');
      await page.waitForFunction(() => !document.querySelector('.biosignal-file-channel input').checked);
      await boxes.first().check();
      assert.equal(await page.inputValue('#node-input-channel'), '');
      await panel.getByLabel('<img src=x>').uncheck();
      await page.click('#node-dialog-ok');
      await page.locator('.red-ui-tray').waitFor({ state: 'detached' });
      assert.equal(await page.evaluate(() => RED.nodes.node('file').channel), 'ECG');
      assert.deepEqual(page.problems, []);
    } finally {
      await Promise.all([browser.close(), server.stop()]);
    }
  });

  it('inspects files only for a user who may change flows', async () => {
    const fromNodeRed = createRequire(createRequire(import.meta.url).resolve('node-red'));
    const password = fromNodeRed('bcryptjs').hashSync('test', 4);
    const users = Object.entries({ reader: 'read', writer: '*' }).map(([username, permissions]) => ({
      username,
      password,
      permissions,
    }));
    const server = await startNodeRed(FLOW, { adminAuth: { type: 'credentials', users } });
    const post = (route, body, headers) =>
      fetch(`${server.url}/${route}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...headers },
        body: JSON.stringify(body),
      });
    const inspect = (headers) =>
      post('biosignal-editor/file-in/inspect', { path: path.join(folder, 'night.edf') }, headers);
    const inspectAs = async (username, scope) => {
      const login = await post('auth/token', {
        client_id: 'node-red-admin',
        grant_type: 'password',
        scope,
        username,
        password: 'test',
      });
      return inspect({ authorization: `Bearer ${(await login.json()).access_token}` });
    };
    try {
      assert.equal((await inspect()).status, 401);
      assert.equal((await inspectAs('reader', 'read')).status, 401);
      assert.equal((await (await inspectAs('writer', '*')).json()).duration, 90);
    } finally {
      await server.stop();
    }
  });
});
