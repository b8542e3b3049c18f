// A figure and its interval, from repeated runs.
import { mean, median as medianOf, sampleStandardDeviation } from 'simple-statistics';
import type { Estimate } from './run.js';
import { studentBound } from './student.js';

const RISK = 0.05;
/** The most that a result file may hold. Two forks that differ widely can give more. */
const MOST_FIGURE = 1e18;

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

/**
 * The logarithms of figures above zero, as independent samples. The runs of a fork share a compilation and
 * a memory layout, so they count as one. With a single fork there is nothing but its runs to go by.
 */
export function logSamples(runs: readonly number[], forks: readonly number[] = []): number[] {
  const logs = runs.map(Math.log);
  return forks.length < 2 ? logs : forks.map((count) => medianOf(logs.splice(0, count)));
}

/** The 95% interval for the centre of two or more `logSamples`, widened where needed to hold `figure`. */
export function logInterval(samples: number[], figure: number): { low: number; high: number } {
  const { length } = samples;
  const margin = (studentBound(RISK, length - 1) * sampleStandardDeviation(samples)) / Math.sqrt(length);
  const [low, high] = [-margin, margin].map((offset) => Math.exp(mean(samples) + offset));
  return { low: Math.min(low, figure), high: Math.max(high, figure) };
}

/** The median of one or more runs, and its interval. `forks` says how many of them each fork made, in order. */
export function estimate(runs: readonly number[], forks?: readonly number[]): Estimate {
  const sorted = runs.toSorted((a, b) => a - b);
  const spare = spareRuns(runs.length);
  const median = medianOf(sorted);
  const [least, most] = [sorted[spare], sorted[runs.length - 1 - spare]];
  const acrossForks = forks && forks.length > 1 && sorted[0] > 0;
  // Two forks can agree by chance, and that must not hide what their own runs show.
  const { low, high } = acrossForks
    ? logInterval(logSamples(runs, forks), median)
    : { low: least, high: most };
  return {
    median,
    low: Math.min(low, least),
    high: Math.min(Math.max(high, most), MOST_FIGURE),
    runs: [...runs],
    ...(forks && { forks: [...forks] }),
  };
}
