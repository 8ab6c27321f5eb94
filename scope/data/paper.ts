import type { Range } from './auto-scale';

const STANDARD_SECONDS = 0.2;
const FINER_SECONDS = [0.04, 0.01, 0.002];
const COARSER_SECONDS = [1, 5, 30, 150, 600];
/** Half a millivolt, in each unit that an ECG comes in. */
const STANDARD_AMPLITUDES = new Map(Object.entries({ V: 0.0005, mV: 0.5, uV: 500, µV: 500, μV: 500 }));
const SMALLEST_SQUARE_PX = 10;
/** The fitted range has margins, which may go before the gain does. */
const NEEDED_SHARE = 0.88;
/** A signal this many times smaller than would fit is still shown at the standard gain. */
const MOST_SPARE = 4;

/** The large square of the grid, and the range of amplitudes that makes it square on the screen. */
export interface Paper {
  seconds: number;
  amplitude: number;
  y: Range;
}

/** The standard square if the signal suits it, and otherwise the next round one, like a recorder's gain switch. */
export function paperFor(
  shownSeconds: number,
  [low, high]: Range,
  unit: string,
  size: { width: number; height: number },
): Paper {
  const pixels = (seconds: number): number => (seconds / shownSeconds) * size.width;
  const suits = (seconds: number): boolean =>
    pixels(seconds) >= SMALLEST_SQUARE_PX && pixels(seconds) <= size.height / 1.5;
  const seconds = [STANDARD_SECONDS, ...FINER_SECONDS, ...COARSER_SECONDS].find(suits) ?? STANDARD_SECONDS;
  const rows = size.height / pixels(seconds);
  const least = (NEEDED_SHARE * (high - low)) / rows;
  const decade = 10 ** Math.floor(Math.log10(least));
  const round = decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
  const standard = (seconds === STANDARD_SECONDS && STANDARD_AMPLITUDES.get(unit)) || NaN;
  const amplitude = standard >= least && standard <= MOST_SPARE * least ? standard : round;
  const middle = (low + high) / 2;
  return { seconds, amplitude, y: [middle - (rows * amplitude) / 2, middle + (rows * amplitude) / 2] };
}
