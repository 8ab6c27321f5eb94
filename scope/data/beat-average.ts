import { mean, median } from '../../lib/dsp/statistics';
import { type Average, SCOPE_LIMITS } from '../../nodes/scope/protocol';
import type { Stream } from './recording';
import type { Trace } from './traces';

/** The part of a cycle that lies before its mark: enough for the P wave. */
const SHARE_BEFORE = 0.35;
const LONGEST_CYCLE_SECONDS = 2;

/**
 * The average of a trace around its latest marks up to the time `until`, for a scope that has no averager. The marks
 * may come from one of the `related` streams.
 */
export function averageAroundMarks(trace: Trace, related: Stream[], until: number): Average | undefined {
  const { store, info } = trace.stream;
  const lists = ['beat', 'annotation'].flatMap((type) =>
    [...trace.carriers, ...related].map(({ marks, info: { fs } }) =>
      marks.filter((mark) => mark.type === type && mark.at <= until * fs).map(({ at }) => (at / fs) * info.fs),
    ),
  );
  const marks = lists.find((list) => list.length > 1)?.slice(-SCOPE_LIMITS.beatsPerAverage);
  if (!marks) return undefined;
  const cycle = median(marks.slice(1).map((at, k) => at - marks[k]));
  const length = Math.round(Math.min(cycle, LONGEST_CYCLE_SECONDS * info.fs, SCOPE_LIMITS.averageLength));
  if (length < 2) return undefined;
  const before = Math.round(SHARE_BEFORE * length);
  const beats = marks
    .map((at) => store.read(trace.channel, Math.round(at) - before, Math.round(at) - before + length))
    .filter((beat) => !beat.includes(NaN))
    .map((beat) => [...beat]);
  if (beats.length === 0) return undefined;
  const data = beats[0].map((_, i) => mean(beats.map((beat) => beat[i])));
  const channels = [{ name: trace.label, unit: trace.unit, data }];
  const step = 1 / info.fs;
  return { topic: '', source: '', offset: before * step, step, beatStep: step, channels, beats, count: beats.length };
}
