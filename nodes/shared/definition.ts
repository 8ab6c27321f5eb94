import type { Node, NodeAPI, NodeMessage } from 'node-red';
import type { Schema, SettingsOf } from '../../lib/signal/settings';
import type { NodeDescription } from './description';

export type Message = NodeMessage & Record<string, unknown>;
export type Send = (messages: (Message | null)[]) => void;
export type Done = (error?: Error) => void;

/** What a deployed node does. */
export interface Behaviour {
  /** Calls `done` once. It may throw instead. */
  receive(msg: Message, send: Send, done: Done): void;
  close?(): void | Promise<void>;
}

export interface NodeDefinition<S extends Schema = Schema> extends NodeDescription {
  schema: S;
  /** The label of a node without a name. Its source runs in the editor, so it may use nothing but its argument. */
  label(settings: SettingsOf<S>): string;
  start(node: Node, settings: SettingsOf<S>, RED: NodeAPI): Behaviour;
  /** Runs once, when Node-RED loads the package: the place for routes. */
  setup?(RED: NodeAPI): void;
}

export function defineNode<S extends Schema>(definition: NodeDefinition<S>): NodeDefinition<S> {
  return definition;
}

/** Sends `msg` on one port. */
export function sendOn(send: Send, port: number, msg: Message): void {
  send([...new Array<null>(port).fill(null), msg]);
}

export function asError(error: unknown): Error {
  return error instanceof Error ? error : new Error(String(error));
}
