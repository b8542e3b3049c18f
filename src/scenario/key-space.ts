// Which keys a run uses, and who may insert and remove them. Keys are known by their index.
//
//   0          prefilled                 keys                    capacity
//   [ present at the start ][ absent ...  ][ room to grow ...     ]
//   [ reads, updates, upserts and scans   ]
//   [ the ring: inserts and removes                               ]
//
// The ring's indexes are dealt to the threads in turn. A thread inserts the next absent key of its
// share and removes the oldest present one, so an insert never overwrites and a remove never misses,
// however often the stream repeats. Upserts would spoil that, so with them the ring starts at `keys`.
// Groups of threads share one key space, so it must suit the mix of each.
import { placeGroups } from './groups.js';
import { LIMITS } from './limits.js';
import { groupsOf, type MapWorkload, OPERATIONS } from './workload.js';

export interface KeySpace {
  threads: number;
  keys: number;
  prefilled: number;
  /** Indexes below this one are present throughout. */
  stable: number;
  ringStart: number;
  /** Every index is below this one. */
  capacity: number;
  /** Unless it is `steady`, the ring runs full or empty, and the run goes on with a fresh map. */
  trend: Trend;
  /** The threads that insert the starting keys. A group that never writes does not, if any other does. */
  fillers: number[];
}

export type Trend = 'steady' | 'growing' | 'shrinking';

/** A thread's place in its share of the ring. */
export interface RingCursor {
  /** The next index to insert. */
  head: number;
  /** The next index to remove. */
  tail: number;
  present: number;
}

const MAX_SLACK = 16;

/** `mix` is that of the threads in question. */
type Mixes = Pick<MapWorkload, 'mix' | 'groups'>;

function hasUpserts(workload: Mixes): boolean {
  return groupsOf(workload).some(({ mix }) => mix.upsert > 0);
}

/** The share of removes that follow the ring. Beside upserts, the rest follow the distribution. */
export function ringRemoves(workload: Mixes): number {
  const { insert, remove } = workload.mix;
  return hasUpserts(workload) ? Math.min(insert, remove) : remove;
}

/** The workload as each of its groups runs it. */
export function byGroup(workload: MapWorkload): MapWorkload[] {
  return groupsOf(workload).map(({ mix }) => ({ ...workload, mix }));
}

export function trendOf(workload: Mixes): Trend {
  const net = workload.mix.insert - ringRemoves(workload);
  if (Math.abs(net) < 1e-12) return 'steady';
  return net > 0 ? 'growing' : 'shrinking';
}

export function prefilledKeys({ keys, prefill }: MapWorkload): number {
  return Math.round(keys * prefill);
}

/** In a steady mix, the most that a thread's inserts run ahead of its removes. */
export function slackOf(workload: MapWorkload): number {
  const absent = workload.keys - prefilledKeys(workload);
  return Math.max(1, Math.min(MAX_SLACK, Math.floor(absent / Math.max(...workload.threads))));
}

export function keySpaceOf(workload: MapWorkload, threads: number): KeySpace {
  const { keys } = workload;
  const prefilled = prefilledKeys(workload);
  const upserts = hasUpserts(workload);
  const ringStart = upserts ? keys : 0;
  const groups = byGroup(workload);
  const trend = groups.map(trendOf).find((each) => each !== 'steady') ?? 'steady';
  const removesFromStart = groups.some(({ mix }) => mix.remove > (upserts ? mix.insert : 0));

  const roomFor = (group: MapWorkload) => {
    if (trendOf(group) === 'growing') return Math.max(roomToGrow(group), threads);
    if (trendOf(group) === 'shrinking' || group.mix.insert === 0) return 0;
    return Math.max(slackOf(group) * threads, upserts ? Math.ceil(keys / 4) : 0);
  };
  const capacity = Math.max(keys, Math.max(ringStart, prefilled) + Math.max(...groups.map(roomFor)));
  return {
    threads,
    keys,
    prefilled,
    stable: removesFromStart ? 0 : prefilled,
    ringStart,
    capacity,
    trend,
    fillers: fillersOf(workload, threads),
  };
}

function fillersOf(workload: MapWorkload, threads: number): number[] {
  const groups = placeGroups(groupsOf(workload), threads);
  const writing = groups.filter(({ mix }) =>
    OPERATIONS.some((name) => mix[name] > 0 && name !== 'read' && name !== 'scan'),
  );
  return (writing.length > 0 ? writing : groups).flatMap((group) =>
    Array.from({ length: group.threads }, (_, at) => group.first + at),
  );
}

// Enough that a fresh map is seldom needed, within a bound on memory.
function roomToGrow(workload: MapWorkload): number {
  const { ops, mix, valueSize = 0, keyType, threads } = workload;
  if (ops === 'fill') return 0;
  const entryBytes = valueSize + (keyType === 'string' ? 256 : 64);
  const roomForTime = Math.floor(2 ** 26 / entryBytes);
  if (ops === undefined) return roomForTime;
  const needed = ops * (mix.insert - ringRemoves(workload)) * 1.02 + 256 * Math.max(...threads);
  // A warm-up goes by the clock, and needs room even where the runs are tiny.
  const least = Math.min(2 ** 15, roomForTime);
  return Math.ceil(Math.min(Math.max(needed, least), LIMITS.keys, 2 ** 29 / entryBytes));
}

/** How many indexes of the ring below `end` belong to `thread`. */
export function shareBelow({ ringStart, threads }: KeySpace, thread: number, end: number): number {
  return Math.max(0, Math.ceil((end - ringStart - thread) / threads));
}

export function startingCursor(space: KeySpace, thread: number): RingCursor {
  const tail = space.ringStart + thread;
  const present = shareBelow(space, thread, space.prefilled);
  const head = tail + present * space.threads;
  return { head: head < space.capacity ? head : tail, tail, present };
}
