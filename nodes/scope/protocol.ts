// What the server and the page agree on. Packets travel as JSON, which turns NaN into null.
import type { ChannelInfo } from '../../lib/signal/frame';
import type { ScopeSettings } from './settings';

/** The page's address below `httpNodeRoot`. */
export const PAGE_PATH = 'biosignal';
export const FEED_PATH = 'events';
/** The server is never silent for longer, so the page can tell a dead connection from a quiet flow. */
export const HEARTBEAT_MS = 2000;

export const SCOPE_LIMITS = {
  streams: 64,
  readings: 64,
  averages: 8,
  /** Samples times channels in the history of one scope. */
  values: 2 ** 23,
  marksPerStream: 8192,
  trendLength: 120,
  beatsPerAverage: 32,
  beatLength: 512,
  averageLength: 2 ** 12,
  textLength: 80,
  viewers: 200,
} as const;

export interface ScopeInfo {
  id: string;
  name: string;
  tab: { id: string; name: string };
  settings: ScopeSettings;
}

/** Where something came from: its topic, and the node that sent it. */
export interface Origin {
  topic: string;
  source: string;
}

export interface StreamInfo extends Origin {
  /** Stays the same when the stream starts afresh under a new id. */
  key: string;
  fs: number;
  /** `rank` is the channel's place in the node's `channel` setting. */
  channels: (ChannelInfo & { rank: number })[];
}

export interface Mark {
  type: string;
  at: number;
  label?: string;
  channel?: string;
}

export interface Chunk {
  from: number;
  /** Doubles in base64, one channel after the other. */
  samples: string;
}

interface Progress {
  id: number;
  ended: boolean;
  silentMs: number;
}

export interface StreamUpdate extends Progress {
  /** Comes with a stream's first update. */
  info?: StreamInfo;
  start: number;
  end: number;
  chunks: Chunk[];
  marks: Mark[];
}

export interface ReadingInfo extends Origin {
  name: string;
  unit: string;
  /** How far down its sender stands in the editor; tiles follow that order. */
  place: number;
  /** In dB, where the meter knows it. */
  improvement?: number;
}

export interface ReadingUpdate extends Progress {
  info: ReadingInfo;
  /** The whole trend. As text, since a reading may be NaN or infinite. */
  values: string[];
}

export interface Average extends Origin {
  /** Seconds from the first point to the trigger, and from each point to the next. */
  offset: number;
  step: number;
  channels: (ChannelInfo & { data: (number | null)[] })[];
  /** The latest beats of the first channel, which may have fewer points. */
  beats: (number | null)[][];
  beatStep: number;
  count?: number;
  rejected?: number;
  noiseReduction?: number;
}

export interface ScopeUpdate {
  scope: string;
  /** The ids of all that the scope still holds; sent when they change. */
  held?: number[];
  streams: StreamUpdate[];
  readings: ReadingUpdate[];
  averages: { id: number; average: Average }[];
}

export interface Directory {
  scopes: ScopeInfo[];
  /** The ids of the scopes whose updates this viewer gets. */
  watched: string[];
}

export interface Packet {
  directory?: Directory;
  updates: ScopeUpdate[];
}

/** Keeps a stream's marks within its history and their limit. */
export function dropOldMarks(marks: Mark[], start: number): void {
  let count = Math.max(0, marks.length - SCOPE_LIMITS.marksPerStream);
  while (count < marks.length && marks[count].at < start) count++;
  if (count > 0) marks.splice(0, count);
}
