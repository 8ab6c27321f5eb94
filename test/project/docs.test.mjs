import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { ROOT, linkPackage } from '../../scripts/embedded-node-red.mjs';

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const pages = [
  'README.md',
  ...fs
    .readdirSync(path.join(ROOT, 'docs'), { recursive: true })
    .filter((file) => file.endsWith('.md'))
    .map((file) => path.join('docs', file)),
];
const node = (cwd, ...args) => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });

describe('the manual', () => {
  it('links only to files that exist', () => {
    for (const page of pages) {
      for (const [, target] of read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
        assert.ok(fs.existsSync(path.join(ROOT, path.dirname(page), decodeURI(target))), `${page} links to ${target}`);
      }
    }
  });

  it('has a node reference that is up to date', () => {
    assert.equal(node(ROOT, 'scripts/reference.mjs', '--check'), '');
  });

  it('has library examples that run, and that pass a strict type check', () => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'biosignal-'));
    linkPackage(folder);
    const examples = [...read('docs/library.md').matchAll(/```js\n([^]*?)```/g)].map(([, code], k) => {
      for (const extension of ['mjs', 'mts']) fs.writeFileSync(path.join(folder, `${k}.${extension}`), code);
      return k;
    });
    const printed = examples.map((k) => node(folder, `${k}.mjs`)).join('');
    const compiler = path.join(ROOT, 'node_modules/typescript/bin/tsc');
    node(folder, compiler, '--strict', '--noEmit', '--module', 'node20', ...examples.map((k) => `${k}.mts`));
    fs.rmSync(folder, { recursive: true });
    assert.match(printed, /^[12]\d\.\d dB\n(69|70|71) beats\n3 samples\n$/);
  });
});
