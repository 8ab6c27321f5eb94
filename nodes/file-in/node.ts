import { defineNode } from '../shared/definition';
import { Player } from '../shared/player';
import { serveInspection } from './inspect';
import { fileSource } from './play';
import { schema } from './settings';

export default defineNode({
  type: 'bio-file-in',
  group: 'sources',
  input: 'start, command or file',
  outputs: ['recorded signal'],
  schema,
  label: ({ path }) => path.split(/[\\/]/).pop() || 'file-in',
  setup: serveInspection,
  start: (node, settings, RED) => new Player(node, schema, settings, fileSource(node, RED)),
});
