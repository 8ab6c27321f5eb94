import { InputError, quote } from '../../signal/errors';
import { type Bytes, withExtension } from '../bytes';
import { type Contents, FILE_LIMITS, type Run, checkCount } from '../contents';
import type { ReaderOptions } from '../options';
import { asTimeColumn } from '../timing/columns';
import { type RateEvidence, type StatedRate, decideRate, placeRows } from '../timing/rate';
import { RowMap } from '../timing/row-map';
import { secondsPer, wordsOf } from '../timing/time-units';
import { Timeline } from '../timing/timeline';
import { calibrate } from '../wfdb/segment';
import { readInfo } from './info';
import { type Trace, beginningOf, readTraces, tracesOf } from './traces';
import { type Matrix, type Variables, listVariables } from './variables';

const RATE_NAME = /^(fs|sr|srate|sfreq|rate|samp(le|ling)?(rate|freq|frequency))(hz)?$/;
const LONGEST_LABEL = 64;
const SAMPLES_TO_TELL_TIME = 2000;

const breadthOf = ({ rows, columns }: Matrix): number => Math.min(rows, columns);
const lengthOf = ({ rows, columns }: Matrix): number => Math.max(rows, columns);

/** `info` is PhysioNet's description of the file; by default it is looked for beside it. */
export async function readMat(file: Bytes, options: ReaderOptions, info?: Bytes): Promise<Contents> {
  const variables = await listVariables(file);
  const warnings = variables.cut ? [`${quote(file.name)} is cut short at byte ${file.size}.`] : [];
  const val = variables.matrices.find(({ name, text }) => name === 'val' && !text);
  info ??= val && (await withExtension(file, 'info'));
  if (val && !info)
    warnings.push(`${quote(file.name)} has no .info or .hea file beside it, so its values are as stored.`);
  const signals =
    val && info ? await describedSignals(val, info) : await plainSignals(file, variables, options, warnings);
  return { format: variables.format, annotations: [], warnings, ...signals };
}

type Signals = Pick<Contents, 'channels' | 'duration' | 'read'>;

async function* runsOf(traces: Trace[], map: RowMap, from: number): AsyncGenerator<Run> {
  let row = map.rowAt(from);
  for await (const data of readTraces(traces, row)) {
    yield* map.runs(row, data);
    row += data[0].length;
  }
}

async function describedSignals(val: Matrix, info: Bytes): Promise<Signals> {
  const { fs, signals } = await readInfo(info);
  if (signals.length !== val.rows) {
    throw new InputError(
      `${quote(info.name)} describes ${signals.length} signals, but the .mat file holds ${val.rows}`,
      'Get both files again',
    );
  }
  checkCount(signals.length, 'channels', quote(info.name));
  const traces = tracesOf(val, true);
  return {
    channels: signals.map(({ name, unit }) => ({ name, unit, fs })),
    duration: (traces.at(0)?.length ?? 0) / fs,
    async *read(chosen, from) {
      for await (const run of runsOf(
        chosen.map((c) => traces[c]),
        new RowMap(),
        from,
      )) {
        chosen.forEach((c, k) => calibrate(run.data[k], signals[c], val.type.lowest));
        yield run;
      }
    },
  };
}

/** The rows of a small character array. */
async function textsOf({ matrices }: Variables, wanted: string): Promise<string[]> {
  const matrix = matrices.find(({ name, text }) => text && name === wanted);
  if (!matrix || matrix.rows > FILE_LIMITS.channels || matrix.columns > LONGEST_LABEL) return [];
  return (await beginningOf(tracesOf(matrix, true))).map((codes) => String.fromCharCode(...codes).trim());
}

async function statedRates(variables: Variables, subject: string): Promise<StatedRate[]> {
  const stated: StatedRate[] = [];
  for (const matrix of variables.matrices.filter(({ rows, columns, text }) => rows * columns === 1 && !text)) {
    const [[value]] = await beginningOf(tracesOf(matrix));
    const place = `${quote(matrix.name)} in ${subject}`;
    if (RATE_NAME.test(wordsOf(matrix.name).join(''))) stated.push({ fs: value, place });
    // AcqKnowledge saves the interval between samples, with its unit beside it.
    const seconds = secondsPer((await textsOf(variables, `${matrix.name}_units`)).at(0) ?? '');
    if (matrix.name === 'isi' && seconds) stated.push({ fs: Number((1 / (value * seconds)).toPrecision(12)), place });
  }
  return stated;
}

