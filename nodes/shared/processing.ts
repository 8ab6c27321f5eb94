import type { Processor } from '../../lib/signal/processor';
import { type Schema, rateField } from '../../lib/signal/settings';
import type { NodeDefinition } from './definition';
import { StreamNode, type StreamNodeOptions } from './stream-node';

type Presentation<S extends Schema> = Pick<
  NodeDefinition<S>,
  'type' | 'group' | 'input' | 'outputs' | 'label' | 'setup'
>;

export interface ProcessingNode<S extends Schema> extends NodeDefinition<S> {
  processor: Processor<S>;
}

/** Defines a node that runs a processor on each stream it gets. */
export function processingNode<S extends Schema>(
  processor: Processor<S>,
  presentation: Presentation<S>,
  options?: StreamNodeOptions,
): ProcessingNode<S> {
  const schema: S = { ...processor.schema, fs: rateField };
  return {
    ...presentation,
    schema,
    processor,
    start: (node, settings) => new StreamNode(node, { ...processor, schema }, settings, options),
  };
}
