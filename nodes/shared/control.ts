import { isDeepStrictEqual } from 'node:util';
import type { Command } from '../../lib/signal/processor';
import type { Message } from './definition';

const INJECTED_WITHIN_MS = 60_000;

export interface Control {
  reset: boolean;
  /** The value of `msg.complete`, to pass on; undefined unless the stream ends. */
  complete: unknown;
  command?: Command;
  /** Whether the payload is to be read as samples. */
  hasSamples: boolean;
}

/** What a message asks of a node. `derived` is a command that the node read from it; a payload in it is not samples. */
export function readControl(msg: Message, derived?: Command): Control {
  const { payload, settings } = msg;
  const command = derived ?? (msg.command === undefined ? undefined : (msg as Command));
  const reset = msg.reset !== undefined && msg.reset !== false;
  const complete = msg.complete === false ? undefined : msg.complete;
  let hasSamples = true;
  if (derived && Object.values(derived).includes(payload)) hasSamples = false;
  else if (reset || command || settings !== undefined) {
    // An Inject node, a slider or a form leaves its own value in a control message.
    hasSamples = typeof payload === 'object' && payload !== null && !isDeepStrictEqual(payload, settings);
  } else if (complete !== undefined) hasSamples = payload !== undefined && payload !== '' && !isTimestamp(payload);
  return { reset, complete, command, hasSamples };
}

/** What an Inject node sends unless told otherwise. */
function isTimestamp(payload: unknown): boolean {
  return typeof payload === 'number' && Math.abs(payload - Date.now()) < INJECTED_WITHIN_MS;
}
