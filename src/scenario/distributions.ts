// Key distributions. Each draws a number in [0, keys).
import type { Random } from '../base/random.js';
import type { MapWorkload } from './workload.js';

export type Sampler = () => number;

/**
 * Ranks with probability proportional to 1 / (rank + 1) ** exponent, exactly, for any exponent.
 * This is rejection-inversion (Hörmann and Derflinger, 1996): it inverts the integral of the density,
 * and rejects the little that the integral has over each rank's true weight. It needs no table.
 */
export function zipfRanks(keys: number, exponent: number, random: Random): Sampler {
  const rise = 1 - exponent;
  // expm1 and log1p keep their precision as the exponent nears 1, where the integral becomes a logarithm.
  const area = (x: number) => (rise === 0 ? Math.log(x) : Math.expm1(rise * Math.log(x)) / rise);
  const inverse = (y: number) => Math.exp(rise === 0 ? y : Math.log1p(Math.max(-1, rise * y)) / rise);
  const least = area(1.5) - 1;
  const span = area(keys + 0.5) - least;
  const surelyInside = 2 - inverse(area(2.5) - 2 ** -exponent);
  return () => {
    for (;;) {
      const y = least + random.fraction() * span;
      const x = inverse(y);
      const rank = Math.min(keys, Math.max(1, Math.round(x)));
      if (rank - x <= surelyInside || y >= area(rank + 0.5) - rank ** -exponent) return rank - 1;
    }
  };
}

/** A bijection on [0, keys) that takes neighbours far apart, so that hot keys were not inserted side by side. */
export function scatter(keys: number): (rank: number) => number {
  let stride = Math.max(1, Math.round(keys * 0.618));
  while (greatestCommonDivisor(stride, keys) !== 1) stride++;
  return (rank) => (rank * stride) % keys;
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

type KeyChoice = Pick<MapWorkload, 'keys' | 'distribution' | 'zipfConstant' | 'hotKeys' | 'hotOps'>;

/** Draws the indexes of keys. For `latest` it draws ages, 0 being the newest key. */
export function keySampler(choice: KeyChoice, random: Random): Sampler {
  const { keys } = choice;
  const place = scatter(keys);
  switch (choice.distribution) {
    case 'uniform':
      return () => random.below(keys);
    case 'latest':
      return zipfRanks(keys, choice.zipfConstant, random);
    case 'zipfian': {
      const rank = zipfRanks(keys, choice.zipfConstant, random);
      return () => place(rank());
    }
    case 'hotspot': {
      const hot = Math.max(1, Math.round(keys * choice.hotKeys));
      const isHot = () => hot === keys || random.fraction() < choice.hotOps;
      return () => place(isHot() ? random.below(hot) : hot + random.below(keys - hot));
    }
    case 'sequential': {
      let next = random.below(keys);
      return () => next++ % keys;
    }
  }
}
