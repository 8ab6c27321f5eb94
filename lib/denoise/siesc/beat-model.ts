import { BeatView } from './beat-view';
import type { Lead } from './lead';
import { Aligner, costOfFit, costsWithoutTemplate } from './matching';
import type { Slot } from './slots';
import { Template } from './template';
import { Tiling } from './tiling';
import { Workbench } from './workbench';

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
/** Log odds against a new shape, and the lead over that at which no other shape is tried. */
const NOVEL_PENALTY = 16;
const CLEAR_FIT = 22;
/** A beat without a template leaves its P and T waves in the residual, so it says little about the EMG. */
const FIRST_BEAT_WEIGHT = 0.05;
/** Without a beat, a tile is ECG only up to this band, and at this many times the EMG's power. */
const SWEEP = { hertz: 20, margin: 5 };

/** Learns the shapes of a stream's beats, and estimates each beat in every lead. */
export class BeatModel {
  private readonly views: BeatView[];
  /** Indices of the leads, references first: their gain guides the others. */
  private readonly order: number[];
  private readonly bench: Workbench;
  private readonly aligner: Aligner;
  private shapes: Shape[] = [];

  /** The first `signals` leads are cleaned; the others are references. */
  constructor(
    leads: Lead[],
    private readonly signals: number,
    rate: number,
  ) {
    const tiling = new Tiling(rate);
    this.bench = new Workbench(tiling);
    this.aligner = new Aligner(this.bench);
    this.views = leads.map((lead) => new BeatView(lead, tiling));
    this.order = leads.map((_, c) => c).reverse();
  }

  /** How many shapes keep coming back. */
  get shapeCount(): number {
    return this.shapes.filter(({ weight }) => weight > 1.5).length;
  }

  /** Moves a lead's window. What was learnt in the old one no longer fits. */
  setLag(c: number, lag: number): void {
    if (this.views[c].lag === lag) return;
    this.views[c].lag = lag;
    for (const { templates } of this.shapes) templates[c] = new Template(this.bench);
  }

  /** Returns the beat's aligned position in the first lead, or nothing if there is only EMG. */
  take(slot: Slot, { learn, cancel }: { learn: boolean; cancel: boolean }): number | undefined {
    for (const view of this.views) view.load(slot);
    const usable = this.order.filter((c) => this.views[c].usable);
    const match = usable.length > 0 ? this.match(slot, usable) : undefined;
    if (!match) {
      if (cancel) this.sweep(slot);
      return undefined;
    }
    const shape = match.shape ?? this.newShape();
    if (learn) for (const other of this.shapes) other.weight = SHAPE_MEMORY * other.weight + Number(other === shape);
    this.fitEach(shape, usable, match.shift, (view, template, guide, c) => {
      if (learn || template.count === 0) {
        view.emg.learn(this.bench.power, view.owned, template.count === 0 ? FIRST_BEAT_WEIGHT : 1);
        template.learn(view, guide);
        template.fit(view, guide);
      }
      if (cancel && c < this.signals) view.render(template.estimate(view), slot);
    });
    return Math.round(slot.at) + match.shift + this.views[0].lag;
  }

  /**
   * Where no beat is known there may still be one: too wide to be found, or cut by a gap or the stream's end. This
   * takes out what the lowest bands hold far beyond the EMG.
   */
  sweep(slot: Slot): void {
    const { tiling, tiles: estimate } = this.bench;
    for (const view of this.views.slice(0, this.signals)) {
      if (view.emg.isNew) continue;
      view.load(slot);
      if (!view.usable) continue;
      estimate.fill(0);
      for (let m = 0; tiling.hertz[m] <= SWEEP.hertz; m++) {
        const emgShare = (SWEEP.margin * view.noise[m]) / tiling.around(view.power, m);
        const kept = emgShare < 1 ? 1 - emgShare * emgShare : 0;
        estimate[2 * m] = kept * view.tiles[2 * m];
        estimate[2 * m + 1] = kept * view.tiles[2 * m + 1];
      }
      view.render(estimate, slot);
    }
  }

  private fitEach(
    { templates }: Shape,
    usable: number[],
    shift: number,
    then: (view: BeatView, template: Template, guide: number, c: number) => void,
  ): void {
    let guide = 1;
    for (const c of usable) {
      const isReference = c >= this.signals;
      const given = isReference ? 1 : guide;
      this.views[c].align(shift);
      templates[c].fit(this.views[c], given);
      if (isReference) guide = templates[c].fitted.gain;
      then(this.views[c], templates[c], given, c);
    }
  }

  private match(slot: Slot, usable: number[]): Match | undefined {
    const novelCosts: number[] = [];
    let novel = NOVEL_PENALTY;
    let absent = slot.odds;
    for (const c of usable) {
      const costs = costsWithoutTemplate(this.bench, this.views[c]);
      novel += novelCosts[c] = costs.novel;
      absent += costs.absent;
    }
    // The first shape has no rival, and pays no penalty.
    let best: Match = { shift: 0, cost: this.shapes.length > 0 ? novel : -Infinity };
    for (const shape of this.shapes.sort((a, b) => b.weight - a.weight)) {
      const match = this.compare(shape, usable, novelCosts);
      if (match.cost < best.cost) best = match;
      if (best.cost < novel - CLEAR_FIT) break;
    }
    return best.cost < absent ? best : undefined;
  }

  private compare(shape: Shape, usable: number[], novelCosts: number[]): Match {
    for (const c of usable) this.aligner.add(this.views[c], shape.templates[c]);
    const shift = this.aligner.bestShift();
    let cost = Math.log(this.shapes[0].weight / shape.weight);
    this.fitEach(shape, usable, shift, (view, template, _guide, c) => {
      cost += template.count === 0 ? novelCosts[c] : costOfFit(this.bench, view, template);
    });
    return { shape, shift, cost };
  }

  private newShape(): Shape {
    const shape = { templates: this.views.map(() => new Template(this.bench)), weight: Number.EPSILON };
    this.shapes = [...this.shapes.slice(0, MOST_SHAPES - 1), shape];
    return shape;
  }
}
