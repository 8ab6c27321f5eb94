import type { Run } from '../contents';

/** The last position in ascending `values` whose value is at most `limit`; 0 if there is none. */
export function lastAtMost(values: number[], limit: number): number {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (values[middle] <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Where the samples that a file stores one after another, its rows, lie in a stream with gaps. */
export class RowMap {
  private readonly rows = [0];
  private readonly indices: number[];

  constructor(firstIndex = 0) {
    this.indices = [firstIndex];
  }

  /** Puts `row`, and those after it, at `index`, unless that would overlap the rows before. */
  place(row: number, index: number): void {
    if (index <= this.indexOf(row)) return;
    this.rows.push(row);
    this.indices.push(index);
  }

  indexOf(row: number): number {
    const stretch = lastAtMost(this.rows, row);
    return this.indices[stretch] + row - this.rows[stretch];
  }

  /** The first row at or after `index`. */
  rowAt(index: number): number {
    const stretch = lastAtMost(this.indices, index);
    const row = this.rows[stretch] + Math.max(0, index - this.indices[stretch]);
    return Math.min(row, this.rows.at(stretch + 1) ?? Infinity);
  }

  /** Cuts the rows from `first` on at the gaps. */
  *runs(first: number, data: Float64Array[]): Generator<Run> {
    for (let from = 0, stretch = lastAtMost(this.rows, first); from < data[0].length; stretch++) {
      const to = Math.min(data[0].length, (this.rows.at(stretch + 1) ?? Infinity) - first);
      yield { start: this.indexOf(first + from), data: data.map((samples) => samples.subarray(from, to)) };
      from = to;
    }
  }
}
