/** What a node accepts. Beyond these it refuses at once instead of slowing down or filling the memory. */
export const LIMITS = {
  topics: 256,
  channels: 256,
  /** Samples times channels. */
  valuesPerFrame: 2 ** 24,
  /** Values that wait for one node. */
  backlogValues: 2 ** 25,
  backlogMessages: 2 ** 17,
  eventsPerFrame: 2 ** 18,
  rate: 1e6,
  /** Larger magnitudes count as missing: their squares and sums could overflow. */
  magnitude: 1e60,
  /** A longer jump in `start` is not filled with missing samples. */
  filledGapSeconds: 10,
  idleSeconds: 60,
} as const;
