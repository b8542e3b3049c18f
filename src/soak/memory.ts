// Tells a leak from memory that is merely slow to come back.
import type { SubjectStats } from '../subjects/contract/index.js';

export interface Sample extends SubjectStats {
  keysUsed: number;
}

/** Taken while no thread runs, after each has removed what it put in. */
export interface RestingSample {
  bytes: number;
  keysUsed: number;
  /** So far. Growth is measured against the writes, since a reader may have had the cores to itself. */
  operations: number;
  writes: number;
}

export interface Growth {
  from: number;
  to: number;
  operations: number;
  /** Whether a slot for each new key would account for it. That ends once the keys have gone round. */
  explained: boolean;
}

export const FEWEST_SAMPLES = 12;
const PARTS = 4;
const LEAST_SHARE_OF_RATE = 0.15;
const SLACK_BYTES = 8192;
/** `capacity` lets a table keep a slot for every key that it has ever held. */
const BYTES_FOR_A_KEY = 64;

/**
 * The growth over the samples, if it is steady. The first quarter is warm-up. In the rest, the floor must
 * rise from each part to the next: garbage that is freed in batches falls back, and a table grows in steps.
 */
export function steadyGrowth(samples: readonly RestingSample[]): Growth | undefined {
  if (samples.length < FEWEST_SAMPLES) return undefined;
  const size = Math.floor((0.75 * samples.length) / PARTS);
  const judged = samples.slice(-size * PARTS);
  const parts = Array.from({ length: PARTS }, (_, part) =>
    judged.slice(part * size, (part + 1) * size).map(({ bytes }) => bytes),
  );
  const floors = parts.map((part) => part.reduce((least, bytes) => Math.min(least, bytes)));
  const [first, last] = [judged[0], judged[judged.length - 1]];
  const rise = floors[PARTS - 1] - floors[0];
  // On a busy machine, parts differ widely in how much work they hold.
  const workBefore = (part: number): number => judged[part * size].writes;
  const leastRate = (LEAST_SHARE_OF_RATE * rise) / (workBefore(PARTS - 1) - workBefore(0));
  const rises = (part: number): boolean =>
    part === 0 || floors[part] - floors[part - 1] > leastRate * (workBefore(part) - workBefore(part - 1));
  const steady =
    rise > SLACK_BYTES &&
    floors.every((_, part) => rises(part)) &&
    parts[0].every((bytes) => bytes < floors[PARTS - 1]);
  if (!steady) return undefined;
  const explained = rise <= SLACK_BYTES + BYTES_FOR_A_KEY * (last.keysUsed - first.keysUsed);
  return { from: first.bytes, to: last.bytes, operations: last.operations - first.operations, explained };
}
