// A confidence interval that may be looked at after every sample.
//
// To test whether the samples are centred above some value, a gambler starts with 1 and, on each
// sample, stakes a part of the wealth on its falling above that value:
//
//   wealth *= 1 + stake * tanh((sample - value) / scale)
//
// If the samples are symmetric about the value, the game is fair whatever their spread or tails, and
// by Ville's inequality the wealth ever reaches 1/risk with a chance of at most `risk`. So the values
// against which a gambler has grown rich are ruled out, and those that remain form the interval.
// `tanh` is bounded, so one wild sample counts no more than a clear ordinary one.
import { median } from 'simple-statistics';

/** An estimate and its bounds, which are infinite while the samples are too few. */
export interface Interval {
  estimate: number;
  low: number;
  high: number;
}

// The best bet depends on the noise, which is not known beforehand. The first wealth is split among
// gamblers for log ratios with noise from under 1% to over 100%; the sum of fair games is fair.
const SCALES = [0.004, 0.012, 0.036, 0.11, 0.33, 1];
const STAKES = [0.7, 0.98];
// Beyond this distance from every sample, each bet is won in full.
const FAR = 20;
const HALVINGS = 40;

function wealth(samples: readonly number[], value: number): number {
  let total = 0;
  for (const scale of SCALES) {
    const wins = samples.map((sample) => Math.tanh((sample - value) / scale));
    for (const stake of STAKES)
      total += Math.exp(wins.reduce((sum, win) => sum + Math.log1p(stake * win), 0));
  }
  return total / (SCALES.length * STAKES.length);
}

// Wealth falls as the value rises, so bisection finds the highest value that is ruled out.
function lowerBound(samples: readonly number[], risk: number): number {
  let ruledOut = Math.min(...samples) - FAR;
  let possible = Math.max(...samples);
  if (wealth(samples, ruledOut) < 1 / risk) return Number.NEGATIVE_INFINITY;
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (ruledOut + possible) / 2;
    if (wealth(samples, middle) >= 1 / risk) ruledOut = middle;
    else possible = middle;
  }
  return ruledOut;
}

/**
 * The centre of independent log ratios. The chance that the interval misses it, at any of the times
 * that it is computed as the samples come in, is at most `risk`.
 */
export function sequentialInterval(samples: readonly number[], risk: number): Interval {
  const estimate = median([...samples]);
  const mirrored = samples.map((sample) => -sample);
  return {
    estimate,
    low: Math.min(estimate, lowerBound(samples, risk / 2)),
    high: Math.max(estimate, -lowerBound(mirrored, risk / 2)),
  };
}

/** The fewest samples that can give finite bounds. */
export function fewestSamples(risk: number): number {
  const samples = [FAR];
  while (wealth(samples, 0) < 2 / risk) samples.push(FAR);
  return samples.length;
}
