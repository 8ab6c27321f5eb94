import { selectChannels } from '../../lib/signal/channels';
import { EDITOR_ROUTES } from '../shared/description';
import { type EditorNode, inputOf } from './api';

const FURTHEST_UPSTREAM = 8;

type Seen = { input: string[]; output: string[] };

const seenBy = (id: string): PromiseLike<Seen> => $.getJSON(`${EDITOR_ROUTES}/channels/${encodeURIComponent(id)}`);

/** The names last seen on the wires into `node`. It asks upstream first, since the wire may be newer than the deploy. */
async function namesOnWire(node: EditorNode): Promise<string[]> {
  let upstream = [node];
  for (let step = 0; step < FURTHEST_UPSTREAM && upstream.length > 0; step++) {
    upstream = [...new Set(upstream.flatMap(({ id }) => RED.nodes.getNodeLinks(id, 1).map(({ source }) => source)))];
    const names = (await Promise.all(upstream.map(({ id }) => seenBy(id)))).flatMap(({ output }) => output);
    if (names.length > 0) return [...new Set(names)];
    // Another package's node may have changed the channels, so what arrived beats what was sent further up.
    const arrived = step === 0 ? (await seenBy(node.id)).input : [];
    if (arrived.length > 0) return arrived;
  }
  return [];
}

/** Puts a button for each name under a channel field; a click adds the name or takes it out. */
export function showChannelHints(key: string, names: string[]): void {
  const input = inputOf(key);
  const row = $(`#biosignal-hints-${key}`).empty();
  const channels = names.map((name) => ({ name }));
  const chosen = (): string[] => {
    const selection = String(input.val()).trim();
    try {
      return selection ? selectChannels(channels, selection).map((c) => names[c]) : [];
    } catch {
      // It names a channel that is not on the wire, so a click replaces it.
      return [];
    }
  };
  const mark = (): void => {
    row.children().each((k, button) => void $(button).toggleClass('selected', chosen().includes(names[k])));
  };
  for (const name of names) {
    $('<button type="button" class="red-ui-button red-ui-button-small toggle">')
      .text(name)
      .on('click', () => {
        const others = chosen().filter((other) => other !== name);
        input.val((chosen().includes(name) ? others : [...others, name]).join(', ')).trigger('change');
      })
      .appendTo(row);
  }
  input.off('.hints').on('change.hints input.hints', mark);
  mark();
}

export async function suggestChannels(node: EditorNode, keys: string[]): Promise<void> {
  const names = keys.length > 0 ? await namesOnWire(node).catch(() => []) : [];
  if (names.length > 0) for (const key of keys) showChannelHints(key, names);
}
