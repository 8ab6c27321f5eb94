// The rules of the Node-RED flow library's scorecard that can be checked offline.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { loadCatalog } from '#nodes/catalog';
import { ROOT } from '../../scripts/embedded-node-red.mjs';

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const manifest = JSON.parse(read('package.json'));

describe('the package', () => {
  it('states its licence, keyword and supported versions', () => {
    assert.match(read('LICENSE'), new RegExp(`^${manifest.license} `));
    assert.ok(manifest.keywords.includes('node-red'));
    assert.match(manifest['node-red'].version, /^>=\d/);
    assert.match(manifest.engines.node, /^>=\d/);
  });

  it('has at most six dependencies', () => {
    assert.ok(Object.keys(manifest.dependencies).length <= 6);
  });

  it('registers each node with a literal call in an inline script', () => {
    const html = Object.values(manifest['node-red'].nodes).map((file) => read(file.replace(/js$/, 'html')));
    const calls = html.join('').matchAll(/<script type="text\/javascript">\nRED\.nodes\.registerType\("(.+?)", \{/g);
    assert.deepEqual(
      [...calls].map(([, type]) => type),
      loadCatalog().map(({ type }) => type),
    );
  });
});
