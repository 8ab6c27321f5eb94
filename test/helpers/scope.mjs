// The scope page's code that needs no browser, compiled for Node.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

const folder = path.join(import.meta.dirname, '../../scope');
const files = ['format.ts', ...fs.readdirSync(path.join(folder, 'data')).map((file) => `data/${file}`)];
const { outputFiles } = await build({
  stdin: { contents: files.map((file) => `export * from './${file}';`).join('\n'), resolveDir: folder },
  bundle: true,
  format: 'esm',
  write: false,
});

export const page = await import(`data:text/javascript;base64,${Buffer.from(outputFiles[0].text).toString('base64')}`);

/** Takes the server's packets as the page does. `recordings` has one for each scope's id. */
export class Mirror {
  recordings = new Map();
  directory;
  bytes = 0;
  #text = '';

  write(text) {
    this.bytes += text.length;
    const events = (this.#text + text).split('\n\n');
    this.#text = events.pop();
    for (const event of events) {
      const { directory = this.directory, updates } = JSON.parse(event.slice('data: '.length));
      this.directory = directory;
      for (const update of updates) this.of(update.scope).apply(update, performance.now());
    }
  }

  of(scope) {
    if (!this.recordings.has(scope)) this.recordings.set(scope, new page.Recording());
    return this.recordings.get(scope);
  }

  streams(scope = 'scope') {
    return [...this.of(scope).streams.values()];
  }
}

export const heldSamples = ({ store }, channel = 0) => store.read(channel, store.start, store.end);
