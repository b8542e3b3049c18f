// What the map contract has no call for: LockFreeMap's other atomic operations, its guards, sizing
// by hand, handles that come and go, and, depending on the seed, blocking resize or a full heap.
import fc from 'fast-check';
import { OutOfMemoryError } from '../../structures/errors.js';
import { REMOVE } from '../../structures/maps/concurrent-map.js';
import { LockFreeMap, type SharedLockFreeMap } from '../../structures/maps/lockfree/lock-free-map.js';
import { Epochs } from '../../structures/reclaim/epochs.js';
import { defineSubject } from '../contract/index.js';

type Counts = LockFreeMap<number, number>;

const KEYS = 2;
const key = fc.tuple(fc.nat(KEYS - 1));

class Model {
  readonly counts: (number | undefined)[] = [];

  read(key: number): number | undefined {
    return this.counts[key];
  }

  raise(key: number): number {
    this.counts[key] = (this.counts[key] ?? 0) + 1;
    return this.counts[key];
  }

  lower(key: number): number | undefined {
    const count = this.counts[key];
    this.counts[key] = count === undefined || count === 1 ? undefined : count - 1;
    return count;
  }

  start(key: number): number {
    this.counts[key] ??= 2;
    return this.counts[key];
  }

  removeEven(key: number): number | undefined {
    const count = this.counts[key];
    if (count === undefined || count % 2 === 1) return undefined;
    this.counts[key] = undefined;
    return count;
  }

  passThrough(count: number): number {
    return count;
  }

  resize(): void {}
}

function createMap(seed: number, threads: number): SharedLockFreeMap<number, number> {
  const full = seed % 3 === 2;
  const collector = Epochs.create({ maxBytes: 1 << 15, threads, retireBatch: 1, poison: true, owner: 0 });
  const { shared } = LockFreeMap.create<number, number>({
    collector,
    seed,
    // In a full heap the table cannot grow, so it needs room for a passing key from each thread.
    capacity: full ? KEYS + threads : 0,
    chunkSize: 2,
    resize: seed % 3 === 1 ? 'blocking' : 'incremental',
  });
  for (let size = 256; full && size > 0; size -= 8) while (collector.heap.tryAllocate(size) !== undefined);
  collector.close();
  return shared;
}

export default defineSubject<SharedLockFreeMap<number, number>>({
  name: 'lockfree-extras',
  kind: 'custom',
  description:
    "LockFreeMap's compute, guards, reserve and shrinkToFit, with passing handles and in a full heap",
  model: Model,
  operations: {
    read: key,
    raise: key,
    lower: key,
    start: key,
    removeEven: key,
    passThrough: fc.tuple(fc.integer({ min: 1, max: 6 })),
    resize: fc.tuple(fc.constantFrom(0, 0, 4)),
  },
  create: ({ seed, threads }) => createMap(seed, threads),
  attach(shared, { thread, threads }) {
    let nextKey = KEYS + thread;

    function withHandle<T>(work: (map: Counts) => T): T {
      const map = LockFreeMap.attach(shared, { owner: thread });
      try {
        return work(map);
      } finally {
        map.close();
      }
    }

    // A full heap may refuse an insert while another thread still reads the table that must be reused.
    function untilRoom<T>(work: (map: Counts) => T): T {
      for (;;) {
        try {
          return withHandle(work);
        } catch (thrown) {
          if (!(thrown instanceof OutOfMemoryError)) throw thrown;
        }
      }
    }

    return {
      read: (key: number) =>
        withHandle((map) => {
          const guard = map.pinOwned();
          const count = guard.getEntry(key)?.[1];
          guard.release();
          return count;
        }),
      raise: (key: number) => untilRoom((map) => map.updateOrInsert(key, (count) => count + 1, 1)),
      lower: (key: number) =>
        withHandle((map) => map.compute(key, (count = 0) => (count > 1 ? count - 1 : REMOVE)).previous),
      start: (key: number) => untilRoom((map) => map.getOrInsertWith(key, () => 2)),
      removeEven: (key: number) => withHandle((map) => map.removeIf(key, (count) => count % 2 === 0)),
      /** Inserts and removes keys that nobody else uses, which leaves tombstones. Returns how many came back. */
      passThrough(count: number): number {
        let found = 0;
        for (let left = count; left > 0; left--, nextKey += threads) {
          found += untilRoom((map) => map.set(nextKey, 1).remove(nextKey) ?? 0);
        }
        return found;
      },
      resize(additional: number): void {
        try {
          withHandle((map) => (additional === 0 ? map.shrinkToFit() : map.reserve(additional)));
        } catch (thrown) {
          if (!(thrown instanceof OutOfMemoryError)) throw thrown;
        }
      },
      stats: () => withHandle((map) => map.stats()),
    };
  },
});
