import { parseNumber } from './numbers';

const LONGEST_STAMP = 64;
const DATE = String.raw`\d{1,4}[-/. ](?:\d{1,2}|\p{L}{3,9}\.?)[-/. ]\d{1,4}|\p{L}{3,9}\.? \d{1,2},? \d{4}`;
const CLOCK = String.raw`(?:(?<hours>\d+):)?(?<minutes>\d+):(?<seconds>\d{1,2}(?:[.,]\d+)?)(?::(?<millis>\d{3}))?`;
const ZONE = String.raw`Z|UTC?|GMT|(?<sign>[+-])(?<zoneHours>\d\d):?(?<zoneMinutes>\d\d)?`;
const STAMP = new RegExp(
  String.raw`^\[?\s*(?:(?<date>${DATE})(?:T|_|,?\s+)|(?<days>\d+) days? )?${CLOCK}\s*(?<half>[AP]M)?\s*(?:${ZONE})?(?:\s+(?<dateAfter>${DATE}))?\s*\]?$`,
  'diu',
);
const DATE_ALONE = new RegExp(String.raw`^\[?(${DATE})\]?$`, 'u');
const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];

/** A date, a clock time, or both. */
export function isStamp(text: string): boolean {
  return text.length <= LONGEST_STAMP && (STAMP.test(text) || DATE_ALONE.test(text));
}

/** Reads clock and calendar times as seconds. It is quick on a run of times that differ in their seconds alone. */
export class StampReader {
  /** After how many seconds the latest time would start again, for want of a date that can be read. */
  period = Infinity;
  private before = '';
  private after = '';
  private minute = NaN;

  /** NaN if `text` is no time. */
  read(text: string): number {
    const end = text.length - this.after.length;
    // Comparing slices is several times faster than startsWith.
    if (
      end > this.before.length &&
      text.slice(0, this.before.length) === this.before &&
      text.slice(end) === this.after
    ) {
      const seconds = parseNumber(text, this.before.length, end, 'either');
      if (seconds >= 0 && seconds <= MINUTE && !Number.isNaN(this.minute)) return this.minute + seconds;
    }
    const match = text.length <= LONGEST_STAMP ? STAMP.exec(text) : null;
    if (!match?.groups || !match.indices?.groups) return NaN;
    const { date = match.groups.dateAfter, days, hours, minutes, seconds, millis, half } = match.groups;
    const { sign, zoneHours = 0, zoneMinutes = 0 } = match.groups;
    const last = Number(seconds.replace(',', '.'));
    // Beside a date, 10:30 is a time of day; a spreadsheet has dropped its seconds.
    const short = hours === undefined && Boolean(date ?? half) && Number.isInteger(last);
    let hour = Number(short ? minutes : (hours ?? 0));
    if (half) hour = (hour % 12) + (half.toUpperCase() === 'PM' ? 12 : 0);
    // Only a date that begins with its year is read: 01/02 is two different days.
    const [, year, month, day] = /^(\d{4})\D(\d+)\D(\d+)$/.exec(date ?? '') ?? [];
    const midnight = year ? Date.UTC(Number(year), Number(month) - 1, Number(day)) / 1000 : Number(days ?? 0) * DAY;
    const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * HOUR + Number(zoneMinutes) * MINUTE);
    const minute = midnight + hour * HOUR + (short ? last : Number(minutes)) * MINUTE - zone;
    this.period = year || days ? Infinity : hours === undefined && !short ? HOUR : DAY;
    const [from, to] = match.indices.groups.seconds;
    [this.before, this.after] = [text.slice(0, from), text.slice(to)];
    this.minute = short || millis ? NaN : minute;
    return minute + (short ? 0 : last) + Number(millis ?? 0) / 1000;
  }
}
