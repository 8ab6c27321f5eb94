import type { Writable } from 'node:stream';
import { Feed } from './feed';
import type { History } from './history';
import { HEARTBEAT_MS, type Packet, type ScopeInfo } from './protocol';

/** Packets grow while the connection takes them, and shrink while it is full, so a slow line gets small fresh ones. */
const VALUES_PER_PACKET = { least: 2 ** 11, most: 2 ** 15, growth: 1.25 };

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
  private values = 2 * VALUES_PER_PACKET.least;

  constructor(
    private readonly connection: Pick<Writable, 'write' | 'writableNeedDrain'>,
    private readonly choice: Choice,
  ) {}

  /** `listings` is a new array whenever a scope has come, gone or changed its settings. */
  update(listings: readonly Listing[]): void {
    const packet: Packet = { updates: [] };
    if (this.connection.writableNeedDrain) {
      this.values = Math.max(VALUES_PER_PACKET.least, this.values / 2);
      // It must not keep the history of a scope that is gone.
      if (listings !== this.listings) [this.listings, this.feeds] = [undefined, []];
      return;
    }
    if (listings !== this.listings) {
      const watched = this.watch(listings);
      packet.directory = { scopes: listings.map(({ info }) => info), watched: watched.map(({ info }) => info.id) };
    }
    const streams = this.feeds.reduce((count, { history }) => count + history.streams.size, 0);
    packet.updates = this.feeds.flatMap((feed) => feed.next(this.values / streams) ?? []);
    if (!packet.directory && packet.updates.length === 0 && performance.now() - this.wroteAt < HEARTBEAT_MS) return;
    this.wroteAt = performance.now();
    this.values = Math.min(VALUES_PER_PACKET.most, this.values * VALUES_PER_PACKET.growth);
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
