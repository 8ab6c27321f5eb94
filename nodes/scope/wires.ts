import type { Node, NodeAPI } from 'node-red';
import { shortText } from './contents';

const HOOK_LABEL = 'biosignal-scope';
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

/** By message, and by the delivery that carries it on from a conduit. */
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

/** Before Node-RED clones the message for each further wire. */
function noteSending(deliveries: Delivery[]): void {
  if (!CONDUITS.has(deliveries[0]?.source.node?.type ?? '')) return;
  for (const delivery of deliveries) {
    const wire = wires.get(delivery.msg);
    if (wire) wires.set(delivery, wire);
  }
}

function noteDelivery(RED: NodeAPI, delivery: Delivery): void {
  const target = delivery.destination.node?.type ?? '';
  if (target !== 'bio-scope' && !CONDUITS.has(target)) return;
  const {
    msg,
    source: { node, port = 0 },
  } = delivery;
  if (!node || typeof msg !== 'object') return;
  const name = shortText(node.name || node.type.replace(/^bio-/, '')) + (port > 0 ? `, port ${port + 1}` : '');
  wires.set(msg, wires.get(delivery) ?? { id: `${node.id}:${port}`, name, place: heightOf(RED, node) });
}

/**
 * A raw and a cleaned stream often have the same topic and channels, and only their wires tell them apart. A message
 * does not say where it came from, but Node-RED's delivery hooks do. Returns the function that stops watching.
 */
export function watchWires(RED: NodeAPI): () => void {
  // node-red-node-test-helper has no hooks.
  const hooks = RED.hooks as NodeAPI['hooks'] | undefined;
  if (watchers++ === 0) {
    hooks?.add(`onSend.${HOOK_LABEL}`, (events: unknown) => noteSending(events as Delivery[]));
    hooks?.add(`preDeliver.${HOOK_LABEL}`, (event: unknown) => noteDelivery(RED, event as Delivery));
  }
  return () => {
    if (--watchers === 0) hooks?.remove(`*.${HOOK_LABEL}`);
  };
}

export function wireOf(msg: object): Wire {
  return wires.get(msg) ?? NO_WIRE;
}
