import { clamp } from '../../dsp/statistics';
import type { WaveMarks } from './excerpt';

/** Slopes of this share of the steepest, this near to the peak, belong to the complex for certain. */
const CORE_SHARE = 0.35;
const CORE_SECONDS = 0.09;
/** Outside the complex the slope stays below `share` of the steepest for `quiet` seconds, within `reach` of the peak. */
const EDGES = {
  onset: { direction: -1, share: 0.05, quiet: 0.014, reach: 0.16 },
  end: { direction: 1, share: 0.07, quiet: 0.018, reach: 0.2 },
};
/** A quiet stretch further from the baseline than this share of the height is the floor of a broad S wave. */
const ST_SHARE = 0.3;
const NOISE_MARGIN = 2;
/** Where a P or T wave adjoins, the limit on the slope is raised in these steps. */
const RELAXATION = 1.4;

/** The QRS complex around `peak`: it reaches out to where the signal turns quiet. */
export function markQrs(
  signal: Float64Array,
  slope: Float64Array,
  peak: number,
  noise: number,
  rate: number,
): WaveMarks {
  const index = (seconds: number) => clamp(Math.round(peak + seconds * rate), 1, slope.length - 2);
  const [first, last] = [index(-CORE_SECONDS), index(CORE_SECONDS)];
  let steepest = 0;
  for (let i = first; i <= last; i++) steepest = Math.max(steepest, Math.abs(slope[i]));
  if (steepest === 0) return { peak };

  const edge = ({ direction, share, quiet, reach }: typeof EDGES.onset, isRest?: (i: number) => boolean) => {
    let start = direction < 0 ? first : last;
    while (direction * (start - peak) > 1 && Math.abs(slope[start]) < CORE_SHARE * steepest) start -= direction;
    const stop = index(direction * (reach + quiet));
    const needed = Math.max(2, Math.round(quiet * rate));
    const lowest = Math.max(share * steepest, NOISE_MARGIN * noise);
    for (let limit = lowest; limit < CORE_SHARE * steepest; limit *= RELAXATION) {
      for (let i = start + direction, loud = start; direction * (stop - i) >= 0; i += direction) {
        if (Math.abs(slope[i]) >= limit || isRest?.(i) === false) loud = i;
        else if (Math.abs(i - loud) >= needed) return crossing(slope, loud, direction, limit);
      }
    }
    return undefined;
  };
  const onset = edge(EDGES.onset);
  const baseline = signal[Math.round(onset ?? first)];
  const core = signal.subarray(first, last + 1);
  const highestSt = ST_SHARE * (Math.max(...core) - Math.min(...core));
  const end = edge(EDGES.end, (i) => Math.abs(signal[i] - baseline) < highestSt) ?? edge(EDGES.end);
  return { onset, peak, end };
}

/** Where the magnitude of `slope` falls to `limit`, between sample `from` and its neighbour. */
export function crossing(slope: Float64Array, from: number, direction: number, limit: number): number {
  const sign = Math.sign(slope[from]);
  const [inner, outer] = [sign * slope[from], sign * slope[from + direction]];
  return from + direction * clamp((inner - limit) / (inner - outer) || 0, 0, 1);
}
