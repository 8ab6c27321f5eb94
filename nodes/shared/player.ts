import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Node } from 'node-red';
import { clockTime } from '../../lib/signal/clock';
import { InputError, quote } from '../../lib/signal/errors';
import { type Frame, frameEnd } from '../../lib/signal/frame';
import { type Schema, type SettingsOf, changeSettings, changedKeys, field, toNumber } from '../../lib/signal/settings';
import { checkCommand } from '../../lib/signal/stream';
import { untilFlowIsReady } from './back-pressure';
import { readControl } from './control';
import { type Behaviour, type Done, type Message, type Send, asError } from './definition';
import { Outbox, carriedProperties } from './outbox';
import { noteChannels } from './seen-channels';
import { type Shown, StatusLine, formatRate } from './status';

const PACED_FRAME_SECONDS = 0.05;
const FLAT_OUT_FRAME_SECONDS = 5;
/** After a longer hold-up, such as a suspended laptop, playing goes on from there instead of racing to catch up. */
const LONGEST_CATCH_UP_MS = 5000;

export const playerSchema = {
  speed: field.number({
    label: 'Speed',
    help: '1 is real time; 0 is as fast as the flow can take it.',
    default: 1,
    min: 0,
    max: 10000,
    unit: '×',
    live: true,
  }),
  autostart: field.flag({
    label: 'Start on deploy',
    help: 'Start without waiting for a message.',
    default: false,
    fixed: true,
  }),
};

/** The next frame of one of a source's streams. Cues come in order of time. */
export interface Cue {
  topic: string;
  frame: Frame;
  /** It ends its stream. */
  last?: boolean;
  /** The share of the source played so far, from 0 to 1. */
  progress?: number;
  /** A hole in the source comes before it, which is not to be waited out. */
  afterGap?: boolean;
}

export interface Playback<Settings> {
  /** The message that started it. */
  msg: Message;
  /** Seconds into the source at which to begin. */
  from: number;
  /** The settings as they are now; a source reads its `live` ones from here as it goes. */
  settings(): Settings;
  /** How much signal to put in the next frame. */
  frameSeconds(): number;
  /** Aborted when playing stops, for a source that works for long before its first frame. */
  signal: AbortSignal;
  /** Puts such work in the status. */
  show(text: string): void;
}

export type Source<Settings> = (playback: Playback<Settings>) => AsyncIterable<Cue> | Iterable<Cue>;

interface Session {
  msg: Message;
  outboxes: Map<string, Outbox>;
  stopper: AbortController;
  /** Cuts short the present wait. */
  wake: AbortController;
  /** The wall-clock time at which `seconds` of signal were due; pacing counts from it, so errors do not add up. */
  anchor?: { ms: number; seconds: number };
  finished?: Promise<void>;
}

/** Plays a source into a flow: paced without drift or flat out, with pause, resume, seek and stop. */
export class Player<S extends Schema & typeof playerSchema> implements Behaviour {
  private readonly line: StatusLine;
  private readonly send: Send = (messages) => this.node.send(messages);
  private session?: Session;
  /** Takes over once it has a first frame, so that a bad seek, setting or file leaves the playing one alone. */
  private successor?: Session;
  private paused = false;
  private lastStart: Message = {};
  private readonly autostart?: NodeJS.Timeout;

  constructor(
    private readonly node: Node,
    private readonly schema: S,
    private settings: SettingsOf<S>,
    private readonly source: Source<SettingsOf<S>>,
  ) {
    this.line = new StatusLine(node);
    this.line.showNow({ text: 'any message starts it', level: 'idle' });
    // Delayed, so that the nodes downstream have started.
    if (settings.autostart) this.autostart = setTimeout(() => node.receive({}), 100);
  }

  receive(msg: Message, _send: Send, done: Done): void {
    const { reset, complete, hasSamples } = readControl(msg);
    if (msg.settings !== undefined) this.retune(msg.settings);
    // While nothing plays, the end of another node's stream, such as the recorder's, starts this one.
    const stops = reset || (complete !== undefined && !hasSamples && this.session !== undefined);
    const command = msg.command ?? (stops ? 'stop' : msg.settings === undefined ? 'play' : undefined);
    if (command !== undefined) checkCommand(command, ['play', 'pause', 'resume', 'seek', 'stop']);
    if (command === 'play') {
      this.paused = false;
      return this.play(msg, 0, done);
    }
    if (command === 'seek') return this.play(this.successor?.msg ?? this.lastStart, seekPosition(msg), done, true);
    if (command === 'stop') this.stop('stopped');
    if ((command === 'pause' || command === 'resume') && (this.session ?? this.successor)) {
      this.paused = command === 'pause';
      if (this.paused) this.line.showNow({ text: 'paused', level: 'idle' });
      this.reschedule();
    }
    done();
  }

  async close(): Promise<void> {
    const { session, successor } = this;
    clearTimeout(this.autostart);
    this.line.close();
    this.stop();
    await Promise.all([session?.finished, successor?.finished]);
  }

