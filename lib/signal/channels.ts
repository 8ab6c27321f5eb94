import { InputError, quote } from './errors';
import type { ChannelInfo } from './frame';

/** Positions of the channels that `selection` names. `fallback` stands in for an empty selection. */
export function selectChannels(channels: ChannelInfo[], selection: string, fallback = '#1'): number[] {
  const wanted = selection.trim() || fallback;
  const names = channels.map(({ name }) => name);
  // A name may itself hold a comma, or look like a position.
  if (names.includes(wanted)) return [names.indexOf(wanted)];
  if (wanted === '*') return names.map((_, c) => c);
  const parts = wanted.split(',').map((part) => part.trim());
  const positions: number[] = [];
  for (let first = 0; first < parts.length;) {
    const [position, used] = longestName(names, parts.slice(first)) ?? [byPosition(names, parts[first]), 1];
    if (!positions.includes(position)) positions.push(position);
    first += used;
  }
  return positions;
}

function longestName(names: string[], parts: string[]): [position: number, parts: number] | undefined {
  const spelled = names.map((name) => name.trim().replace(/\s*,\s*/g, ','));
  for (let used = parts.length; used > 0; used--) {
    const position = spelled.indexOf(parts.slice(0, used).join(','));
    if (position >= 0) return [position, used];
  }
  return undefined;
}

function byPosition(names: string[], part: string): number {
  const position = /^#\d+$/.test(part) ? Number(part.slice(1)) - 1 : -1;
  if (position >= 0 && position < names.length) return position;
  throw new InputError(
    `There is no channel ${quote(part)}`,
    `Choose from ${names.map(quote).join(', ')}, or give a position from #1 to #${names.length}`,
  );
}

/** Makes repeated names distinct by numbering the later ones. */
export function distinctNames(names: string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let distinct = name;
    for (let count = 2; taken.has(distinct); count++) distinct = `${name} ${count}`;
    taken.add(distinct);
    return distinct;
  });
}
