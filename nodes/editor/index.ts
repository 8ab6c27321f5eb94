import { messageOf } from '../../lib/signal/errors';
import { type Field, readField } from '../../lib/signal/settings';
import { type Described, type EditorNode, extensions, inputOf } from './api';
import { suggestChannels } from './channel-hints';

const described = new Map<string, Described>();

function fieldsOf(type: string): [string, Field][] {
  return Object.entries(described.get(type)?.schema ?? {});
}

/** The value that the runtime would use; the default where the stored one is refused. */
function valueOf(key: string, spec: Field, raw: unknown): Field['default'] {
  try {
    return readField(key, spec, raw);
  } catch {
    return spec.default;
  }
}

function problemWith(type: string, key: string, raw: unknown): string | undefined {
  try {
    const spec = described.get(type)?.schema[key];
    if (spec) readField(key, spec, raw);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function showFieldsThatApply(fields: [string, Field][]): void {
  const current = (key: string): string | boolean =>
    inputOf(key).is(':checkbox') ? inputOf(key).is(':checked') : String(inputOf(key).val());
  for (const [key, { when = {} }] of fields) {
    const applies = Object.entries(when).every(([other, values]) => values.includes(current(other)));
    // A refused value stays in view, or the node would be invalid for no visible reason.
    $(`#biosignal-row-${key}`).toggle(applies || (inputOf(key).hasClass('input-error') && current(key) !== ''));
  }
}

function prepare(node: EditorNode): void {
  const fields = fieldsOf(node.type);
  for (const [key, spec] of fields) {
    // A flow may leave a setting out; show what the runtime makes of that.
    if (spec.kind === 'flag') inputOf(key).prop('checked', valueOf(key, spec, node[key]));
    else if (node[key] === undefined || node[key] === '') inputOf(key).val(String(spec.default ?? ''));
    inputOf(key).on('change input', () => {
      const problem = spec.kind === 'flag' ? undefined : problemWith(node.type, key, inputOf(key).val());
      $(`#biosignal-problem-${key}`).text(problem?.replace(/^.*?(?:empty|is .*?)\. /, '') ?? '');
      showFieldsThatApply(fields);
    });
  }
  showFieldsThatApply(fields);
  const inUse = ([key, spec]: [string, Field]): boolean =>
    problemWith(node.type, key, node[key]) !== undefined || valueOf(key, spec, node[key]) !== spec.default;
  $('#biosignal-advanced').prop('open', fields.filter(([, spec]) => spec.advanced).some(inUse));
  const channelKeys = fields.filter(([, spec]) => spec.kind === 'channels').map(([key]) => key);
  if (described.get(node.type)?.group !== 'sources') void suggestChannels(node, channelKeys);
  extensions.get(node.type)?.prepare?.(node, $('#biosignal-extension'));
}

function label(node: EditorNode): string {
  const settings = fieldsOf(node.type).map(([key, spec]) => [key, valueOf(key, spec, node[key])]);
  return node.name || (described.get(node.type)?.label(Object.fromEntries(settings)) ?? node.type);
}

// The generated `registerType` calls reach the shared code through this global.
Object.assign(window, {
  biosignal: {
    describe: (description: Described): void => void described.set(description.type, description),
    validate: (type: string, key: string, raw: unknown): string | true => problemWith(type, key, raw) ?? true,
    click: (node: EditorNode): void => extensions.get(node.type)?.click?.(node),
    label,
    prepare,
  },
});
