/** Slack for a frame that comes late. */
const SLACK_MS = 30;
const LONGEST_GLIDE_MS = 2000;
/** A longer step is a gap or a file played flat out, and is taken at once. */
const LONGEST_STEP_SECONDS = 4;
const SMOOTHING = 0.15;

/** Turns a stream's end, which moves in steps, into an even motion that never runs ahead of the samples. */
export class Playhead {
  /** The usual time from one frame to the next. */
  intervalMs = 0;
  private from = NaN;
  private target = NaN;
  private aimedAt = 0;
  private glideMs = 0;

  aim(seconds: number, now: number): void {
    if (seconds === this.target) return;
    const position = this.at(now);
    if (!Number.isNaN(position)) {
      const waitedMs = Math.min(now - this.aimedAt, LONGEST_GLIDE_MS);
      this.intervalMs += (this.intervalMs > 0 ? SMOOTHING : 1) * (waitedMs - this.intervalMs);
    }
    this.from = seconds - this.target <= LONGEST_STEP_SECONDS ? position : seconds;
    this.target = seconds;
    this.aimedAt = now;
    this.glideMs = this.intervalMs + SLACK_MS;
  }

  /** Seconds of signal to show at the time `now`. */
  at(now: number): number {
    const progress = (now - this.aimedAt) / this.glideMs;
    return progress < 1 ? this.from + Math.max(0, progress) * (this.target - this.from) : this.target;
  }

  stoppedAt(now: number): Playhead {
    const stopped = new Playhead();
    stopped.from = stopped.target = this.at(now);
    stopped.intervalMs = this.intervalMs;
    return stopped;
  }
}
