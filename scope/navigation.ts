import type { Directory, ScopeInfo } from '../nodes/scope/protocol';
import { element } from './dom';

export interface Tab {
  id: string;
  name: string;
  scopes: ScopeInfo[];
}

export function tabsOf(scopes: ScopeInfo[]): Tab[] {
  const tabs = new Map<string, Tab>();
  for (const scope of scopes) {
    if (!tabs.has(scope.tab.id)) tabs.set(scope.tab.id, { ...scope.tab, scopes: [] });
    tabs.get(scope.tab.id)?.scopes.push(scope);
  }
  return [...tabs.values()];
}

function link(className: string, text: string, choice: Record<string, string>, current: boolean): HTMLElement {
  const made = element('a', className, text);
  made.href = `#${new URLSearchParams(choice)}`;
  made.title = text;
  if (current) made.setAttribute('aria-current', 'true');
  return made;
}

/** Every scope under its flow tab, with those in view marked. */
export function navigationOf({ scopes, watched }: Directory, choice: URLSearchParams): HTMLElement[] {
  const all = choice.get('tab') === '*';
  const single = choice.has('scope');
  const tabs = tabsOf(scopes);
  const groups = tabs.map((tab) => {
    const open = !all && tab.scopes.some(({ id }) => watched.includes(id));
    const links = tab.scopes.map(({ id, name }) =>
      link('to-scope', name, { scope: id }, single && watched.includes(id)),
    );
    return element(
      'div',
      open ? 'flow open' : 'flow',
      link('to-tab', tab.name, { tab: tab.id }, open && !single),
      ...links,
    );
  });
  if (tabs.length > 1)
    groups.push(element('div', all ? 'flow open' : 'flow', link('to-tab', 'All flows', { tab: '*' }, all)));
  return groups;
}
