import { clamp } from '../../lib/dsp/statistics';
import type { Mark } from '../../nodes/scope/protocol';
import { type Trace, valueAt } from '../data/traces';
import { look, traceColour } from '../look';
import type { Pen } from './pen';

const CURSOR_NAMES = ['A', 'B'];
/** The room, in rem, that the rows of marks take above and below a trace. */
export const MARK_ROWS = { beat: 0.5, annotation: 0.85 };

/** Beats are triangles along the top, annotations are words along the bottom, and the rest are dots on the trace. */
export function drawMarks(pen: Pen, trace: Trace, marks: Mark[]): void {
  const { context, unit, box } = pen;
  const { mark: colour, muted, text } = look.colours;
  /** For each row of labels, where the last one ended: a label that would run into it is left out. */
  const ends = new Map<string, number>();
  const write = (row: string, label: string, x: number, y: number, ink: string): void => {
    if (x < (ends.get(row) ?? -Infinity)) return;
    const half = pen.widthOf(label) / 2;
    if (x - half < (ends.get(row) ?? -Infinity)) return;
    ends.set(row, x + half + 3 * unit);
    pen.text(label, x, clamp(y, box.top + 7 * unit, pen.bottom - 7 * unit), ink);
  };

  for (const { type, at, label } of marks.toSorted((a, b) => a.at - b.at)) {
    const seconds = at / trace.stream.info.fs;
    const x = pen.x(seconds);
    if (type === 'beat') {
      context.beginPath();
      context.moveTo(x - 4.5 * unit, box.top + unit);
      context.lineTo(x + 4.5 * unit, box.top + unit);
      context.lineTo(x, box.top + 9 * unit);
      context.fillStyle = colour;
      context.fill();
      if (label && label !== 'N') write(type, label, x + 7 * unit + pen.widthOf(label) / 2, box.top, colour);
    } else if (type === 'annotation') {
      context.fillStyle = muted;
      context.fillRect(x - unit / 2, pen.bottom - 3 * unit, unit, 3 * unit);
      if (label) write(type, label, x, pen.bottom - 9 * unit, label === 'N' ? muted : colour);
    } else {
      const y = pen.y(valueAt(trace, seconds));
      if (Number.isNaN(y)) pen.upright(x, muted);
      else pen.dot(x, y, 2.8, text);
      write('dot', label ?? type, x, Number.isNaN(y) ? box.top : y - 11 * unit, text);
    }
  }
}

/** The two cursors, or the line under the pointer. */
export function drawProbes(pen: Pen, traces: Trace[], probes: number[]): void {
  const { cursor, muted } = look.colours;
  probes.forEach((seconds, k) => {
    const x = pen.x(seconds);
    pen.upright(x, probes.length > 1 ? cursor : muted);
    for (const trace of traces) pen.dot(x, pen.y(valueAt(trace, seconds)), 3.5, traceColour(trace.colour));
    if (probes.length > 1) pen.text(CURSOR_NAMES[k], x + 9 * pen.unit, pen.box.top + 16 * pen.unit, cursor);
  });
}
