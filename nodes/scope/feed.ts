import type { Entry, History, StreamEntry } from './history';
import type { Chunk, ScopeUpdate, StreamUpdate } from './protocol';
import type { SampleStore } from './sample-store';

/** Stretches of a stream that a viewer may lack; beyond this, the oldest are lost to it. */
const MOST_OWED = 16;
const READING_INTERVAL_MS = 100;
const AVERAGE_INTERVAL_MS = 250;

interface Sent {
  version: number;
  at: number;
  end: number;
  marks: number;
  owed: { from: number; to: number }[];
}

function chunkOf(store: SampleStore, from: number, to: number): Chunk {
  const samples = new Float64Array((to - from) * store.channels);
  for (let c = 0; c < store.channels; c++) store.read(c, from, to, samples.subarray(c * (to - from)));
  return { from, samples: Buffer.from(samples.buffer).toString('base64') };
}

const progressOf = ({ id, ended, heardAt }: Entry) => ({
  id,
  ended,
  silentMs: Math.round(performance.now() - heardAt),
});

/** How far one viewer has got in one scope's history. The newest samples go first, and older ones as room allows. */
export class Feed {
  private readonly sent = new Map<number, Sent>();
  private held?: string;

  constructor(
    private readonly scope: string,
    readonly history: History,
  ) {}

  /** What is new to the viewer, with about `values` samples at most for each stream. */
  next(values: number): ScopeUpdate | undefined {
    const update: ScopeUpdate = { scope: this.scope, streams: [], readings: [], averages: [] };
    const ids = this.history.entries.map(({ id }) => id);
    if (ids.join() !== this.held) {
      this.held = ids.join();
      update.held = ids;
      for (const id of this.sent.keys()) if (!ids.includes(id)) this.sent.delete(id);
    }
    for (const stream of this.history.streams.values()) {
      const first = !this.sent.has(stream.id);
      if (stream.version === 0 || (!this.takeNews(stream) && this.sentOf(stream).owed.length === 0)) continue;
      update.streams.push({ ...this.streamUpdate(stream, values), info: first ? stream.info : undefined });
    }
    for (const reading of this.history.readings.values()) {
      if (!this.takeNews(reading, READING_INTERVAL_MS)) continue;
      update.readings.push({ ...progressOf(reading), info: reading.info, values: reading.values.map(String) });
    }
    for (const entry of this.history.averages.values()) {
      if (this.takeNews(entry, AVERAGE_INTERVAL_MS)) update.averages.push({ id: entry.id, average: entry.average });
    }
    const count = update.streams.length + update.readings.length + update.averages.length;
    return count > 0 || update.held ? update : undefined;
  }

  private sentOf({ id }: Entry): Sent {
    let sent = this.sent.get(id);
    if (!sent) this.sent.set(id, (sent = { version: 0, at: -Infinity, end: -Infinity, marks: 0, owed: [] }));
    return sent;
  }

  private takeNews(entry: Entry, intervalMs = 0): boolean {
    const sent = this.sentOf(entry);
    if (sent.version === entry.version || performance.now() - sent.at < intervalMs) return false;
    sent.version = entry.version;
    sent.at = performance.now();
    return true;
  }

  private streamUpdate(stream: StreamEntry, values: number): StreamUpdate {
    const { store, marks, markCount } = stream;
    const sent = this.sentOf(stream);
    if (store.end > sent.end) sent.owed.push({ from: sent.end, to: store.end });
    sent.end = store.end;
    sent.owed = sent.owed.filter(({ to }) => to > store.start).slice(-MOST_OWED);

    const chunks: Chunk[] = [];
    for (let room = Math.ceil(values / store.channels); room > 0 && sent.owed.length > 0;) {
      const newest = sent.owed[sent.owed.length - 1];
      const first = Math.max(newest.from, store.start);
      const from = Math.max(first, newest.to - room);
      chunks.push(chunkOf(store, from, newest.to));
      room -= newest.to - from;
      newest.to = from;
      if (from === first) sent.owed.pop();
    }
    const fresh = marks.slice(Math.max(0, marks.length - (markCount - sent.marks)));
    sent.marks = markCount;
    return { ...progressOf(stream), start: store.start, end: store.end, chunks, marks: fresh };
  }
}
