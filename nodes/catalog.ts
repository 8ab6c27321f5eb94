import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import type { NodeDefinition } from './shared/definition';
import { GROUPS } from './shared/description';

/** The node that a folder beside this file defines. */
export function loadDefinition(folder: string): NodeDefinition {
  return (require(path.join(__dirname, folder, 'node.js')) as { default: NodeDefinition }).default;
}

/** Every node of the package, in palette order. */
export function loadCatalog(): NodeDefinition[] {
  const rank = ({ group }: NodeDefinition): number => Object.keys(GROUPS).indexOf(group);
  return readdirSync(__dirname)
    .filter((folder) => existsSync(path.join(__dirname, folder, 'node.js')))
    .sort()
    .map(loadDefinition)
    .sort((a, b) => rank(a) - rank(b));
}
