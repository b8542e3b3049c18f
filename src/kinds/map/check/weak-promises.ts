// Iteration and `size` are not atomic, so they are held to less than linearizability:
//
//   entries, range:  a key that is present throughout is seen exactly once; every entry seen was in
//                    the map at some moment of the call; a range is ordered and within its bounds
//   size:            exact when no write is under way

import { sameValue, showValue } from '../../../linearize/values.js';
import { overlap } from '../../checker.js';
import type { Flaw, Performed } from '../../finding.js';

/** At some moment of `call`, `key` had `value`, or was absent. */
export interface Sighting {
  call: Performed;
  key: unknown;
  value: unknown;
}

/** What is known of the map's keys, from the atomic calls of one run. */
export class KeyTimeline {
  constructor(
    private readonly sightings: readonly Sighting[],
    /** The calls that may have changed the map. */
    readonly writes: readonly Performed[],
  ) {}

  get keys(): unknown[] {
    return [...new Set(this.sightings.map(({ key }) => key))];
  }

  /** The values that a key may have had at some moment of `during`; `undefined` if it may have been absent. */
  valuesOf(key: unknown, during: Performed): unknown[] {
    const own = this.sightings.filter((sighting) => sighting.key === key);
    const before = own.filter(({ call }) => call.end < during.start);
    const current = own.filter(
      ({ call }) => call.start <= during.end && !before.some((later) => call.end < later.call.start),
    );
    return [...(before.length === 0 ? [undefined] : []), ...current.map(({ value }) => value ?? undefined)];
  }
}

function broken(call: Performed, message: string, allowed?: unknown[]): Flaw {
  return { cause: 'broken-promise', culprit: call.call, message: `${call.op}() ${message}`, allowed };
}

export interface ScanShape {
  /** Whether a key lies within the scan's bounds. */
  covers?(key: unknown): boolean;
  /** Whether the first key must come before the second. */
  precedes?(first: unknown, second: unknown): boolean;
}

export function flawInScan(scan: Performed, timeline: KeyTimeline, shape: ScanShape = {}): Flaw | undefined {
  const { covers = () => true, precedes } = shape;
  const entries = scan.result as [unknown, unknown][];
  for (const [at, [key, value]] of entries.entries()) {
    const possible = timeline.valuesOf(key, scan);
    if (value == null || !possible.some((known) => sameValue(known, value))) {
      return broken(
        scan,
        `gave ${showValue([key, value])}, which was not in the map at any moment of the call`,
      );
    }
    if (!covers(key)) return broken(scan, `gave the key ${showValue(key)}, which is outside its bounds`);
    if (!possible.includes(undefined) && entries.findIndex(([other]) => other === key) !== at) {
      return broken(scan, `gave the key ${showValue(key)} twice, though it was present throughout`);
    }
    if (at > 0 && precedes?.(key, entries[at - 1][0])) {
      return broken(scan, `gave the key ${showValue(key)} out of order`);
    }
  }
  const missed = timeline.keys.find(
    (key) =>
      covers(key) &&
      !timeline.valuesOf(key, scan).includes(undefined) &&
      !entries.some(([seen]) => seen === key),
  );
  if (missed === undefined) return undefined;
  return broken(scan, `missed the key ${showValue(missed)}, which was present throughout`);
}

export function flawInSize(size: Performed, timeline: KeyTimeline): Flaw | undefined {
  if (timeline.writes.some((write) => overlap(write, size))) return undefined;
  const possible = timeline.keys.map((key) => timeline.valuesOf(key, size));
  const least = possible.filter((values) => !values.includes(undefined)).length;
  const most = possible.filter((values) => values.some((value) => value !== undefined)).length;
  const allowed = Array.from({ length: most - least + 1 }, (_, more) => least + more);
  if (allowed.includes(size.result as number)) return undefined;
  return broken(size, 'was wrong, though no write was under way', allowed);
}
