// Writes docs/nodes.md from the nodes' help and settings. With --check, only says whether it is current.
import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { loadCatalog } from '#nodes/catalog';
import { helpWith, settingRows } from './build/help.mjs';

process.chdir(path.join(import.meta.dirname, '..'));
const FILE = 'docs/nodes.md';

function section(definition) {
  const cells = ({ key, label, values, fallback, help }) => [`\`${key}\``, label, values, fallback, help];
  const rows = [
    ['Setting', 'In the dialog', 'Values', 'Default', 'Meaning'],
    new Array(5).fill('---'),
    ...settingRows(definition).map(cells),
  ];
  const table = rows.map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`).join('\n');
  // The editor's property lists are not plain Markdown.
  const help = helpWith(definition, table).replace(/^(\s*): [_*]?(.+?)[_*]? \((.+?)\) *: */gm, '$1- `$2` ($3): ');
  return `## ${definition.type}\n\n${help}`;
}

const catalog = loadCatalog();
const index = [...new Set(catalog.map(({ group }) => group))].map((group) => {
  const links = catalog.filter((node) => node.group === group).map(({ type }) => `[${type}](#${type})`);
  return `- **${group}**: ${links.join(', ')}`;
});
const page = [
  '# Node reference',
  "`npm run docs` writes this page from each node's `help.md` and settings. Any setting may be left out. [Frames](frames.md) describes the messages that all nodes take.",
  index.join('\n'),
  ...catalog.map(section),
].join('\n\n');
const text = await format(page, { ...(await resolveConfig(FILE)), parser: 'markdown' });

if (!process.argv.includes('--check')) fs.writeFileSync(FILE, text);
else if (fs.readFileSync(FILE, 'utf8') !== text) {
  console.error(`${FILE} is out of date. Run "npm run docs".`);
  process.exit(1);
}
