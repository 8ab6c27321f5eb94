import type { Candidate } from './candidates';

/** Log odds that a candidate with these features is a beat. */
export type Judge = (features: Float64Array, candidate: Candidate) => number;

export const judge: Judge = (features) => 3 * (features[0] - 1) + 3 * Math.min(0, features[16] + 0.5) + features[26];
