// 64 live streams through a filter, the ECG denoiser and a meter.
import { setTimeout as sleep } from 'node:timers/promises';
import { frameLength, sliceFrame, toWire } from '#lib/signal/frame';
import { run } from '#lib/signal/run';
import { noise } from '#lib/synth/noise';
import { synthesize } from '#lib/synth/synthesizer';
import { chain, watchStalls } from '../harness.mjs';

const STREAMS = 64;
const FRAME = 18;
const FRAME_MS = 50;

export async function manyStreams({ deploy, heard, node }, short) {
  const seconds = short ? 20 : 120;
  const signals = Array.from({ length: STREAMS }, (_, seed) => {
    const ecg = synthesize(seconds, { seed, heartRate: 55 + seed, ectopic: seed % 8 });
    return run(noise, ecg, { seed }).frame;
  });
  const length = frameLength(signals[0]);
  await deploy(chain(['filter', 'apsm-svd', 'snr'].map((id) => ({ id, type: `bio-${id}` }))));
  let cleaned = 0;
  heard.set('apsm-svd', ({ payload }) => (cleaned += frameLength(payload)));
  let ended = 0;
  heard.set('snr', (msg) => (ended += Number('complete' in msg)));

  const stopWatching = watchStalls();
  const [began, cpu] = [performance.now(), process.cpuUsage()];
  for (let from = 0; from < length; from += FRAME) {
    await sleep(began + (from / FRAME) * FRAME_MS - performance.now());
    const ending = from + FRAME >= length && { complete: true };
    signals.forEach((signal, k) => {
      node('filter').receive({
        topic: `bed ${k}`,
        payload: toWire([sliceFrame(signal, from, from + FRAME)]),
        ...ending,
      });
    });
  }
  while (ended < STREAMS && performance.now() - began < 10_000 * seconds) await sleep(10);
  const [elapsedMs, { user, system }] = [performance.now() - began, process.cpuUsage(cpu)];
  return [
    { label: `samples lost or added in ${seconds} s`, value: Math.abs(STREAMS * length - cleaned), most: 0 },
    { label: 'longest stall, ms', value: stopWatching(), most: 50, timed: true },
    { label: 'share of one core, %', value: (user + system) / 10 / elapsedMs, most: 100, timed: true },
    { label: 'behind at the end, s', value: elapsedMs / 1000 - seconds, most: 2, timed: true },
  ];
}
