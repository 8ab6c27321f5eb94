import { findCadence } from './cadence';
import { namesTime, unitOfTime, wordsOf } from './time-units';

/** Fewer rows that rise evenly could be chance. */
const FEWEST_TO_TELL = 5;
const COUNTER_NAME =
  /^(sample|samples|sample (index|number|count|counter|interval|id|no)|index|idx|n|no|nr|n seq|seq|sequence|counter|count|frame|point|row|id|unnamed)$/;

export interface TimeColumn {
  /** Its unit, if the heading gives one. */
  seconds?: number;
  /** It counts samples. */
  counter?: boolean;
  /** A counter starts again after this many. */
  period?: number;
  /** Nothing but its even rise marks it as time. */
  unnamed?: boolean;
  /** Jitter in steps; the steadiest of several columns is the best. */
  unsteadiness: number;
}

/** Whether a value is as large as Unix time in seconds, or in a thousandth or a millionth of that. */
const isEpoch = (value: number): boolean =>
  [1, 1e3, 1e6, 1e9].some((scale) => value > 1e9 * scale && value < 4e9 * scale);

/** The share of the steps between `values` that pass a test. */
function shareOfSteps(values: Float64Array, test: (step: number) => boolean): number {
  const steps = values.subarray(1).map((value, i) => value - values[i]);
  return steps.filter(test).length / steps.length;
}

export function unsteadinessOf(times: Float64Array): number {
  const cadence = findCadence(times);
  return cadence ? cadence.jitter / cadence.step : Infinity;
}

/**
 * Whether a column of numbers holds times or a count of samples, from its heading and its first values.
 * The heading alone is not enough: "T" may be a temperature, and "RR (ms)" is a signal.
 */
export function asTimeColumn(
  name: string,
  unit: string | undefined,
  sample: Float64Array,
  leading: boolean,
): TimeColumn | undefined {
  const values = sample.filter(Number.isFinite);
  const seconds = unitOfTime(name, unit);
  const backward = shareOfSteps(values, (step) => step < 0);
  const forward = shareOfSteps(values, (step) => step > 0);
  const words = wordsOf(name).join(' ');
  if (namesTime(name) || seconds !== undefined) {
    const sure = /time|zeit/.test(words) && (leading || /stamp/.test(words));
    const net = values[values.length - 1] - values[0];
    const rising = forward > 0 && backward <= forward / 10;
    const unsteadiness = unsteadinessOf(values);
    // "T" and "min" are other things more often than time, so they must rise evenly.
    const plausible =
      rising &&
      (forward > 0.9 || (net > 0 && (/\p{L}{4}/u.test(words) || (leading && unsteadiness < values.length / 4))));
    if (plausible || (sure && (rising || leading || !(backward > 0)))) return { seconds, unsteadiness };
  }
  if (values.length < FEWEST_TO_TELL) return undefined;
  const counting = shareOfSteps(values, (step) => step === 1) > 0.85 && values.every(Number.isInteger);
  const restarts = backward === 0 || values.some((value) => value === 0 || value === 1);
  if (counting && restarts && (COUNTER_NAME.test(words) || (leading && words === ''))) {
    const highest = values.reduce((most, value) => Math.max(most, value));
    return { counter: true, period: backward > 0 ? 2 ** Math.ceil(Math.log2(highest + 1)) : Infinity, unsteadiness: 0 };
  }
  if (name === '' && backward === 0 && forward > 0 && isEpoch(values[0])) {
    return { unnamed: true, unsteadiness: unsteadinessOf(values) };
  }
  if (!leading || backward > 0 || forward < 0.99 || (name !== '' && !/^x( value)?$/.test(words))) return undefined;
  const unsteadiness = unsteadinessOf(values);
  return unsteadiness < 1.5 ? { unnamed: true, unsteadiness } : undefined;
}
