import type { WordIndex } from '../pinned-map.js';
import { LEAST_KEY, type Probe } from './key-order.js';

/** @internal Where a walk over the keys starts, and which way it goes. */
export interface Course {
  readonly from: Probe;
  /** Whether the key `from` itself is on the way. */
  readonly inclusive: boolean;
  readonly backward: boolean;
}

/** @internal From the first key on. */
export const ASCENDING: Course = { from: LEAST_KEY, inclusive: true, backward: false };
/** @internal From the last key back. */
export const DESCENDING: Course = { from: undefined, inclusive: true, backward: true };

/** @internal Whether a course starts in the gap just after its `from`, rather than the one just before. */
export function startsAfter({ inclusive, backward }: Course): boolean {
  return inclusive === backward;
}

/** @internal An entry as tagged words, valid while the caller stays pinned. */
export type WordEntry = readonly [key: number, value: number];

/** @internal What an ordered map asks of its structure. The caller is pinned. */
export interface OrderedIndex extends WordIndex {
  /** The first entry on a course. */
  seek(course: Course): WordEntry | undefined;
  /** Visits the entries on a course until `visit` returns false. Weakly consistent. */
  scan(course: Course, visit: (key: number, value: number) => boolean): void;
  /** Removes the first entry of `ASCENDING` or `DESCENDING`. If it throws, no entry changed. */
  pop(end: Course): WordEntry | undefined;
}
