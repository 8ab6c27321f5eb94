// What lies behind a trace.
import type { Curve } from '../data/decimate';
import type { Paper } from '../data/paper';
import { look } from '../look';
import type { Pen } from './pen';

const SMALLEST_RULING_PX = 3.5;

export function drawPaper(pen: Pen, { seconds, amplitude }: Paper): void {
  const { context, box, xRange, yRange } = pen;
  context.fillStyle = look.colours.paper;
  context.fillRect(box.left, box.top, box.width, box.height);
  const rule = (xStep: number, yStep: number, colour: string): void => {
    if (pen.x(xStep) - pen.x(0) < SMALLEST_RULING_PX) return;
    context.fillStyle = colour;
    for (let k = 0, first = Math.ceil(xRange[0] / xStep); k < box.width && (first + k) * xStep <= xRange[1]; k++) {
      context.fillRect(Math.round(pen.x((first + k) * xStep)), box.top, 1, box.height);
    }
    for (let k = 0, first = Math.ceil(yRange[0] / yStep); k < box.height && (first + k) * yStep <= yRange[1]; k++) {
      context.fillRect(box.left, Math.round(pen.y((first + k) * yStep)), box.width, 1);
    }
  };
  rule(seconds / 5, amplitude / 5, look.colours['paper-fine']);
  rule(seconds, amplitude, look.colours['paper-bold']);
}

/** Shades where samples are missing, so that even a short gap is seen. */
export function drawGaps(pen: Pen, { x, y }: Curve): void {
  pen.context.fillStyle = look.colours.gap;
  for (let i = 0; i < y.length; i++) {
    if (!Number.isNaN(y[i])) continue;
    const from = pen.x(x[Math.max(0, i - 1)]);
    while (i < y.length - 1 && Number.isNaN(y[i])) i++;
    pen.context.fillRect(from, pen.box.top, Math.max(pen.x(x[i]) - from, pen.unit), pen.box.height);
  }
}
