import type uPlot from 'uplot';
import type { Range } from '../data/auto-scale';
import type { Curve } from '../data/decimate';
import { look } from '../look';

/** Draws in a chart's plotting area. Positions are in canvas pixels. */
export class Pen {
  /** Canvas pixels to a CSS pixel at the usual size of text; lines grow with the text on a projector. */
  readonly unit: number;

  constructor(
    readonly context: CanvasRenderingContext2D,
    readonly box: uPlot.BBox,
    readonly xRange: Range,
    readonly yRange: Range,
    pixelRatio: number,
  ) {
    this.unit = (pixelRatio * look.rem) / 16;
  }

  get bottom(): number {
    return this.box.top + this.box.height;
  }

  x(value: number): number {
    return this.box.left + ((value - this.xRange[0]) / (this.xRange[1] - this.xRange[0])) * this.box.width;
  }

  y(value: number): number {
    return this.bottom - ((value - this.yRange[0]) / (this.yRange[1] - this.yRange[0])) * this.box.height;
  }

  line(curve: Curve, colour: string, width: number): void {
    this.stroke(this.pathOf(curve), colour, width * this.unit);
  }

  /**
   * A thin line, for a curve with thousands of turns. A stroke of one canvas pixel is many times faster than any
   * wider one, so a dense screen gets two of those side by side.
   */
  hairline(curve: Curve, colour: string, opacity = 1): void {
    const { context } = this;
    const path = this.pathOf(curve);
    context.save();
    context.globalAlpha = opacity;
    this.stroke(path, colour, 1);
    context.translate(0.7, 0.7);
    if (this.unit >= 1.5) this.stroke(path, colour, 1);
    context.restore();
  }

  /** A crisp line from top to bottom. */
  upright(x: number, colour: string): void {
    const pixels = Math.max(1, Math.round(this.unit));
    this.context.fillStyle = colour;
    this.context.fillRect(Math.round(x - pixels / 2), this.box.top, pixels, this.box.height);
  }

  dot(x: number, y: number, radius: number, colour: string): void {
    const { context } = this;
    context.beginPath();
    context.arc(x, y, radius * this.unit, 0, 2 * Math.PI);
    context.strokeStyle = look.colours.panel;
    context.lineWidth = 2 * this.unit;
    context.stroke();
    context.fillStyle = colour;
    context.fill();
  }

  /** Centred on the point, with a halo that keeps it legible over a trace. */
  text(text: string, x: number, y: number, colour: string): void {
    const { context } = this;
    this.setFont();
    context.textAlign = 'center';
    context.textBaseline = 'middle';
    context.strokeStyle = look.colours.panel;
    context.lineWidth = 3 * this.unit;
    context.lineJoin = 'round';
    context.strokeText(text, x, y);
    context.fillStyle = colour;
    context.fillText(text, x, y);
  }

  widthOf(text: string): number {
    this.setFont();
    return this.context.measureText(text).width;
  }

  private pathOf({ x, y }: Curve): Path2D {
    const path = new Path2D();
    for (let i = 0, down = false; i < y.length; i++) {
      if (Number.isNaN(x[i] + y[i])) down = false;
      else {
        // A lone sample between two gaps shows as a dash.
        if (!down) path.moveTo(this.x(x[i]) - (Number.isFinite(y[i + 1]) ? 0 : 2 * this.unit), this.y(y[i]));
        path.lineTo(this.x(x[i]), this.y(y[i]));
        down = true;
      }
    }
    return path;
  }

  private stroke(path: Path2D, strokeStyle: string, lineWidth: number): void {
    Object.assign(this.context, { strokeStyle, lineWidth, lineJoin: 'bevel' }).stroke(path);
  }

  private setFont(): void {
    this.context.font = `600 ${Math.round(11 * this.unit)}px ${look.fontFamily}`;
  }
}
