// A node's help, for the editor and the reference: its help.md, with the settings added from its schema.
import fs from 'node:fs';

export const folderOf = ({ type }) => `nodes/${type.slice('bio-'.length)}`;

function allowedValues(spec) {
  if (spec.kind === 'number') return `${spec.min} to ${spec.max}${spec.unit ? ` ${spec.unit}` : ''}`;
  if (spec.kind === 'choice')
    return Object.keys(spec.options)
      .map((value) => `\`${value}\``)
      .join(', ');
  return { flag: 'true or false', text: 'text', channels: 'channels' }[spec.kind];
}

function defaultValue(spec) {
  if (spec.required) return 'required';
  return spec.default === undefined || spec.default === '' ? (spec.empty ?? 'none') : `\`${spec.default}\``;
}

/** The columns that describe each setting. */
export function settingRows({ schema }) {
  return Object.entries(schema).map(([key, spec]) => ({
    key,
    label: spec.label,
    values: allowedValues(spec),
    fallback: defaultValue(spec),
    help: spec.help + (spec.live ? ' Changes live.' : ''),
  }));
}

/** Puts `settings` before the help's details. */
export function helpWith(definition, settings) {
  const file = `${folderOf(definition)}/help.md`;
  const help = fs.readFileSync(file, 'utf8');
  if (!help.includes('### Details')) throw new Error(`${file} has no "### Details" section`);
  return help.replace('### Details', () => `### Settings\n\n${settings}\n\n### Details`);
}

export function editorHelp(definition) {
  const rows = settingRows(definition).map(
    ({ key, label, values, fallback, help }) =>
      `- **${label}** (\`${key}\`): ${help} _${values}; default: ${fallback}._`,
  );
  return helpWith(definition, `${rows.join('\n')}\n\n\`msg.settings\` changes settings while the flow runs.`);
}
