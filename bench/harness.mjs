// What the benchmarks and the soak share: a Node-RED to run flows in, and gauges for stalls and memory.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { embedNodeRed } from '../scripts/embedded-node-red.mjs';

export const tick = () => new Promise(setImmediate);

export function hardware() {
  const [{ model }] = os.cpus();
  return `${model.trim()}, ${os.availableParallelism()} cores, ${os.type()}, Node ${process.versions.node}`;
}

/** Runs `script` with `args` in a process of its own, so that its memory and JIT state are its own; returns its JSON. */
export function inOwnProcess(script, ...args) {
  const output = execFileSync(process.execPath, ['--expose-gc', script, ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return JSON.parse(output.toString().trim().split('\n').at(-1));
}

/** Calls `work` with a running Node-RED. `heard` maps a node's id to a listener for what it sends on its first port. */
export async function withNodeRed(work) {
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'biosignal-'));
  const embedded = await embedNodeRed({ userDir });
  const heard = new Map();
  const errors = [];
  embedded.RED.hooks.add('onSend', (events) => {
    for (const { source, msg } of events) if (source.port === 0) heard.get(source.id)?.(msg);
  });
  heard.set('catch', (msg) => errors.push(msg.error.message));
  const deploy = (nodes) => {
    const frame = [
      { id: 'catch', type: 'catch', wires: [['end']] },
      { id: 'end', type: 'debug', active: false },
    ];
    return embedded.deploy([
      { id: 'tab', type: 'tab' },
      ...[...nodes, ...frame].map((node) => ({ wires: [], ...node, z: 'tab', x: 0, y: 0 })),
    ]);
  };
  try {
    return await work({ ...embedded, userDir, deploy, heard, errors, node: (id) => embedded.RED.nodes.getNode(id) });
  } finally {
    await embedded.RED.stop();
    embedded.server.closeAllConnections();
    embedded.server.close();
    fs.rmSync(userDir, { recursive: true, force: true });
  }
}

/** Wires the nodes one after the other, and the last to the flow's end. */
export const chain = (nodes) => nodes.map((node, k) => ({ ...node, wires: [[nodes[k + 1]?.id ?? 'end']] }));

/** Returns a function that stops watching, and gives the longest stall of the event loop in ms. */
export function watchStalls() {
  const histogram = monitorEventLoopDelay({ resolution: 1 });
  histogram.enable();
  return () => {
    histogram.disable();
    return histogram.max / 1e6;
  };
}

/** Megabytes that are still in use after a full collection. */
export function liveMegabytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

export const peakMegabytes = () => process.resourceUsage().maxRSS / 1e3;

export function markdownTable(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
