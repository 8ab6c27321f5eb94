import { median } from '../../dsp/statistics';
import type { Samples } from '../../signal/gap-bridge';
import { type Mode, ModeFinder } from './mode-finder';
import { type Pick, Rhythm, evidence } from './rhythm';

/** A heart is there if its modes plainly stand out, or do so faintly but keep a rhythm (in log odds a second). */
const FOUND = { plain: 5, faint: 3.3, rhythm: 2.5 };
const KEPT = { plain: 4, faint: 2.4, rhythm: 1.4 };
/** A heart that was found is more likely drowned for a while than gone. */
const PATIENCE_SECONDS = 10;
/** Another lead takes over when it is this much clearer. */
const SWITCH_RATIO = 1.5;
const DECISION_LAG_SECONDS = 1.3;
/** A lead's lag is the one on which all but one of the last few beats agree. Alignment takes up a small one. */
const LAG = { beats: 6, longest: 0.25, agreement: 0.025, negligible: 0.015 };

/** Finds beats in the lead where the heart is clearest. A reference lead comes first as long as it shows a heart. */
export class HeartFinder {
  present = false;
  /** Index of the lead in use. */
  lead = 0;
  /** Beats before this sample have been returned. */
  settled = 0;
  /** For each lead, the samples by which it shows a beat late; unknown until the heart has shown there. */
  readonly lags: (number | undefined)[];
  private lastHeard = -Infinity;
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
    this.lags = this.finders.map(() => undefined);
    this.rhythm = new Rhythm(rate);
  }

  /** In beats a minute; NaN where too few are known. */
  get heartRate(): number {
    const { beats } = this.rhythm;
    return beats.length > 1 ? (60 * this.rate * (beats.length - 1)) / (beats[beats.length - 1] - beats[0]) : NaN;
  }

  push(leads: Samples[]): void {
    this.finders.forEach((finder, c) => finder.push(leads[c]));
  }

  /** The next beats. Once the stream has `ended`, the silence after it changes no verdict. */
  decide(ended: boolean): Pick[] {
    const { finders, rhythm } = this;
    const judging = !ended || this.settled === 0;
    for (const finder of finders) finder.rateModes();
    if (judging) this.chooseLead();
    const { modes, typical, settled: seen } = finders[this.lead];
    const lag = this.lags[this.lead] ?? 0;
    const open: Mode[] = [];
    for (const { at, height, contrast } of modes) {
      if (at - lag >= this.settled) open.push({ at: at - lag, height, contrast });
    }
    this.settled = Math.max(this.settled, seen - DECISION_LAG_SECONDS * this.rate);
    const picks = rhythm.decide(open, typical.height, seen - lag, this.settled);
    const { plain, faint, rhythm: steady } = this.present ? KEPT : FOUND;
    if (typical.contrast >= plain || (typical.contrast >= faint && rhythm.strength >= steady)) this.lastHeard = seen;
    if (judging) this.present = seen - this.lastHeard <= PATIENCE_SECONDS * this.rate;
    if (!this.present) return [];
    finders.forEach((finder, c) => (this.lags[c] ??= c === this.lead ? 0 : this.lagOf(finder)));
    return picks;
  }

  private chooseLead(): void {
    if (this.finders.length === 1) return;
    const merits = this.finders.map(({ typical, latest }, c) => {
      const plain = typical.contrast >= KEPT.plain;
      const beating = latest.some((mode) => evidence(mode, typical.height) > 1);
      const rank = plain ? 1 + 2 * Number(beating) + Number(c >= this.signals) : 0;
      return { c, rank, contrast: typical.contrast * (this.present && c === this.lead ? SWITCH_RATIO : 1) };
    });
    this.lead = merits.sort((a, b) => b.rank - a.rank || b.contrast - a.contrast)[0].c;
  }

  private lagOf({ modes }: ModeFinder): number | undefined {
    const { rate } = this;
    const offsets = this.rhythm.beats.slice(-LAG.beats).map((beat) => {
      const near = modes.filter(({ at }) => Math.abs(at - beat) <= LAG.longest * rate);
      return (near.sort((a, b) => b.height - a.height)[0]?.at ?? Infinity) - beat;
    });
    const lag = median(offsets);
    const agreeing = offsets.filter((offset) => Math.abs(offset - lag) <= LAG.agreement * rate);
    if (agreeing.length < Math.max(LAG.beats / 2 + 1, offsets.length - 1)) return undefined;
    return Math.abs(lag) < LAG.negligible * rate ? 0 : Math.round(lag);
  }
}
