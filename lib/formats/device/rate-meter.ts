import { median } from '../../dsp/statistics';

const POINT_SECONDS = 0.25;
const POINTS = 80;
const POINTS_TO_SHOW = 4;
const POINTS_TO_JUDGE = 20;

/** Samples a second, by the clock. A median of slopes, because transports stall and then deliver in bursts. */
export class RateMeter {
  private points: { at: number; count: number }[] = [];
  private latest?: { at: number; count: number };

  /** `count` samples had come in all by the time `at`. */
  note(at: number, count: number): void {
    const { latest, points } = this;
    this.latest = { at, count };
    // The last delivery of a burst is the one that was least delayed.
    if (!latest || Math.floor(at / POINT_SECONDS) === Math.floor(latest.at / POINT_SECONDS)) return;
    if (points.push(latest) > POINTS) points.shift();
  }

  get rate(): number | undefined {
    const { points } = this;
    if (points.length < POINTS_TO_SHOW) return undefined;
    const half = Math.floor(points.length / 2);
    const slopes = points.slice(half).map(({ at, count }, k) => (count - points[k].count) / (at - points[k].at));
    return median(Float64Array.from(slopes));
  }

  /** Whether it has watched for long enough to tell a wrong rate from jitter. */
  get steady(): boolean {
    return this.points.length >= POINTS_TO_JUDGE;
  }
}