  private retune(change: unknown): void {
    const before = this.settings;
    const settings = (this.settings = changeSettings(this.schema, before, change));
    const changed = changedKeys(before, settings);
    if (changed.includes('speed')) this.reschedule();
    if (!(this.session ?? this.successor) || changed.every((key) => this.schema[key].live)) return;
    this.play(this.successor?.msg ?? this.lastStart, 0, (error) => {
      if (!error) return;
      if (this.settings === settings) this.settings = before;
      this.node.error(error.message, this.lastStart);
    });
  }

  private reschedule(): void {
    if (!this.session) return;
    this.session.anchor = undefined;
    this.session.wake.abort();
  }

  private stop(text?: string): void {
    if (text && (this.session ?? this.successor)) this.line.showNow({ text, level: 'idle' });
    this.paused = false;
    this.end(this.successor);
    this.end(this.session);
  }

  /** Ends a session's open streams, so that the nodes downstream flush. */
  private end(session: Session | undefined): void {
    if (!session) return;
    if (this.session === session) this.session = undefined;
    if (this.successor === session) this.successor = undefined;
    session.stopper.abort();
    session.wake.abort();
    for (const outbox of session.outboxes.values()) outbox.send(this.send, true);
    session.outboxes.clear();
  }

  private play(msg: Message, from: number, done: Done, seeking = false): void {
    this.end(this.successor);
    const session: Session = { msg, outboxes: new Map(), stopper: new AbortController(), wake: new AbortController() };
    this.successor = session;
    const finish = (error?: Error): void => {
      const stopped = session.stopper.signal.aborted;
      this.end(session);
      if (stopped) return done();
      if (error) this.line.fail(error.message);
      else this.line.showNow({ text: 'ended', level: 'idle' });
      done(error);
    };
    session.finished = this.pump(session, from, seeking).then(
      () => finish(),
      (error: unknown) => finish(asError(error)),
    );
  }

  private takeOver(session: Session): void {
    this.end(this.session);
    this.session = session;
    this.successor = undefined;
    this.lastStart = session.msg;
  }

  private async pump(session: Session, from: number, seeking: boolean): Promise<void> {
    const cues = this.source({
      msg: session.msg,
      from,
      settings: () => this.settings,
      frameSeconds: () => Math.min(FLAT_OUT_FRAME_SECONDS, PACED_FRAME_SECONDS * this.settings.speed || Infinity),
      signal: session.stopper.signal,
      show: (text) => this.line.show(() => ({ text, level: 'working' })),
    });
    for await (const cue of cues) {
      if (this.successor === session) this.takeOver(session);
      if (cue.afterGap) session.anchor = undefined;
      await this.untilDue(session, cue);
      if (session.stopper.signal.aborted) return;
      let outbox = session.outboxes.get(cue.topic);
      if (!outbox) {
        session.outboxes.set(cue.topic, (outbox = new Outbox()));
        outbox.carried = { ...carriedProperties(session.msg), topic: cue.topic };
        // Without it, frames played again after a short seek back would be dropped as duplicates.
        outbox.reset = seeking;
        noteChannels(this.node.id, 'output', cue.frame.channels);
      }
      if (cue.last) session.outboxes.delete(cue.topic);
      outbox.frame(cue.frame);
      outbox.send(this.send, cue.last ? true : undefined);
      this.line.show(() => describe(cue));
    }
  }

  /** A frame is due when its last sample would have been recorded. */
  private async untilDue(session: Session, { topic, frame }: Cue): Promise<void> {
    await nextTurn();
    // A node that never catches up must not keep a redeploy waiting.
    if (this.settings.speed === 0) await untilFlowIsReady(topic, session.stopper.signal);
    while (!session.stopper.signal.aborted && (this.paused || this.settings.speed > 0)) {
      let waitMs = 60_000;
      if (!this.paused) {
        const now = performance.now();
        session.anchor ??= { ms: now, seconds: frame.start / frame.fs };
        const signalMs = 1000 * (frameEnd(frame) / frame.fs - session.anchor.seconds);
        waitMs = Math.min(waitMs, session.anchor.ms + signalMs / this.settings.speed - now);
        if (waitMs < -LONGEST_CATCH_UP_MS) session.anchor = undefined;
        if (waitMs < 1) return;
      }
      if (session.wake.signal.aborted) session.wake = new AbortController();
      await sleep(waitMs, undefined, { signal: session.wake.signal }).catch(() => undefined);
    }
  }
}

function seekPosition(msg: Message): number {
  const given = msg.position ?? msg.payload;
  const seconds = toNumber(given);
  if (seconds >= 0 && seconds < 1e9) return seconds;
  throw new InputError(`The position to seek is ${quote(given)}`, 'Give msg.position in seconds from the start');
}

function describe({ frame, progress }: Cue): Shown {
  const share = progress === undefined ? '' : ` · ${Math.floor(100 * progress)}%`;
  return { text: `${clockTime(frameEnd(frame) / frame.fs)}${share} · ${formatRate(frame.fs)}` };
}
