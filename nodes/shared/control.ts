import { isFrameLike } from '../../lib/signal/payload';
import type { Command } from '../../lib/signal/processor';
import type { Message } from './definition';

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
  const command = derived ?? (msg.command === undefined ? undefined : (msg as Command));
  const reset = msg.reset !== undefined && msg.reset !== false;
  const complete = msg.complete === false ? undefined : msg.complete;
  let hasSamples: boolean;
  if (derived && Object.values(derived).includes(msg.payload)) hasSamples = false;
  // An Inject node or a slider puts a number in a control message; that is no sample.
  else if (reset) hasSamples = typeof msg.payload === 'object' && msg.payload !== null;
  else if (command || msg.settings !== undefined) hasSamples = isFrameLike(msg.payload);
  else hasSamples = complete === undefined || (msg.payload !== undefined && msg.payload !== '');
  return { reset, complete, command, hasSamples };
}
