import { BeatView, type Slot } from './beat-view';
import type { Lead } from './lead';
import { Aligner, costOfFit, costsWithoutTemplate } from './matching';
import { Template, Workbench } from './template';
import { Tiling } from './tiling';

/** One kind of beat: a template for each lead. */
interface Shape {
  templates: Template[];
  /** Its number of beats, with older ones fading. */
  weight: number;
}

interface Match {
  shape?: Shape;
  shift: number;
  cost: number;
}

const MOST_SHAPES = 8;
const SHAPE_MEMORY = 0.99;
/** Log odds against a new shape, and the lead over it at which no other template is tried. */
const NOVEL_PENALTY = 6;
const CLEAR_FIT = 12;

/** Learns the shapes of a stream's beats, and estimates each beat in every lead. */
export class BeatModel {
  readonly views: BeatView[];
  private readonly bench: Workbench;
  private readonly aligner: Aligner;
  private shapes: Shape[] = [];

  /** The first `signals` leads are cleaned; the others only help. */
  constructor(
    leads: Lead[],
    private readonly signals: number,
    rate: number,
  ) {
    const tiling = new Tiling(rate);
    this.bench = new Workbench(tiling);
    this.aligner = new Aligner(this.bench);
    this.views = leads.map((lead) => new BeatView(lead, tiling));
  }

  /** Returns the beat's aligned position, or nothing if there is only EMG. */
  take(slot: Slot, { learn, cancel }: { learn: boolean; cancel: boolean }): number | undefined {
    for (const view of this.views) view.load(slot);
    const match = this.match(slot);
    if (!match) return undefined;
    const shape = match.shape ?? this.newShape();
    if (learn) for (const other of this.shapes) other.weight = SHAPE_MEMORY * other.weight + Number(other === shape);
    this.views.forEach((view, c) => {
      if (!view.usable) return;
      const template = shape.templates[c];
      view.align(match.shift);
      template.fit(view);
      if (learn || template.count === 0) {
        view.emg.learn(this.bench.power, view.owned, template.count === 0 ? 0.05 : 1);
        template.learn(view);
        template.fit(view);
      }
      if (cancel && c < this.signals) view.render(template.estimate(view), slot);
    });
    return Math.round(slot.at) + match.shift;
  }

  private match(slot: Slot): Match | undefined {
    const usable = this.views.filter((view) => view.usable);
    if (usable.length === 0) return undefined;
    const costs = usable.map((view) => costsWithoutTemplate(this.bench, view));
    const novel = costs.reduce((total, cost) => total + cost.novel, NOVEL_PENALTY);
    const absent = costs.reduce((total, cost) => total + cost.absent, 1 * slot.odds + 0);
    let best: Match = { shift: 0, cost: novel };
    for (const shape of this.shapes.sort((a, b) => b.weight - a.weight)) {
      const match = this.compare(shape, costs);
      if (match.cost < best.cost) best = match;
      if (best.cost < novel - CLEAR_FIT) break;
    }
    return best.cost < absent ? best : undefined;
  }

  private compare(shape: Shape, costs: { novel: number }[]): Match {
    const pairs = this.views
      .map((view, c) => ({ view, template: shape.templates[c] }))
      .filter(({ view }) => view.usable);
    for (const { view, template } of pairs) this.aligner.add(view, template);
    const shift = this.aligner.bestShift();
    let cost = 1 * Math.log(this.shapes[0].weight / shape.weight);
    pairs.forEach(({ view, template }, k) => {
      view.align(shift);
      template.fit(view);
      if (template.count === 0) cost += costs[k].novel;
      else
        cost += costOfFit(this.bench, view, template) + Math.min(20, 8 * Math.log(Math.max(0.01, template.gain)) ** 2);
    });
    return { shape, shift, cost };
  }

  private newShape(): Shape {
    const shape = { templates: this.views.map(() => new Template(this.bench)), weight: 1e-3 };
    this.shapes = [...this.shapes.slice(0, MOST_SHAPES - 1), shape];
    return shape;
  }
}
