import { distinctNames } from '../../lib/signal/channels';
import type { Mark, Origin } from '../../nodes/scope/protocol';
import type { Span } from './clocks';
import type { Stream } from './recording';

const COMPARED_SAMPLES = 512;
const MOST_VERDICTS = 2 ** 16;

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
  /** For pairs of traces, whether they were last found to be the same. */
  private readonly verdicts = new Map<string, { same: boolean; runs: string }>();

  of(streams: Stream[]): Trace[] {
    if (this.verdicts.size > MOST_VERDICTS) this.verdicts.clear();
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
    if (first.ended && second.store.end > to) return false;
    const runs = `${first.id} ${second.id}`;
    const last = this.verdicts.get(pair);
    // While a delayed stream has yet to follow a restart, the last verdict stands.
    if (from >= to || (last && second.ended && !first.ended)) return last?.same ?? false;
    if (last?.runs === runs && !last.same) return false;
    const [x, y] = [first.store.read(a.channel, from, to), second.store.read(b.channel, from, to)];
    const same = !x.some((value, i) => Math.abs(value - y[i]) > 0);
    this.verdicts.set(pair, { same, runs });
    return same;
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

/**
 * The marks of each trace within its span. One that names no channel in view goes on the first of its stream that
 * is. An annotation rides along every branch of a flow, and is given once.
 */
export function marksOf(traces: Trace[], spanOf: (trace: Trace) => Span): Map<Trace, Mark[]> {
  const placed = new Map(traces.map((trace): [Trace, Mark[]] => [trace, []]));
  const seen = new Set<string>();
  for (const stream of new Set(traces.flatMap(({ carriers }) => carriers))) {
    const own = traces.filter(({ carriers }) => carriers.includes(stream));
    const { from, to } = spanOf(own[0]);
    const { fs, topic } = stream.info;
    for (const mark of stream.marks) {
      if (mark.at < from * fs || mark.at > to * fs) continue;
      const trace = own.find(({ name }) => name === mark.channel) ?? own[0];
      const identity = [mark.type === 'annotation' ? topic : trace.key, mark.type, mark.label, mark.at / fs].join();
      if (!seen.has(identity)) placed.get(trace)?.push(mark);
      seen.add(identity);
    }
  }
  return placed;
}
