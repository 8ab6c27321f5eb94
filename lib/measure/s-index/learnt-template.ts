import { type Template, typicalCycle } from '../../detect/template';

/** A template is made from this many beats in a row. */
export const BEATS_TO_LEARN_FROM = 8;
/** Beats that correlate this well with each other are quiet enough to end the search. */
const QUIET = 0.95;

/** The typical beat of the first quiet stretch; until there is one, that of the quietest so far. */
export class LearntTemplate {
  template?: Template;
  private agreement = -Infinity;
  private beats: Float64Array[] = [];

  /** With `single`, the template is one beat as in the paper, instead of the mean of several. */
  constructor(
    private readonly anchor: number,
    private readonly single: boolean,
  ) {}

  get final(): boolean {
    return this.agreement >= QUIET;
  }

  add(beat: Float64Array): void {
    if (this.beats.push(beat) === BEATS_TO_LEARN_FROM) this.conclude();
  }

  /** Makes do with the beats that it has. */
  conclude(): void {
    if (this.beats.length < 2) return;
    const { single, mean, agreement } = typicalCycle(this.beats);
    this.beats = [];
    if (agreement <= this.agreement) return;
    this.agreement = agreement;
    this.template = { data: this.single ? single : mean, anchor: this.anchor };
  }
}
