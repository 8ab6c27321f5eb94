import type { NodeDescription } from '../shared/description';

/** A node as the editor holds it: its settings, by name, beside these. */
export interface EditorNode extends Record<string, unknown> {
  id: string;
  type: string;
  name?: string;
}

/** What a node's own `editor.ts` adds to the generated dialog. */
export interface Extension {
  /** `area` is an empty element below the basic fields. */
  prepare?(node: EditorNode, area: JQuery): void;
  /** The node's button, if its description asks for one. */
  click?(node: EditorNode): void;
}

export interface Described extends NodeDescription {
  label(settings: Record<string, unknown>): string;
}

/** The part of the editor's API that this package uses. */
interface EditorApi {
  nodes: { getNodeLinks(id: string, portType: 0 | 1): { source: EditorNode }[] };
  settings: { httpNodeRoot?: string };
}

declare global {
  const RED: EditorApi;
}

export const extensions = new Map<string, Extension>();

export function inputOf(key: string): JQuery<HTMLInputElement> {
  return $<HTMLInputElement>(`#node-input-${key}`);
}
