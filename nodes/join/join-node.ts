import type { Node } from 'node-red';
import { DuplicateFilter } from '../../lib/signal/duplicates';
import { InputError, quote } from '../../lib/signal/errors';
import type { Frame } from '../../lib/signal/frame';
import { Joiner } from '../../lib/signal/joiner';
import { LIMITS } from '../../lib/signal/limits';
import { countValues, readPayloadInSteps } from '../../lib/signal/payload';
import { type SettingsOf, changeSettings, field, rateField } from '../../lib/signal/settings';
import { type Steps, checkCommand } from '../../lib/signal/stream';
import { noteAhead } from '../shared/back-pressure';
import { readControl } from '../shared/control';
import type { Behaviour, Done, Message, Send } from '../shared/definition';
import { Outbox, carriedProperties } from '../shared/outbox';
import { noteChannels } from '../shared/seen-channels';
import { StatusLine, formatRate } from '../shared/status';
import { topicKey } from '../shared/stream-node';
import { WorkQueue } from '../shared/work-queue';

export const schema = {
  first: field.text({
    label: 'First stream',
    help: 'Topic of the stream whose channels come first.',
    empty: 'by the alphabet',
  }),
  topic: field.text({ label: 'Topic', help: 'Names the joined stream.', empty: "the first stream's" }),
  buffer: field.number({
    label: 'Wait up to',
    help: 'How far one stream may run ahead before the other counts as stalled.',
    default: 30,
    min: 0.1,
    max: 600,
    unit: 's',
    live: true,
  }),
  fs: rateField,
};

type Settings = SettingsOf<typeof schema>;

/** A stream is known by its topic and channels, so two branches of one source can be joined too. */
interface Input {
  topic: string;
  duplicates: DuplicateFilter;
}

export class JoinNode implements Behaviour {
  private readonly queue = new WorkQueue();
  private readonly line: StatusLine;
  private readonly inputs = new Map<string, Input>();
  private readonly idle = setTimeout(() => this.flushIdle(), 1000 * LIMITS.idleSeconds).unref();
  private closed = false;
  private joiner: Joiner;
  private outbox = new Outbox();

  constructor(
    private readonly node: Node,
    private settings: Settings,
  ) {
    this.line = new StatusLine(node);
    this.joiner = this.newJoiner();
  }

  receive(msg: Message, send: Send, done: Done): void {
    this.idle.refresh();
    this.queue.add(this.handle(msg, send), countValues(msg.payload), (error) => {
      noteAhead(this, this.topicAhead());
      if (error) this.line.fail(error.message);
      done(error);
    });
  }

  close(): void {
    clearTimeout(this.idle);
    this.closed = true;
    noteAhead(this, undefined);
    this.line.close();
  }

  /** Two branches of one topic share their source, so holding that back would help neither. */
  private topicAhead(): string | undefined {
    const { ahead, keys } = this.joiner;
    const topics = keys.map((key) => this.inputs.get(key)?.topic);
    return ahead === undefined || this.closed || topics[0] === topics[1] ? undefined : this.inputs.get(ahead)?.topic;
  }

  private newJoiner(): Joiner {
    const rank = (key: string): number => Number(this.inputs.get(key)?.topic !== this.settings.first);
    return new Joiner(this.settings.buffer, (a, b) => rank(a) - rank(b) || a.localeCompare(b));
  }

  private *handle(msg: Message, send: Send): Steps {
    const { reset, complete, command, hasSamples } = readControl(msg);
    if (command) checkCommand(command.command, []);
    if (reset) {
      this.joiner = this.newJoiner();
      this.outbox = new Outbox();
      this.inputs.clear();
    }
    if (msg.settings !== undefined) this.settings = changeSettings(schema, this.settings, msg.settings);
    const { joiner } = this;
    joiner.bufferSeconds = this.settings.buffer;
    const wasStalled = joiner.stalled !== undefined;
    const key = hasSamples ? yield* this.feed(msg, send, complete !== undefined) : undefined;
    if (complete !== undefined) {
      const ending = joiner.keys.filter((other) =>
        key ? other === key : this.inputs.get(other)?.topic === topicKey(msg),
      );
      for (const other of ending) yield* this.emit(joiner.end(other), msg, send);
    }
    this.outbox.send(send, joiner.finished ? complete : undefined);
    if (joiner.finished) {
      this.joiner = this.newJoiner();
      this.line.showNow({ text: 'ended', level: 'idle' });
    } else if (joiner.stalled !== undefined && !wasStalled) throw this.stallError();
  }

  private *feed(msg: Message, send: Send, last: boolean): Steps<string> {
    const frame = yield* readPayloadInSteps(msg.payload, msg.fs ?? this.settings.fs);
    const topic = topicKey(msg);
    const key = `${topic} (${frame.channels.map(({ name }) => name).join(', ')})`;
    if (!this.inputs.has(key)) {
      for (const old of this.inputs.keys()) if (!this.joiner.keys.includes(old)) this.inputs.delete(old);
      this.inputs.set(key, { topic, duplicates: new DuplicateFilter() });
    }
    if (this.inputs.get(key)?.duplicates.refuses(frame, last)) return key;
    if (this.joiner.restarts(key, frame)) yield* this.emit(this.joiner.flush(), msg, send);
    yield* this.emit(this.joiner.push(key, frame), msg, send);
    const { keys, stalled } = this.joiner;
    this.line.show(() => {
      if (stalled !== undefined) return { text: 'one stream has stalled', level: 'warning' };
      return keys.length < 2
        ? { text: 'waiting for a second stream', level: 'working' }
        : { text: formatRate(frame.fs) };
    });
    return key;
  }

  private *emit(frames: Iterable<Frame>, msg: Message, send: Send): Steps {
    const topic = this.settings.topic || this.inputs.get(this.joiner.keys[0])?.topic;
    this.outbox.carried = { ...carriedProperties(msg), topic };
    for (const frame of frames) {
      noteChannels(this.node.id, 'output', frame.channels);
      this.outbox.frame(frame);
      if (this.outbox.due) this.outbox.send(send);
      yield;
    }
  }

  private stallError(): InputError {
    const { stalled, keys } = this.joiner;
    if (stalled) {
      return new InputError(
        `Stream ${quote(stalled)} has stalled: it is over ${this.settings.buffer} s behind`,
        'Its channels are missing until it catches up; check its source, or raise "buffer"',
      );
    }
    return new InputError(
      `No second stream has come beside ${quote(keys[0])}, which goes on alone`,
      'Wire in a second stream that differs in topic or channel names',
    );
  }

  private flushIdle(): void {
    const send: Send = (messages) => this.node.send(messages);
    const alone = this.joiner.keys.length === 1 && this.joiner.stalled === undefined ? this.stallError() : undefined;
    this.queue.add(this.emit(this.joiner.flush(), {}, send), 0, () => {
      noteAhead(this, undefined);
      this.outbox.send(send);
      if (alone) this.node.error(alone.message, {});
      this.line.showNow({ text: 'idle', level: 'idle' });
    });
  }
}
