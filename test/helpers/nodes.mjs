// Runs nodes of the package in node-red-node-test-helper.
import { createRequire } from 'node:module';
import helper from 'node-red-node-test-helper';
import { concatFrames, frameLength, sliceFrame, toWire } from '#lib/signal/frame';
import { readPayload } from '#lib/signal/payload';
import registerNodes from '#nodes/biosignal';

helper.init(createRequire(import.meta.url).resolve('node-red'));

export { helper };

export async function until(condition, what = String(condition), timeoutMs = 120_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}

/** Call inside `describe`: unloads the flow after each test. */
export function unloadAfterEach() {
  afterEach(() => helper.unload());
}

/** Deploys one node. `ports[k]` collects its outputs; `errors` is what a Catch node would get. */
export async function deploy(config) {
  const sinks = ['port0', 'port1'];
  const flow = [
    { id: 'tab', type: 'tab' },
    { ...config, id: 'subject', z: 'tab', wires: sinks.map((id) => [id]) },
    ...sinks.map((id) => ({ id, z: 'tab', type: 'helper' })),
  ];
  await helper.load(registerNodes, flow);
  const node = helper.getNode('subject');
  const subject = { node, ports: [[], []], errors: [], warnings: [], statuses: [] };
  sinks.forEach((id, port) => helper.getNode(id).on('input', (msg) => subject.ports[port].push(msg)));
  node.on('call:error', ({ args: [error, msg] }) => msg && subject.errors.push(error.message ?? error));
  node.on('call:warn', ({ args: [text] }) => subject.warnings.push(text));
  node.on('call:status', ({ args: [status] }) => subject.statuses.push(status));
  subject.send = (...messages) => messages.forEach((msg) => node.receive(msg));
  /** Resolves with the first port's messages once `count` streams have ended. */
  subject.completed = async (count = 1) => {
    await until(() => subject.ports[0].filter((msg) => 'complete' in msg).length >= count, 'msg.complete');
    return subject.ports[0];
  };
  return subject;
}

/** A frame as the messages of one whole stream. */
export function messagesOf(frame, size = Math.round(frame.fs), topic = 'test') {
  const messages = [];
  for (let from = 0; from < frameLength(frame); from += size) {
    messages.push({ topic, payload: toWire([sliceFrame(frame, from, from + size)]) });
  }
  messages.at(-1).complete = true;
  return messages;
}

/** The frames among `messages`, joined. */
export const joined = (messages) =>
  concatFrames(messages.filter(({ payload }) => payload?.channels).map(({ payload }) => readPayload(payload)));
