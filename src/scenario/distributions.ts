// Key distributions. Each draws a number in [0, keys).
import type { Random } from '../base/random.js';
import type { Distribution, MapWorkload } from './workload.js';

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

/** YCSB draws from this many ranks whatever the number of keys, and hashes each rank to a key. */
const YCSB_RANKS = 1e10;

function hashOf(rank: number): number {
  let word = (rank + 1) ^ Math.imul(rank / 2 ** 32, 0x9e3779b1);
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return (word ^ (word >>> 16)) >>> 0;
}

/** `hotOps` of an unbounded exponential falls on the newest `hotKeys`. As in YCSB, what is past the oldest key is left out. */
function exponentialAges({ keys, hotKeys, hotOps }: KeyChoice, random: Random): Sampler {
  const rate = -Math.log1p(-hotOps) / (keys * hotKeys);
  if (!(rate > 0)) return () => random.below(keys);
  const inRange = -Math.expm1(-rate * keys);
  return () => Math.min(keys - 1, Math.floor(-Math.log1p(-inRange * random.fraction()) / rate));
}

/** Whether a distribution draws ages, 0 being the newest key, in place of indexes. */
export function drawsAges(distribution: Distribution): boolean {
  return distribution === 'latest' || distribution === 'exponential';
}

/** What `hotKeys` and `hotOps` are unless they are set. These are YCSB's. */
export function hotDefaults(distribution: Distribution | undefined): Pick<MapWorkload, 'hotKeys' | 'hotOps'> {
  return distribution === 'exponential'
    ? { hotKeys: 0.8571428571, hotOps: 0.95 }
    : { hotKeys: 0.2, hotOps: 0.8 };
}

type KeyChoice = Pick<MapWorkload, 'keys' | 'distribution' | 'zipfConstant' | 'hotKeys' | 'hotOps'>;

/** Draws the indexes of keys, or their ages. */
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
    case 'ycsb-zipfian': {
      const rank = zipfRanks(YCSB_RANKS, choice.zipfConstant, random);
      return () => hashOf(rank()) % keys;
    }
    case 'exponential':
      return exponentialAges(choice, random);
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
