import type { Node, NodeAPI } from 'node-red';
import { shortText } from './contents';

const HOOK = 'preDeliver.biosignal-scope';
/** Nodes that only carry a wire on. */
const CONDUITS = new Set(['junction', 'link in', 'link out']);

/** The output that a message came from. */
export interface Wire {
  id: string;
  name: string;
  /** How far down its node stands in the editor. */
  place: number;
}

export const NO_WIRE: Wire = { id: '', name: '', place: 0 };

interface Delivery {
  msg: object;
  source: { node?: Node; port?: number };
  destination: { node?: Node };
}

const wires = new WeakMap<object, Wire>();
let watchers = 0;

const heights = new WeakMap<Node, number>();

/** A running node does not know its place; its configuration does. */
export function heightOf(RED: NodeAPI, node: Node): number {
  if (!heights.has(node)) {
    heights.set(node, 0);
    RED.nodes.eachNode((config) => {
      if (config.id === node.id) heights.set(node, Number((config as { y?: unknown }).y) || 0);
    });
  }
  return heights.get(node) ?? 0;
}

function note(RED: NodeAPI, { msg, source: { node, port = 0 }, destination }: Delivery): void {
  const target = destination.node?.type ?? '';
  if (!node || (target !== 'bio-scope' && !CONDUITS.has(target))) return;
  if (typeof msg !== 'object' || (CONDUITS.has(node.type) && wires.has(msg))) return;
  const name = shortText(node.name || node.type.replace(/^bio-/, ''));
  wires.set(msg, {
    id: `${node.id}:${port}`,
    name: port > 0 ? `${name}, port ${port + 1}` : name,
    place: heightOf(RED, node),
  });
}

/**
 * A raw and a cleaned stream often have the same topic and channels, and only their wires tell them apart. A message
 * does not say where it came from, but Node-RED's delivery hook does. Returns the function that stops watching.
 */
export function watchWires(RED: NodeAPI): () => void {
  if (watchers++ === 0) RED.hooks.add(HOOK, (event: unknown) => note(RED, event as Delivery));
  return () => {
    if (--watchers === 0) RED.hooks.remove(HOOK);
  };
}

export function wireOf(msg: object): Wire {
  return wires.get(msg) ?? NO_WIRE;
}
