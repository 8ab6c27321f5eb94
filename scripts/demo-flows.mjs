import fs from 'node:fs';
import path from 'node:path';

const FOLDER = path.join(import.meta.dirname, '../examples/demo');

/** The demo's tabs. The first one plays `recording` and adds `noise`, where they are given. */
export function demoFlows(recording, noise) {
  const nodes = fs
    .readdirSync(FOLDER)
    .sort()
    .flatMap((file) => JSON.parse(fs.readFileSync(path.join(FOLDER, file), 'utf8')));
  return nodes.map((node) => {
    const { id, z, x, y, wires } = node;
    if (recording && id === 'ecg-source') {
      return { id, z, x, y, wires, type: 'bio-file-in', path: recording, channel: '#1', loop: true, autostart: true };
    }
    return noise && id === 'ecg-noise' ? { ...node, kind: 'recorded', path: noise } : node;
  });
}
