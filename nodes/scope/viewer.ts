import type { Writable } from 'node:stream';
import { Feed } from './feed';
import type { History } from './history';
import { HEARTBEAT_MS, type Packet, type ScopeInfo } from './protocol';

const VALUES_PER_PACKET = 2 ** 15;

export interface Listing {
  info: ScopeInfo;
  history: History;
}

/** Ids or names of what to show; `*` is every tab. Without any, it is the first tab. */
export interface Choice {
  tabs: string[];
  scopes: string[];
}

function isChosen({ id, name, tab }: ScopeInfo, { tabs, scopes }: Choice): boolean {
  // Inside a subflow, a node's id is that of the instance, a dash, and the id that the editor knows.
  const isScope = (wanted: string): boolean => wanted === id || wanted === name || id.endsWith(`-${wanted}`);
  return scopes.some(isScope) || tabs.some((wanted) => ['*', tab.id, tab.name].includes(wanted));
}

/** One open page. Nothing is written while its connection is full, so a slow one holds one packet at most. */
export class Viewer {
  private listings?: readonly Listing[];
  private feeds: Feed[] = [];
  private wroteAt = 0;

  constructor(
    private readonly connection: Pick<Writable, 'write' | 'writableNeedDrain'>,
    private readonly choice: Choice,
  ) {}

  /** `listings` is a new array whenever a scope has come, gone or changed its settings. */
  update(listings: readonly Listing[]): void {
    const packet: Packet = { updates: [] };
    if (this.connection.writableNeedDrain) {
      // It must not keep the history of a scope that is gone.
      if (listings !== this.listings) [this.listings, this.feeds] = [undefined, []];
      return;
    }
    if (listings !== this.listings) {
      const watched = this.watch(listings);
      packet.directory = { scopes: listings.map(({ info }) => info), watched: watched.map(({ info }) => info.id) };
    }
    const streams = this.feeds.reduce((count, { history }) => count + history.streams.size, 0);
    packet.updates = this.feeds.flatMap((feed) => feed.next(VALUES_PER_PACKET / streams) ?? []);
    if (!packet.directory && packet.updates.length === 0 && performance.now() - this.wroteAt < HEARTBEAT_MS) return;
    this.wroteAt = performance.now();
    this.connection.write(`data: ${JSON.stringify(packet)}\n\n`);
  }

  private watch(listings: readonly Listing[]): Listing[] {
    const open = this.choice.tabs.length + this.choice.scopes.length === 0;
    const watched = listings.filter(({ info }) =>
      open ? info.tab.id === listings[0].info.tab.id : isChosen(info, this.choice),
    );
    this.listings = listings;
    this.feeds = watched.map(
      ({ info, history }) => this.feeds.find((feed) => feed.history === history) ?? new Feed(info.id, history),
    );
    return watched;
  }
}
