import { clamp } from '../../lib/dsp/statistics';
import type { ScopeUpdate } from '../../nodes/scope/protocol';
import type { ScopeSettings } from '../../nodes/scope/settings';
import { type Span, windowOf } from '../data/clocks';
import { Recording } from '../data/recording';

const ZOOM_STOPS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600];

export type Choices = Pick<ScopeSettings, 'view' | 'layout' | 'grid' | 'follow' | 'seconds'> & {
  scale: ScopeSettings['scale'] | 'hold';
  marks: boolean;
};

/** How one viewer looks at one scope. Times count back from the right edge, so they serve every clock. */
export class Viewpoint {
  readonly choices: Choices;
  readonly hiddenTraces = new Set<string>();
  /** The history of the clock that gestures refer to. */
  clock: Span = { from: 0, to: 0 };
  back = 0;
  cursors?: [number, number];
  /** The pointer's place, as a share of the plot's width. */
  pointer?: number;
  /** Whether something here has changed since the last drawing. */
  changed = true;
  private readonly live = new Recording();
  private frozen?: Recording;
  private hasAverager = false;

  constructor(private settings: ScopeSettings) {
    this.choices = { ...settings, marks: true };
  }

  get recording(): Recording {
    return this.frozen ?? this.live;
  }

  get paused(): boolean {
    return this.frozen !== undefined;
  }

  get furthestBack(): number {
    return Math.max(0, this.clock.to - this.clock.from - this.choices.seconds);
  }

  receive(update: ScopeUpdate): void {
    this.live.apply(update, performance.now());
    this.frozen?.fillIn(update);
    // Whoever wires in an averager wants to see its result.
    if (update.averages.length > 0 && !this.hasAverager && this.choices.view === 'traces')
      this.choose({ view: 'average' });
    this.hasAverager ||= update.averages.length > 0;
  }

  /** Takes the node's settings that have changed, and leaves the viewer's other choices. */
  adopt(settings: ScopeSettings): void {
    const changes = Object.entries(settings).filter(
      ([key, value]) => value !== this.settings[key as keyof ScopeSettings],
    );
    this.settings = settings;
    this.choose(Object.fromEntries(changes));
  }

  choose(change: Partial<Choices>): void {
    Object.assign(this.choices, change);
    this.changed = true;
  }

  pause(): void {
    this.frozen ??= this.live.snapshot(performance.now());
    this.changed = true;
  }

  togglePause(): void {
    if (!this.paused) return this.pause();
    this.frozen = this.cursors = undefined;
    this.back = 0;
    this.changed = true;
  }

  toggleCursors(): void {
    this.pause();
    this.cursors = this.cursors ? undefined : [this.backAt(1 / 3), this.backAt(2 / 3)];
  }

  /** The time at a share of the plot's width. */
  backAt(share: number): number {
    const { from, to } = windowOf(this.clock, this.choices.seconds, this.back);
    return this.clock.to - (from + share * (to - from));
  }

  scrollTo(back: number): void {
    this.pause();
    this.back = clamp(back, 0, this.furthestBack);
  }

  /** While paused, the time at `share` of the width stays in its place. */
  zoomTo(seconds: number, share = 0.5): void {
    const anchor = this.backAt(share);
    const longest = Math.max(this.settings.history, this.settings.seconds);
    this.choose({ seconds: Number(clamp(seconds, ZOOM_STOPS[0], longest).toPrecision(4)) });
    if (this.paused) this.scrollTo(anchor - (1 - share) * this.choices.seconds);
  }

  zoomStep(direction: 'in' | 'out'): void {
    const { seconds } = this.choices;
    const stop = direction === 'in' ? ZOOM_STOPS.findLast((s) => s < seconds) : ZOOM_STOPS.find((s) => s > seconds);
    // Zooming in is for placing the cursors finely, so it closes in on them.
    const middle = this.cursors && (this.backAt(0) - (this.cursors[0] + this.cursors[1]) / 2) / seconds;
    this.zoomTo(stop ?? seconds, middle !== undefined && middle > 0 && middle < 1 ? middle : 0.5);
  }

  /** Returns whether the key means something. */
  press(key: string): boolean {
    const page = this.choices.seconds / 5;
    if (key === ' ') this.togglePause();
    else if (key === 'c') this.toggleCursors();
    else if (key === '+' || key === '=') this.zoomStep('in');
    else if (key === '-') this.zoomStep('out');
    else if (key === 'ArrowLeft') this.scrollTo(this.back + page);
    else if (key === 'ArrowRight') this.scrollTo(this.back - page);
    else return false;
    return true;
  }
}