/** Takes a trace of times out of `traces`, if there is one, and follows it. */
async function takeTimes(traces: Trace[], subject: string, options: ReaderOptions): Promise<RateEvidence['column']> {
  if (traces.length < 2) return undefined;
  for (const trace of traces.filter(({ position }) => position === 0)) {
    const alone = breadthOf(trace.matrix) === 1;
    const sample = (await beginningOf([trace]))[0].subarray(0, SAMPLES_TO_TELL_TIME);
    const column = asTimeColumn(alone ? trace.matrix.name : '', undefined, sample, !alone);
    if (!column || column.counter) continue;
    traces.splice(traces.indexOf(trace), 1);
    if (options.timeUnit === 'none') return undefined;
    const timeline = new Timeline(subject);
    let row = 0;
    for await (const [times] of readTraces([trace], 0)) {
      options.onProgress?.(row / trace.length);
      for (let i = 0; i < times.length; i++) timeline.push(Number.isFinite(times[i]) ? times[i] : NaN, ++row);
    }
    const timing = timeline.finish();
    return timing && { ...column, timing, subject: `${quote(trace.matrix.name)} in ${subject}` };
  }
  return undefined;
}

async function plainSignals(
  file: Bytes,
  variables: Variables,
  options: ReaderOptions,
  warnings: string[],
): Promise<Signals> {
  const subject = quote(file.name);
  const arrays = variables.matrices.filter((matrix) => !matrix.text && breadthOf(matrix) > 0 && lengthOf(matrix) > 1);
  const others = variables.others.map(quote).join(', ');
  if (arrays.length === 0) {
    throw new InputError(
      `${subject} holds no plain array of real numbers${others && `, only ${others}`}`,
      "Save the signals as vectors or a matrix; save(file, '-struct', 'name') takes them out of a struct",
    );
  }
  if (others) warnings.push(`In ${subject}, only plain arrays are read, and not ${others}.`);
  checkCount(
    arrays.reduce((count, matrix) => count + breadthOf(matrix), 0),
    'channels',
    subject,
  );
  const longest = Math.max(...arrays.map(lengthOf));
  // A shorter array may be a list of beats, or a signal of another rate.
  const shorter = arrays.filter((matrix) => lengthOf(matrix) < longest);
  if (shorter.length > 0) {
    const names = shorter.map(({ name }) => quote(name)).join(', ');
    warnings.push(`In ${subject}, shorter arrays are left out unless they are chosen: ${names}.`);
  }
  const full = arrays.filter((matrix) => !shorter.includes(matrix)).flatMap((matrix) => tracesOf(matrix));
  const column = await takeTimes(full, subject, options);
  const place = (sample: number): string => `Sample ${sample} of ${subject}`;
  const evidence = { subject, stated: await statedRates(variables, subject), column, place };
  const fs = decideRate(evidence, options, warnings);
  const map = placeRows(evidence, 0, warnings);
  const traces = [...full, ...shorter.flatMap((matrix) => tracesOf(matrix))];
  const [labels, units] = [await textsOf(variables, 'labels'), await textsOf(variables, 'units')];
  return {
    channels: traces.map(({ matrix, position }, c) => {
      const name = breadthOf(matrix) === 1 ? matrix.name : `${matrix.name} ${position + 1}`;
      const label = labels.length === full.length && labels[c];
      const unit = units.length === full.length ? units[c] : undefined;
      return { name: label || name, alias: name, unit, fs, auxiliary: c >= full.length };
    }),
    duration: map.indexOf(Math.max(...traces.map(({ length }) => length))) / fs,
    read: (chosen, from) =>
      runsOf(
        chosen.map((c) => traces[c]),
        map,
        from,
      ),
  };
}
