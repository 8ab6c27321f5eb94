import { clamp } from '../../dsp/statistics';
import { FAST_REACH } from './bands';
import { BLOCK } from './baseline';
import { BEFORE, NEEDED_AFTER } from './beat';
import { CELL, RATE, cellsIn, samplesIn } from './grid';
import { STEP } from './mixer';

/** Work is done once for this many samples, so the result does not depend on the framing. */
export const TICK = 2 * BLOCK;

/** How the allowed delay is shared out. */
export interface Timing {
  /** Blocks to each side of the baseline's mean. */
  baselineReach: number;
  /** Seconds that the beat detector may wait. */
  detectorLookahead: number;
  /** Samples by which the model stays behind the input, at the least. */
  modelLag: number;
  /** Cells to each side of the slowest band filters. */
  bandReach: number;
  /** Cells that estimates of the slow bands' power look ahead. */
  powerReach: number;
}

const UNAVOIDABLE = TICK + BEFORE + FAST_REACH + 3 * STEP;
/** The slow bands get this share of the rest, and no more than they can use. */
const SLOW_SHARE = 0.32;
const LONGEST_SLOW = cellsIn(1.34);
const LONGEST_BASELINE = 19;
const SHORTEST_BASELINE = 6;
const LONGEST_DETECTION = samplesIn(4);

export function shareOut(lookahead: number): Timing {
  const spare = Math.floor(lookahead * RATE) - UNAVOIDABLE;
  const slow = Math.min(LONGEST_SLOW, Math.floor((SLOW_SHARE * spare) / CELL));
  const beats = spare - slow * CELL;
  const bandReach = Math.round(0.75 * slow);
  return {
    baselineReach: clamp(Math.floor((beats - FAST_REACH - NEEDED_AFTER) / BLOCK), SHORTEST_BASELINE, LONGEST_BASELINE),
    detectorLookahead: Math.min(beats, LONGEST_DETECTION) / RATE,
    modelLag: beats + BEFORE,
    bandReach,
    powerReach: slow - bandReach,
  };
}
