import type { Schema } from '../../lib/signal/settings';

/** Palette groups, in the order of a pipeline. */
export const GROUPS = {
  sources: { category: 'bio sources', color: '#a8d5ba' },
  prepare: { category: 'bio prepare', color: '#d5d0a3' },
  detect: { category: 'bio detect', color: '#f3c18f' },
  clean: { category: 'bio clean', color: '#a6c8e8' },
  measure: { category: 'bio measure', color: '#cdb9e3' },
  outputs: { category: 'bio outputs', color: '#eeb0b0' },
} as const;

/** The part of a node's definition that the editor and the reference are made from. */
export interface NodeDescription {
  /** `bio-` and the name of the node's folder; its icon is `icons/<type>.svg`. */
  type: string;
  group: keyof typeof GROUPS;
  /** Labels of the ports. */
  input: string;
  outputs: string[];
  schema: Schema;
  /** It has a button in the workspace, which its `editor.ts` handles. */
  button?: boolean;
}

/** Admin routes live below this path, beside the editor. */
export const EDITOR_ROUTES = 'biosignal-editor';
