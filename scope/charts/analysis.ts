import type { Average } from '../../nodes/scope/protocol';
import { AutoScale } from '../data/auto-scale';
import type { Span } from '../data/clocks';
import type { Trace } from '../data/traces';
import { element } from '../dom';
import { Caption } from './caption';
import { type Axes, Chart } from './chart';

/** Small multiples of more would be too small to read. */
export const MOST_FIGURES = 8;

export interface Subject {
  traces: Trace[];
  spanOf(trace: Trace): Span;
  averages: Average[];
  /** Changes when the samples or the span in view do. */
  revision: string;
}

/** A view that stands beside the traces. */
export interface Analysis {
  readonly root: HTMLElement;
  /** Returns whether it wants to be drawn again soon. */
  show(subject: Subject, now: number): boolean;
  destroy(): void;
}

/** A chart under its caption, with a steady scale. */
export class Figure {
  readonly caption = new Caption();
  readonly scale = new AutoScale();
  readonly chart: Chart;
  readonly root: HTMLElement;
  private shown: unknown[] = [];

  constructor(axes: Axes, redraw: () => void) {
    this.chart = new Chart(axes, () => {
      this.shown = [];
      redraw();
    });
    this.root = element('div', 'figure', this.caption.root, this.chart.root);
  }

  /** Whether to draw it: it is too costly to draw for every frame of the traces if its `content` is the same. */
  isDue(...content: unknown[]): boolean {
    const due = this.scale.unsettled || content.some((part, k) => part !== this.shown[k]);
    this.shown = content;
    return due;
  }

  destroy(): void {
    this.chart.destroy();
  }
}

/** Repeats a costly result for a while, though its input moves on. */
export class Throttled<Result> {
  /** Whether the result is older than its input. */
  stale = false;
  private latest?: { result: Result; revision: string; at: number };

  constructor(private readonly intervalMs: number) {}

  get(revision: string, now: number, compute: () => Result): Result {
    if (!this.latest || (this.latest.revision !== revision && now - this.latest.at >= this.intervalMs)) {
      this.latest = { result: compute(), revision, at: now };
    }
    this.stale = this.latest.revision !== revision;
    return this.latest.result;
  }
}
