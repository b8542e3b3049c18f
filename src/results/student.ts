// Student's t distribution.
import { bisect } from 'simple-statistics';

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
