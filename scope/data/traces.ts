import { distinctNames } from '../../lib/signal/channels';
import type { Mark, Origin } from '../../nodes/scope/protocol';
import type { Span } from './clocks';
import type { Stream } from './recording';

const COMPARED_SAMPLES = 512;

/** One channel of one stream, as the page shows it. */
export interface Trace {
  key: string;
  label: string;
  name: string;
  unit: string;
  /** Its place in the palette. */
  colour: number;
  stream: Stream;
  channel: number;
  /** Its own stream, and those that carry the same samples. */
  carriers: Stream[];
}

/** Where names repeat, adds what tells them apart: the topic, or else the node that sent them. */
export function labelsOf(items: (Origin & { name: string })[]): string[] {
  const labels = items.map(({ name, topic, source }) => {
    const namesakes = items.filter((other) => other.name === name);
    const sameTopic = namesakes.filter((other) => other.topic === topic);
    const parts = [name, sameTopic.length < namesakes.length && topic, sameTopic.length > 1 && source];
    return parts.filter(Boolean).join(' · ');
  });
  return distinctNames(labels);
}

/** Lists a scope's traces. A channel that arrives unchanged over several wires, as `clean` does, is listed once. */
export class TraceList {
  private readonly different = new Set<string>();
  private streamIds = '';

  of(streams: Stream[]): Trace[] {
    const ids = streams.map(({ id }) => id).join();
    if (ids !== this.streamIds) this.different.clear();
    this.streamIds = ids;
    const traces: Trace[] = [];
    for (const stream of streams.toSorted((a, b) => Number(a.info.key) - Number(b.info.key))) {
      stream.info.channels.forEach(({ name, unit = '' }, channel) => {
        const key = `${stream.info.key}/${channel}`;
        const trace: Trace = { key, label: name, name, unit, colour: 0, stream, channel, carriers: [stream] };
        const twin = traces.find((other) => this.areTwins(other, trace));
        if (twin) twin.carriers.push(stream);
        else traces.push(trace);
      });
    }
    const rank = ({ stream, channel }: Trace): number => stream.info.channels[channel].rank;
    traces.sort((a, b) => rank(a) - rank(b));
    const labels = labelsOf(traces.map(({ name, stream }) => ({ ...stream.info, name })));
    return traces.map((trace, k) => ({ ...trace, label: labels[k], colour: k }));
  }

  private areTwins(a: Trace, b: Trace): boolean {
    const [first, second] = [a.stream, b.stream];
    if (first === second || a.name !== b.name || a.unit !== b.unit) return false;
    if (first.info.topic !== second.info.topic || first.info.fs !== second.info.fs) return false;
    const pair = `${a.key} ${b.key}`;
    const to = Math.min(first.store.end, second.store.end);
    const from = Math.max(first.store.start, second.store.start, to - COMPARED_SAMPLES);
    // One that has stopped cannot stand in for one that goes on.
    if (from >= to || this.different.has(pair) || (first.ended && second.store.end > to)) return false;
    const [x, y] = [first.store.read(a.channel, from, to), second.store.read(b.channel, from, to)];
    if (x.some((value, i) => Math.abs(value - y[i]) > 0)) this.different.add(pair);
    return !this.different.has(pair);
  }
}

/** The indices of the samples that a stream holds within `span`. */
export function indicesIn({ store, info }: Stream, span: Span): Span {
  const from = Math.max(store.start, Math.ceil(span.from * info.fs - 1e-6));
  return { from, to: Math.max(from, Math.min(store.end, Math.floor(span.to * info.fs + 1e-6) + 1)) };
}

export function samplesIn({ stream, channel }: Trace, span: Span): Float64Array {
  const { from, to } = indicesIn(stream, span);
  return stream.store.read(channel, from, to);
}

/** The sample nearest to a time. */
export function valueAt({ stream, channel }: Trace, seconds: number): number {
  const index = Math.round(seconds * stream.info.fs);
  return stream.store.read(channel, index, index + 1)[0];
}

/** A trace's marks within `span`. One that names no channel in view goes on the first of its stream that is. */
export function marksOn(trace: Trace, shown: Trace[], { from, to }: Span): Mark[] {
  return trace.carriers.flatMap((stream) => {
    const siblings = shown.filter(({ carriers }) => carriers.includes(stream));
    const { fs } = stream.info;
    const bearer = ({ channel }: Mark): Trace => siblings.find(({ name }) => name === channel) ?? siblings[0];
    return stream.marks.filter((mark) => mark.at >= from * fs && mark.at <= to * fs && bearer(mark) === trace);
  });
}
