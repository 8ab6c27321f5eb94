import { type Embedding, falseNeighbourDimension, firstZeroLag, fitted } from './embedding';
import type { Settings } from './settings';
import { carmeliIndex, modifiedIndex } from './synchrony';

/** Scores segments of one channel. The embedding is taken from the template, so that noise cannot change it. */
export class Scorer {
  /** What the last segment was scored with. */
  embedding: Embedding;
  private template?: Float64Array;
  private dimension?: number;

  constructor(
    private readonly settings: Settings,
    private readonly fs: number,
  ) {
    this.embedding = { dimension: settings.dimension, lag: 1 };
  }

  score(segment: Float64Array, template: Float64Array): number {
    const { method, lag: seconds, findDimension, dimension } = this.settings;
    if (template !== this.template) {
      const lag = seconds === undefined ? firstZeroLag(template) : Math.max(1, Math.round(seconds * this.fs));
      // Found once, so that readings stay comparable.
      this.dimension ??= findDimension ? falseNeighbourDimension(template, lag) : dimension;
      this.embedding = fitted({ dimension: this.dimension, lag }, template.length);
      this.template = template;
    }
    if (method === 'carmeli') return carmeliIndex(segment, template, this.embedding);
    return modifiedIndex(segment, template, this.embedding, method === 'default');
  }
}
