import {
  type Average,
  type Chunk,
  type Mark,
  type ReadingInfo,
  type ScopeUpdate,
  type StreamInfo,
  type StreamUpdate,
  dropOldMarks,
} from '../../nodes/scope/protocol';
import { SampleStore } from '../../nodes/scope/sample-store';
import { Playhead } from './playhead';

export interface Stream {
  id: number;
  info: StreamInfo;
  store: SampleStore;
  marks: Mark[];
  ended: boolean;
  /** On the page's clock. */
  heardAt: number;
  playhead: Playhead;
}

export interface Reading {
  info: ReadingInfo;
  values: number[];
  ended: boolean;
  heardAt: number;
}

function decode(base64: string): Float64Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float64Array(bytes.buffer);
}

function writeChunks(store: SampleStore, chunks: Chunk[]): void {
  for (const { from, samples } of chunks) {
    const values = decode(samples);
    const length = values.length / store.channels;
    for (let c = 0; c < store.channels; c++) store.write(c, from, values.subarray(c * length, (c + 1) * length));
  }
}

/** The page's copy of one scope's history. */
export class Recording {
  streams = new Map<number, Stream>();
  readings = new Map<number, Reading>();
  averages = new Map<number, Average>();
  /** Counts updates. */
  version = 0;
  /** Set on a snapshot: the time at which it stands still. */
  frozenAt?: number;
  private readonly detached = new Set<number>();

  apply({ held, streams, readings, averages }: ScopeUpdate, now: number): void {
    this.version++;
    for (const entries of held ? [this.streams, this.readings, this.averages] : []) {
      for (const id of entries.keys()) if (!held?.includes(id)) entries.delete(id);
    }
    for (const update of streams) this.applyToStream(update, now);
    for (const { id, info, values, ended, silentMs } of readings) {
      this.readings.set(id, { info, values: values.map(Number), ended, heardAt: now - silentMs });
    }
    for (const { id, average } of averages) this.averages.set(id, average);
  }

  /** For a snapshot: takes the older samples that were still on their way when it was made. */
  fillIn({ streams }: ScopeUpdate): void {
    for (const { id, chunks, info } of streams) {
      const stream = this.streams.get(id);
      // After a new connection, the id may be another stream's.
      if (info) this.detached.add(id);
      if (!stream || this.detached.has(id)) continue;
      const older = chunks.filter(({ from }) => from < stream.store.end);
      writeChunks(stream.store, older);
      this.version += older.length;
    }
  }

  /** What a paused view looks at, for as long as it likes. */
  snapshot(now: number): Recording {
    const copy = new Recording();
    for (const [id, stream] of this.streams) {
      const playhead = stream.playhead.stoppedAt(now);
      copy.streams.set(id, { ...stream, store: stream.store.snapshot(), marks: [...stream.marks], playhead });
    }
    copy.readings = new Map(this.readings);
    copy.averages = new Map(this.averages);
    copy.frozenAt = now;
    return copy;
  }

  private applyToStream({ id, info, start, end, chunks, marks, ended, silentMs }: StreamUpdate, now: number): void {
    if (info) {
      const store = new SampleStore(info.channels.length);
      this.streams.set(id, { id, info, store, marks: [], ended, heardAt: now, playhead: new Playhead() });
    }
    const stream = this.streams.get(id);
    if (!stream) return;
    stream.store.hold(start, end);
    writeChunks(stream.store, chunks);
    stream.marks.push(...marks);
    dropOldMarks(stream.marks, start);
    stream.playhead.aim(end / stream.info.fs, now);
    stream.ended = ended;
    stream.heardAt = now - silentMs;
  }
}
