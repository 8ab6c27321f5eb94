import { distinctNames, selectChannels } from '../../signal/channels';
import { type ChannelInfo, type Frame, withData } from '../../signal/frame';
import type { RowSink } from './parser';
import type { DecodeSettings } from './settings';

/** Collects a parser's rows, and makes named and scaled frames of them. */
export class FrameBuilder implements RowSink {
  /** The index of the next sample. */
  next = 0;
  /** Running totals. */
  readonly counts = { rows: 0, lost: 0, leadOffs: 0 };
  private channels: ChannelInfo[] = [];
  private runs: { start: number; channels: ChannelInfo[]; values: number[] }[] = [];
  private broken = true;

  /** Samples, lost ones included, since the oldest one that waits. */
  get waiting(): number {
    return this.next - (this.runs[0]?.start ?? this.next);
  }

  get channelCount(): number {
    return this.channels.length;
  }

  layout(channels: ChannelInfo[]): void {
    this.channels = channels;
    this.broken = true;
  }

  row(values: ArrayLike<number>): void {
    if (this.broken) this.runs.push({ start: this.next, channels: this.channels, values: [] });
    this.broken = false;
    const run = this.runs[this.runs.length - 1].values;
    for (let c = 0; c < values.length; c++) run.push(values[c]);
    this.next++;
    this.counts.rows++;
  }

  skip(count: number): void {
    if (count <= 0) return;
    this.next += count;
    this.counts.lost += count;
    this.broken = true;
  }

  damaged(): void {
    this.counts.lost++;
  }

  leadOff(): void {
    this.counts.leadOffs++;
  }

  discard(): void {
    this.runs = [];
    this.broken = true;
  }

  take(fs: number, settings: DecodeSettings): Frame[] {
    const { runs } = this;
    this.discard();
    return runs.map(({ start, channels, values }) => {
      const named = rename(channels, settings.names);
      const raw = settings.format === 'lines' || settings.format === 'binary';
      const scaled = raw ? selectChannels(named, settings.channel, '*') : [];
      const columns = named.map((channel, c) => {
        const scales = scaled.includes(c);
        const { zero, scale, unit } = scales ? settings : { zero: 0, scale: 1, unit: channel.unit };
        const data = new Float64Array(values.length / named.length);
        for (let i = 0; i < data.length; i++) {
          const value = (values[i * named.length + c] - zero) * scale;
          data[i] = Number.isFinite(value) ? value : NaN;
        }
        return withData({ name: channel.name, unit: unit || undefined }, data);
      });
      return { fs, start, channels: columns };
    });
  }
}

function rename(channels: ChannelInfo[], list: string): ChannelInfo[] {
  const given = list.split(',');
  const names = distinctNames(channels.map(({ name }, c) => given[c]?.trim() || name));
  return channels.map(({ unit }, c) => ({ name: names[c], unit }));
}
