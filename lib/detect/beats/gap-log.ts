import type { Samples } from '../../signal/gap-bridge';

/** Remembers where a stream's recent samples were missing. */
export class GapLog {
  /** How many samples it has seen. */
  length = 0;
  private gaps: { from: number; to: number }[] = [];

  push({ data, missing }: Samples): void {
    for (let i = 0; missing && i < missing.length; i++) {
      if (!missing[i]) continue;
      const at = this.length + i;
      const last = this.gaps.at(-1);
      if (last?.to === at) last.to++;
      else this.gaps.push({ from: at, to: at + 1 });
    }
    this.length += data.length;
  }

  /** The most samples missing in a row from `from` to `to`, both included. */
  longest(from: number, to: number): number {
    let longest = 0;
    for (const gap of this.gaps) {
      longest = Math.max(longest, Math.min(gap.to, Math.floor(to) + 1) - Math.max(gap.from, Math.floor(from)));
    }
    return longest;
  }

  forgetBefore(index: number): void {
    if (this.gaps.length > 0 && this.gaps[0].to < index) this.gaps = this.gaps.filter(({ to }) => to >= index);
  }
}
