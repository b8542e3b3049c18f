// The operations of a map: how each gets its arguments, is called, and what its result tells.
import type { MapKey, MapValue } from '../../../subjects/contract/index.js';
import { InvalidResult } from '../../../workers/fault.js';
import type { Operations } from '../../checker.js';
import type { Flaw, Performed } from '../../finding.js';
import type { MaybePromise } from '../../maybe-async.js';
import { andThen } from '../../maybe-async.js';
import { type Change, changed, type MapDraw } from './arguments.js';
import { flawInScan, flawInSize, type KeyTimeline } from './weak-promises.js';

export interface MapOperation {
  args(draw: MapDraw): unknown[];
  /** Without it, the method of the same name is called with the arguments. */
  perform?(map: Operations, args: unknown[]): unknown;
  /** Whether it may change the map. */
  writes?: true;
  /** A key and the value that the call left or found there, where its result tells. */
  shows?(call: Performed): [key: unknown, value: unknown] | undefined;
  /** For an operation that is not atomic, and so is left out of the model: how it is judged instead. */
  weak?(call: Performed, timeline: KeyTimeline): Flaw | undefined;
}

type Entries = Iterable<[MapKey, MapValue]> | AsyncIterable<[MapKey, MapValue]>;

const MOST_ENTRIES = 1000;

/** Copies each entry as it comes, since an iterator may reuse its pair, or lend its bytes. */
export function collect(made: MaybePromise<Entries>): MaybePromise<unknown[]> {
  const seen: unknown[] = [];
  const add = ([key, value]: [MapKey, MapValue]): void => {
    if (
      seen.push([key, typeof value === 'object' && value ? Uint8Array.from(value) : value]) > MOST_ENTRIES
    ) {
      throw new InvalidResult(`gave more than ${MOST_ENTRIES} entries, and may never end`);
    }
  };
  const collectLater = async (entries: Entries): Promise<unknown[]> => {
    for await (const entry of entries) add(entry);
    return seen;
  };
  return andThen(made, (entries) => {
    if (!(Symbol.iterator in entries)) return collectLater(entries);
    for (const entry of entries) add(entry);
    return seen;
  });
}

const key = (draw: MapDraw): unknown[] => [draw.key()];
const entry = (draw: MapDraw): unknown[] => draw.entry();
const stored: MapOperation['shows'] = ({ args }) => [args[0], args[1]];
const returned: MapOperation['shows'] = ({ args, result }) => [args[0], result];
const gone: MapOperation['shows'] = ({ args }) => [args[0], undefined];
const less = (first: unknown, second: unknown): boolean => (first as MapKey) < (second as MapKey);

/** Two keys in order, either of which may be no bound. */
export function bounds(draw: MapDraw): unknown[] {
  const [first, second] = [draw.key(), draw.key(1)];
  const [from, to] = less(second, first) ? [second, first] : [first, second];
  return [draw.choice & 2 ? from : undefined, draw.choice & 4 ? to : undefined];
}

export function within([from, to]: readonly unknown[]): (key: unknown) => boolean {
  return (candidate) => (from == null || !less(candidate, from)) && (to == null || less(candidate, to));
}

export const MAP_OPERATIONS: Record<string, MapOperation> = {
  get: { args: key, shows: returned },
  has: { args: key },
  insert: { args: entry, writes: true, shows: stored },
  // A Map's `set` returns the map itself.
  set: {
    args: entry,
    writes: true,
    shows: stored,
    perform: (map, [at, value]) => andThen(map.set(at, value), () => undefined),
  },
  remove: { args: key, writes: true, shows: gone },
  delete: {
    args: key,
    writes: true,
    shows: gone,
    perform: (map, [at]) =>
      andThen(map.delete(at), (result) => (typeof result === 'boolean' ? result : undefined)),
  },
  tryInsert: { args: entry, writes: true, shows: (call) => (call.result ? stored(call) : undefined) },
  replace: {
    args: (draw) => draw.entry(draw.key()),
    writes: true,
    shows: (call) => (call.result == null ? gone(call) : stored(call)),
  },
  getOrInsert: { args: entry, writes: true, shows: returned },
  update: {
    args: (draw) => [draw.key(), draw.change()],
    writes: true,
    shows: returned,
    perform: (map, [at, change]) => map.update(at, (value: MapValue) => changed(value, change as Change)),
  },
  compareAndSet: {
    args(draw) {
      const at = draw.key();
      return [at, draw.expected(at), draw.entry(at)[1]];
    },
    writes: true,
    shows: ({ args, result }) => (result ? [args[0], args[2]] : undefined),
  },
  entries: { args: () => [], perform: (map) => collect(map.entries()), weak: flawInScan },
  range: {
    args: bounds,
    perform: (map, [from, to]) => collect(map.range(from, to)),
    weak: (call, timeline) => flawInScan(call, timeline, { covers: within(call.args), precedes: less }),
  },
  size: {
    args: () => [],
    perform(map) {
      const { size } = map;
      return typeof size === 'function' ? size.call(map) : size;
    },
    weak: flawInSize,
  },
};
