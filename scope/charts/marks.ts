import { clamp } from '../../lib/dsp/statistics';
import type { Mark } from '../../nodes/scope/protocol';
import type { Range } from '../data/auto-scale';
import { type Trace, valueAt } from '../data/traces';
import { look, traceColour } from '../look';
import type { CaptionItem } from './caption';
import type { Pen } from './pen';

const CURSOR_NAMES = ['A', 'B'];
const KNOWN_TYPES = new Set(['beat', 'annotation', 'wave', 'landmark']);
/** The room, in rem, that a row of marks takes above or below a trace. */
const ROWS = { beat: 0.5, annotation: 0.85 };
/** Further kinds of landmark share the colour of text. */
const MOST_KINDS = 5;
/** Places in the palette, after the trace's own. */
const WAVE_COLOURS = new Map(Object.entries({ P: 2, QRS: 1, T: 3 }));

interface Spot {
  x: number;
  y: number;
  label: string;
}

/** Writes labels along one row. One that would run into the last is left out. */
function rowWriter(pen: Pen): (label: string, x: number, y: number, ink: string) => void {
  const margin = 7 * pen.unit;
  let end = -Infinity;
  return (label, x, y, ink) => {
    const half = x < end ? 0 : pen.widthOf(label) / 2;
    if (label === '' || x - half < end) return;
    end = x + half + 3 * pen.unit;
    pen.text(label, x, clamp(y, pen.box.top + margin, pen.bottom - margin), ink);
  };
}

function drawBeats(pen: Pen, spots: Spot[]): void {
  const { context, unit, box } = pen;
  const write = rowWriter(pen);
  for (const { x, label } of spots) {
    context.beginPath();
    context.moveTo(x - 4.5 * unit, box.top + unit);
    context.lineTo(x + 4.5 * unit, box.top + unit);
    context.lineTo(x, box.top + 9 * unit);
    context.fillStyle = look.colours.mark;
    context.fill();
    if (label && label !== 'N') write(label, x + 7 * unit + pen.widthOf(label) / 2, box.top, look.colours.mark);
  }
}

/** `N` is a normal beat, and steps back so that the others stand out. */
function drawAnnotations(pen: Pen, spots: Spot[]): void {
  const { mark, muted } = look.colours;
  const write = rowWriter(pen);
  for (const { x, label } of spots) {
    pen.context.fillStyle = muted;
    pen.context.fillRect(x - pen.unit / 2, pen.bottom - 3 * pen.unit, pen.unit, 3 * pen.unit);
    write(label, x, pen.bottom - 9 * pen.unit, label === 'N' ? muted : mark);
  }
}

/** A band from each wave's onset to its end, and its name at its peak. Labels are like `QRS onset`. */
function drawWaves(pen: Pen, spots: Spot[], traceIndex: number): void {
  const { context } = pen;
  const onsets = new Map<string, number>();
  const writers = new Map<string, ReturnType<typeof rowWriter>>();
  for (const { x, y, label } of spots) {
    const [wave, point] = label.split(' ');
    const colour = traceColour(traceIndex + (WAVE_COLOURS.get(wave) ?? 4));
    const onset = onsets.get(wave);
    if (point === 'onset') onsets.set(wave, x);
    else if (point === 'end' && onset !== undefined) {
      onsets.delete(wave);
      Object.assign(context, { fillStyle: colour, globalAlpha: 0.09 }).fillRect(
        onset,
        pen.box.top,
        x - onset,
        pen.box.height,
      );
      context.globalAlpha = 1;
    } else if (point !== 'end') {
      if (!writers.has(wave)) writers.set(wave, rowWriter(pen));
      writers.get(wave)?.(wave, x, y - 11 * pen.unit, colour);
    }
    pen.dot(x, y, point === 'peak' ? 3 : 2.2, colour);
  }
}

function drawOthers(pen: Pen, spots: Spot[]): void {
  const write = rowWriter(pen);
  for (const { x } of spots) pen.upright(x, look.colours.muted);
  for (const { x, label } of spots) write(label, x, pen.box.top + 18 * pen.unit, look.colours.text);
}

/** The events of one lane. It remembers what it has met, so that scale, colours and legend hold still. */
export class MarkLayer {
  private readonly rows = new Set<string>();
  /** Each kind of landmark with its place in the palette. */
  private readonly kinds = new Map<string, number>();
  private marks = new Map<Trace, Mark[]>();

  get legend(): CaptionItem[] {
    const beat = this.rows.has('beat') ? [{ note: 'beat', shape: 'beat' as const }] : [];
    return [...beat, ...[...this.kinds].map(([note, colour]) => ({ note, colour, shape: 'dot' as const }))];
  }

  /** Without `marks`, they are switched off. */
  take(traces: Trace[], marks?: Map<Trace, Mark[]>): void {
    if (!marks) for (const met of [this.rows, this.kinds]) met.clear();
    this.marks = new Map(traces.map((trace) => [trace, marks?.get(trace) ?? []]));
    for (const [trace, own] of this.marks) {
      for (const { type, label = type } of own) {
        if (Object.hasOwn(ROWS, type)) this.rows.add(type);
        if (type !== 'landmark' || this.kinds.has(label) || this.kinds.size >= MOST_KINDS) continue;
        this.kinds.set(label, trace.colour + traces.length + this.kinds.size);
      }
    }
  }

  /** Widens a range by the rows of marks, in a plot of this `height`. */
  makeRoom([low, high]: Range, height: number): Range {
    const share = (row: keyof typeof ROWS): number =>
      this.rows.has(row) ? Math.min(0.25, (ROWS[row] * look.rem) / height) : 0;
    const whole = (high - low) / (1 - share('annotation') - share('beat'));
    return [low - share('annotation') * whole, high + share('beat') * whole];
  }

  draw(pen: Pen): void {
    for (const [trace, marks] of this.marks) {
      const byType = new Map<string, Spot[]>();
      for (const { type, at, label = '' } of marks.toSorted((a, b) => a.at - b.at)) {
        const seconds = at / trace.stream.info.fs;
        const known = KNOWN_TYPES.has(type);
        const group = known ? type : 'other';
        if (!byType.has(group)) byType.set(group, []);
        byType
          .get(group)
          ?.push({ x: pen.x(seconds), y: pen.y(valueAt(trace, seconds)), label: known ? label : label || type });
      }
      for (const [type, spots] of byType) {
        if (type === 'beat') drawBeats(pen, spots);
        else if (type === 'annotation') drawAnnotations(pen, spots);
        else if (type === 'wave') drawWaves(pen, spots, trace.colour);
        else if (type === 'landmark') this.drawLandmarks(pen, spots);
        else drawOthers(pen, spots);
      }
    }
  }

  private drawLandmarks(pen: Pen, spots: Spot[]): void {
    for (const { x, y, label } of spots) {
      const colour = this.kinds.get(label || 'landmark');
      pen.dot(x, y, 2.8, colour === undefined ? look.colours.text : traceColour(colour));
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
