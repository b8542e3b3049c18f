import { medianSorted } from 'simple-statistics';
import type { Estimate } from './run.js';

const RISK = 0.05;

/**
 * How many runs can be dropped from each end, so that the rest still span the true median with 95%
 * confidence. The number of runs below the median is binomial, whatever their distribution.
 */
function spareRuns(count: number): number {
  let logChance = -count * Math.LN2;
  let tail = 0;
  for (let below = 0; ; below++) {
    tail += Math.exp(logChance);
    if (tail > RISK / 2) return Math.max(0, below - 1);
    logChance += Math.log((count - below) / (below + 1));
  }
}

/** The median of one or more runs, and its interval. */
export function estimate(runs: readonly number[]): Estimate {
  const sorted = runs.toSorted((a, b) => a - b);
  const spare = spareRuns(runs.length);
  return {
    median: medianSorted(sorted),
    low: sorted[spare],
    high: sorted[runs.length - 1 - spare],
    runs: [...runs],
  };
}
