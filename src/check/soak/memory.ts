// Tells a leak from memory that is merely slow to come back.
import type { SubjectStats } from '../../subjects/contract/index.js';

export interface Sample extends SubjectStats {
  keysUsed: number;
}

/** Taken while no thread runs, after each has removed what it put in. */
export interface RestingSample {
  bytes: number;
  keysUsed: number;
  operations: number;
}

export interface Growth {
  from: number;
  to: number;
  operations: number;
}

export const FEWEST_SAMPLES = 12;
const PARTS = 4;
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
  const steady =
    rise > SLACK_BYTES + BYTES_FOR_A_KEY * (last.keysUsed - first.keysUsed) &&
    floors.every((floor, part) => part === 0 || floor - floors[part - 1] > rise / (5 * PARTS)) &&
    parts[0].every((bytes) => bytes < floors[PARTS - 1]);
  return steady
    ? { from: first.bytes, to: last.bytes, operations: last.operations - first.operations }
    : undefined;
}
