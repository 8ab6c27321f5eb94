import type { Samples } from '../../signal/gap-bridge';
import { ModeFinder } from './candidates';
import { type Pick, Rhythm } from './rhythm';

/** The typical contrast at which a heart counts as found, and as lost again. */
const FOUND_CONTRAST = 4.2;
const LOST_CONTRAST = 3.4;
/** Another lead takes over when it is this much clearer. */
const SWITCH_RATIO = 1.5;
const DECISION_LAG_SECONDS = 1.3;

/** Finds beats in the lead where the heart is clearest. A reference lead comes first as long as it shows a heart. */
export class HeartFinder {
  present = false;
  /** Index of the lead in use. */
  lead = 0;
  /** Beats before this sample have been returned. */
  settled = 0;
  private readonly finders: ModeFinder[];
  private readonly rhythm: Rhythm;

  /** Leads from `signals` on are references. */
  constructor(
    leads: number,
    private readonly signals: number,
    private readonly rate: number,
    hop: number,
  ) {
    this.finders = Array.from({ length: leads }, () => new ModeFinder(rate, hop));
    this.rhythm = new Rhythm(rate);
  }

  push(leads: Samples[]): void {
    this.finders.forEach((finder, c) => finder.push(leads[c]));
  }

  /** Judges what has come in. `lags` are the samples by which each lead shows a beat late. */
  decide(lags: number[], keepLead: boolean): Pick[] {
    for (const finder of this.finders) finder.rateModes();
    if (!keepLead) this.chooseLead();
    const finder = this.finders[this.lead];
    const lag = lags[this.lead];
    const modes = finder.modes.map((mode) => ({ ...mode, at: mode.at - lag })).filter(({ at }) => at >= this.settled);
    for (const each of this.finders) each.modes = [];
    this.settled = Math.max(this.settled, finder.settled - DECISION_LAG_SECONDS * this.rate);
    const picks = this.rhythm.decide(modes, finder.typical('height'), finder.settled - lag, this.settled);
    return this.present ? picks : [];
  }

  private chooseLead(): void {
    const contrasts = this.finders.map((finder) => finder.typical('contrast'));
    const least = this.present ? LOST_CONTRAST : FOUND_CONTRAST;
    const merits = contrasts.map((contrast, c) => {
      const preferred = c >= this.signals && contrast >= least;
      return (
        contrast * (preferred ? 1e6 : 1) * (this.present && c === this.lead && contrast >= least ? SWITCH_RATIO : 1)
      );
    });
    this.lead = merits.indexOf(Math.max(...merits));
    this.present = contrasts[this.lead] >= least;
  }
}
