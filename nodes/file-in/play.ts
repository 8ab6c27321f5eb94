import path from 'node:path';
import type { Recording } from '../../lib/formats/open-recording';
import { type Frame, frameEnd, makeFrame } from '../../lib/signal/frame';
import type { Cue, Playback } from '../shared/player';
import type { Settings } from './settings';

function shifted({ fs, start, channels, events }: Frame, samples: number): Frame {
  const moved = events?.map((event) => ({ ...event, at: event.at + samples }));
  return makeFrame(fs, start + samples, channels, moved);
}

/** A recording as one stream for each rate. A loop goes on counting samples, so that it is one unbroken stream. */
export async function* cuesOf(recording: Recording, playback: Playback<Settings>): AsyncGenerator<Cue> {
  const { msg, frameSeconds } = playback;
  const { channel, topic } = playback.settings();
  const { duration } = recording;
  const name = topic || (typeof msg.topic === 'string' && msg.topic) || path.parse(recording.name).name;
  const severalRates = recording.streams(channel).length > 1;
  let { from } = playback;
  for (let lap = 0; ; lap++, from = 0) {
    // Decided when the first stream ends, so that all streams end on the same lap.
    let again: boolean | undefined;
    for await (const frame of recording.frames({ channel, from, frameSeconds })) {
      if (frame.last) again ??= playback.settings().loop;
      yield {
        topic: severalRates ? `${name}/${Number(frame.fs.toPrecision(7))}Hz` : name,
        frame: shifted(frame, lap * Math.round(duration * frame.fs)),
        last: frame.last && !again,
        progress: Math.min(1, frameEnd(frame) / frame.fs / duration),
      };
    }
    if (!again) return;
  }
}
