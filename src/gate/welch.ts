// An interval for a ratio of stored figures, whose runs were not taken in pairs.
import { bisect, mean, sampleVariance, sum } from 'simple-statistics';
import type { Estimate } from '../results/run.js';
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

/** From the runs. A figure written by hand may have only a 95% interval, or be exact. */
export function measured({ median, low, high, runs }: Estimate): Measured {
  const [least, most] = [Math.min(...runs), Math.max(...runs)];
  if (runs.length > 1 && least > 0 && [low, median, high].every((end) => least <= end && end <= most)) {
    const logs = runs.map(Math.log);
    return { centre: mean(logs), variance: sampleVariance(logs) / runs.length, freedom: runs.length - 1 };
  }
  if (runs.length > 0 && low >= high) return measuredOnce(median);
  const halfWidth = low > 0 ? Math.log(high / low) / 2 : Number.POSITIVE_INFINITY;
  return { centre: Math.log(median), variance: (halfWidth / Z_95) ** 2, freedom: MOST_FREEDOM };
}

/** The chance that |t| is below `sqrt(freedom) * tan(angle)`: the finite series for whole degrees of freedom. */
function studentWithin(angle: number, freedom: number): number {
  const odd = freedom % 2;
  let series = 0;
  for (let power = odd, term = odd ? Math.cos(angle) : 1; power <= freedom - 2; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

/** The size that Student's t exceeds, on either side, with a chance of `risk`. */
export function studentBound(risk: number, freedom: number): number {
  const angle = bisect((at) => studentWithin(at, freedom) - (1 - risk), 0, Math.PI / 2, 100, 1e-12);
  return Math.sqrt(freedom) * Math.tan(angle);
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
