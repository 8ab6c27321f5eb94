// Outside programs and the shipped example flows, for tests of whole set-ups.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT, startNodeRed } from './node-red.mjs';
import { until } from './nodes.mjs';

export const SIMULATOR = path.join(ROOT, 'examples/hardware/board-simulator.mjs');

/** An example flow. `changes` has new properties for nodes, by their id without that of the tab. */
export function exampleFlow(name, changes = {}) {
  const flow = JSON.parse(fs.readFileSync(path.join(ROOT, 'examples', `${name}.json`), 'utf8'));
  for (const [key, change] of Object.entries(changes)) {
    Object.assign(
      flow.find(({ id }) => id === `${flow[0].id}-${key}`),
      change,
    );
  }
  return flow;
}

/** Makes a node of a flow print its messages, for `tapped` to find in the log. */
export const TAP = {
  type: 'function',
  func: 'console.log(`TAP ${JSON.stringify(msg)} END`);',
  outputs: 0,
  wires: [],
};

export const tapped = (red) => [...red.log().matchAll(/^TAP (.*) END$/gm)].map(([, json]) => JSON.parse(json));

/** Presses the button of an Inject node. */
export async function press(red, id) {
  const response = await fetch(`${red.url}/inject/${id}`, { method: 'POST' });
  if (!response.ok) throw new Error(`There is no button ${id}`);
}

/** Call inside `describe`. What a test starts through the result is stopped after it. */
export function programsForEach() {
  const running = [];
  afterEach(async () => {
    for (const program of running.splice(0).reverse()) await program.stop();
  });
  return {
    async nodeRed(...args) {
      running.push(await startNodeRed(...args));
      return running.at(-1);
    },
    /** Resolves once the program's output matches `ready`. */
    async start(command, args, ready = /^/) {
      // Debian puts servers where a user's PATH does not look.
      const child = spawn(command, args, { env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` } });
      let log = '';
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
      await once(child, 'spawn').catch(() => Promise.reject(new Error(`This test needs ${command}. Install it.`)));
      const exited = once(child, 'close');
      const program = { child, exited, log: () => log, stop: () => (child.kill(), exited) };
      running.push(program);
      await until(() => ready.test(log) || child.exitCode !== null, `${command} to start`);
      if (!ready.test(log)) throw new Error(`${command} did not start:\n${log}`);
      return program;
    },
  };
}
