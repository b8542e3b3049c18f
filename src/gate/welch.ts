// An interval for a ratio of stored figures, whose runs were not taken in pairs.
import { mean, sampleVariance, sum } from 'simple-statistics';
import { logSamples } from '../results/estimate.js';
import type { Estimate } from '../results/run.js';
import { studentBound } from '../results/student.js';
import type { Interval } from './sequential.js';

/** The logarithm of a figure, and how well it is known. */
export interface Measured {
  centre: number;
  /** The square of the centre's standard error. */
  variance: number;
  /** The degrees of freedom behind `variance`. */
  freedom: number;
}

/** A figure that was measured once cannot tell its own noise. It is taken to be this near the truth. */
export const ASSUMED_NOISE = 0.1;

const Z_95 = 1.96;
// From here on, Student's distribution is as good as normal.
const MOST_FREEDOM = 1000;

export function measuredOnce(figure: number): Measured {
  return {
    centre: Math.log(figure),
    variance: (Math.log1p(ASSUMED_NOISE) / Z_95) ** 2,
    freedom: MOST_FREEDOM,
  };
}

/**
 * From the forks, or else the runs. A figure written by hand may have only a 95% interval, or be exact.
 * `corrections` are added to the logarithms of the runs.
 */
export function measured({ median, low, high, runs, forks }: Estimate, corrections = [0]): Measured {
  const [least, most] = [Math.min(...runs), Math.max(...runs)];
  // An interval across forks may reach past the runs. A figure outside them was edited by hand.
  const ends = forks ? [median] : [low, median, high];
  if (runs.length > 1 && least > 0 && ends.every((end) => least <= end && end <= most)) {
    const logs = logSamples(
      runs.map((run, at) => run * Math.exp(corrections[at] ?? 0)),
      forks,
    );
    return { centre: mean(logs), variance: sampleVariance(logs) / logs.length, freedom: logs.length - 1 };
  }
  const figure = median * Math.exp(mean(corrections));
  if (runs.length > 0 && low >= high) return measuredOnce(figure);
  const halfWidth = low > 0 ? Math.log(high / low) / 2 : Number.POSITIVE_INFINITY;
  return { centre: Math.log(figure), variance: (halfWidth / Z_95) ** 2, freedom: MOST_FREEDOM };
}

/** The logarithm of the product of `above` over the product of `below`, by Welch and Satterthwaite. */
export function welchInterval(
  above: readonly Measured[],
  below: readonly Measured[],
  risk: number,
): Interval {
  const all = [...above, ...below];
  const estimate = sum(above.map(({ centre }) => centre)) - sum(below.map(({ centre }) => centre));
  const variance = all.reduce((total, each) => total + each.variance, 0);
  const freedom = variance ** 2 / sum(all.map((each) => each.variance ** 2 / each.freedom));
  const whole = Math.min(MOST_FREEDOM, Math.floor(freedom + 1e-9) || 1);
  const margin = studentBound(risk, whole) * Math.sqrt(variance);
  return { estimate, low: estimate - margin, high: estimate + margin };
}
