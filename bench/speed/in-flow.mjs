// A node in a real Node-RED, fed frames of 10 s as fast as it takes them.
import path from 'node:path';
import { toWire } from '#lib/signal/frame';
import { peakMegabytes, tick, watchStalls, withNodeRed } from '../harness.mjs';
import { framesOf, lengthFor, signalOf } from './cases.mjs';

const PASS_THROUGH = { type: 'change', rules: [] };

function messageMaker({ type }, signal) {
  if (type === 'bio-decode') {
    const [frame] = framesOf(signal, 10);
    const payload = Buffer.from(
      Array.from(frame.channels[0].data, (value) => `${Math.round(512 + 200 * value)}\n`).join(''),
    );
    return () => [{ topic: 'a', payload }];
  }
  const topics = type === 'bio-join' ? ['a', 'b'] : ['a'];
  return (frame) => topics.map((topic) => ({ topic, payload: toWire([frame]) }));
}

export function inFlow(subject) {
  return withNodeRed(async ({ RED, deploy, node, heard, errors, userDir }) => {
    const signal = signalOf(subject);
    let handled;
    RED.hooks.add('onComplete', (event) => void (event.node.id === 'subject' && handled()));
    const send = (msg) =>
      new Promise((resolve) => {
        handled = resolve;
        node('subject').receive(msg);
      });
    const start = (config) => deploy([{ folder: userDir, ...config, id: 'subject', wires: [['end']] }]);

    async function feed(seconds, messagesOf) {
      for (const frame of framesOf(signal, seconds)) {
        for (const msg of messagesOf(frame)) await send(msg);
        await tick();
      }
      for (const topic of ['a', 'b']) await send({ topic, complete: true });
    }

    async function recordFile(seconds) {
      let file;
      heard.set('subject', ({ payload }) => (file ??= payload));
      await start({ type: 'bio-file-out', format: subject.format, range: 100 });
      await feed(seconds, messageMaker({}, signal));
      heard.delete('subject');
      return path.resolve(file);
    }

    let longestStall = 0;
    async function time(seconds) {
      const isSource = ['bio-synth', 'bio-file-in'].includes(subject.type);
      const source = isSource && { speed: 0, duration: seconds, path: subject.format && (await recordFile(seconds)) };
      await start(subject.type ? { type: subject.type, ...subject.settings, ...source } : PASS_THROUGH);
      const messagesOf = messageMaker(subject, signal);
      const stopWatching = watchStalls();
      const began = performance.now();
      await (isSource ? send({}) : feed(seconds, messagesOf));
      const ms = performance.now() - began;
      longestStall = Math.max(longestStall, stopWatching());
      if (errors.length > 0) throw new Error(errors[0]);
      return ms;
    }

    const seconds = await lengthFor(400, time);
    const ms = Math.min(await time(seconds), await time(seconds));
    return { samplesPerSecond: (1000 * seconds * signal.fs) / ms, longestStall, peakMegabytes: peakMegabytes() };
  });
}
