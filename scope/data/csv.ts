import type { Span } from './clocks';
import { type Trace, indicesIn, marksOf } from './traces';

/** Quoted, and with a mark before what a spreadsheet would run as a formula. */
function textCell(text: string): string {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Every sample of the traces within their spans: a row for each time at which any of them has one. */
export function csvOf(traces: Trace[], spanOf: (trace: Trace) => Span): string {
  const marks = marksOf(traces, spanOf);
  const columns = traces.map((trace) => {
    const { from, to } = indicesIn(trace.stream, spanOf(trace));
    const events = new Map<number, string[]>();
    for (const { at, type, label } of marks.get(trace) ?? []) {
      const index = Math.min(to - 1, Math.max(from, Math.round(at)));
      events.set(index, [...(events.get(index) ?? []), label ? `${type} ${label}` : type]);
    }
    const samples = trace.stream.store.read(trace.channel, from, to);
    return { fs: trace.stream.info.fs, from, to, next: from, samples, events };
  });
  const withEvents = columns.some(({ events }) => events.size > 0);
  const names = traces.map(({ label, unit }) => textCell(unit ? `${label} (${unit})` : label));
  const rows = [['time (s)', ...names, ...(withEvents ? ['events'] : [])].join()];
  const timeOf = ({ next, to, fs }: (typeof columns)[number]): number => (next < to ? next / fs : Infinity);
  for (let time; (time = Math.min(...columns.map(timeOf))) < Infinity;) {
    const cells = [String(Number(time.toFixed(9)))];
    const events = new Set<string>();
    for (const column of columns) {
      const index = timeOf(column) - time < 1e-9 ? column.next++ : NaN;
      const value = column.samples[index - column.from];
      cells.push(Number.isFinite(value) ? String(value) : '');
      for (const event of column.events.get(index) ?? []) events.add(event);
    }
    if (withEvents) cells.push(textCell([...events].join(' / ')));
    rows.push(cells.join());
  }
  return `${rows.join('\r\n')}\r\n`;
}
