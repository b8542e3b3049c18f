import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  Epochs,
  LockFreeMap,
  OutOfMemoryError,
  ReleasedError,
  ThreadSlotsError,
} from 'threadmill/structures';
import { killWhileBusy } from '../../support/kill.js';
import { inThreads } from '../../support/threads.js';
import { conformance } from './conformance.js';

conformance(LockFreeMap, { tiny: { capacity: 0, chunkSize: 1, retireBatch: 1 } });
conformance(LockFreeMap, { tiny: { resize: 'blocking' }, label: 'LockFreeMap with blocking resize' });

const range = (count) => Array.from({ length: count }, (_, n) => n);

test('an overwrite leaves the size unchanged', () => {
  const map = LockFreeMap.create();
  for (const value of range(100)) map.set(1, value).set('one', value);
  assert.equal(map.size, 2);
});

test('an overwrite or a removal keeps colliding neighbours', () => {
  for (const keys of [range(3), ['a', 'b', 'c']]) {
    for (const victim of keys) {
      const map = LockFreeMap.create({ hasher: () => 7 });
      map.extend(keys.map((key) => [key, 'old']));
      map.set(victim, 'new').remove(victim);
      assert.deepEqual(
        keys.map((key) => map.get(key)),
        keys.map((key) => (key === victim ? undefined : 'old')),
      );
    }
  }
});

test('a lookup ends in a table full of tombstones', () => {
  const map = LockFreeMap.create({ capacity: 12 });
  for (const key of range(1000)) {
    map.set(key, 1).remove(key);
    assert.equal(map.get(key + 1), undefined);
  }
});

test('churn on few keys rebuilds the table and never grows it', () => {
  const map = LockFreeMap.create({ capacity: 48 });
  for (const n of range(20_000)) {
    for (const key of [n, `k${n % 3}`]) map.set(key, 1).remove(key);
  }
  const { capacity, counters } = map.stats();
  assert.deepEqual([capacity, counters.resizes], [48, 0]);
  assert.ok(counters.rebuilds > 100);
});

test('one key that comes and goes settles in a slot, however long it is', () => {
  for (const key of ['hot', 'hot'.repeat(100), 0.5, new Uint8Array(9)]) {
    // Every new slot takes a ticket, and this table has fewer than the key has lives.
    const map = LockFreeMap.create({ capacity: 192 });
    for (const n of range(5000)) assert.deepEqual([map.insert(key, n), map.remove(key)], [undefined, n]);
    assert.deepEqual([map.size, map.has(key), map.stats().counters.rebuilds], [0, false, 0]);
  }
});

test('a constant hasher costs time, not correctness', async () => {
  const map = LockFreeMap.create({ hasher: () => 0, chunkSize: 4 });
  assert.throws(() => LockFreeMap.attach(map.shared), /same `hasher`/);
  await inThreads(
    2,
    ({ LockFreeMap }, shared, thread) => {
      const map = LockFreeMap.attach(shared, { hasher: () => 0 });
      for (let n = thread; n < 600; n += 2) map.set(n, n).set(`k${n}`, n);
      for (let n = thread; n < 300; n += 2) map.remove(n);
    },
    map.shared,
  );
  assert.equal(new Set(map.keys()).size, 900);
  for (const n of range(600)) assert.deepEqual([map.get(n), map.get(`k${n}`)], [n < 300 ? undefined : n, n]);
});

test('a hasher that throws during a resize loses nothing', () => {
  let broken = false;
  const map = LockFreeMap.create({ hasher: (key) => (broken && key === 3 ? assert.fail('hasher') : key) });
  map.extend(range(12).map((key) => [key, key]));
  broken = true;
  assert.throws(() => map.insert(12, 'boxed'), /hasher/);
  broken = false;
  assert.deepEqual([...map.keys()].sort(), range(12).sort());
});

test('reserve, shrinkToFit and clear set the capacity', () => {
  const map = LockFreeMap.create({ capacity: 10 });
  map.reserve(1000);
  const { capacity, counters } = map.stats();
  map.extend(range(capacity).map((key) => [key, key]));
  assert.deepEqual([capacity, map.stats().counters.resizes], [1536, counters.resizes]);
  map.retain((value) => value < 20);
  map.shrinkToFit();
  assert.deepEqual([map.capacity, map.size, map.get(19)], [24, 20, 19]);
  map.clear(5000);
  assert.deepEqual([map.capacity, map.size], [6144, 0]);
  assert.throws(() => map.reserve(90_000_000), OutOfMemoryError);
  assert.equal(map.set(1, 1).size, 1);
});

test('a map that has shrunk grows again', () => {
  const map = LockFreeMap.create({ capacity: 10_000 }).set(0, 0);
  map.shrinkToFit();
  map.extend(range(50).map((key) => [key, key]));
  assert.deepEqual([map.size, map.get(49), map.get(50)], [50, 49, undefined]);
});

test('a shrink loses no entry that arrives while it is under way', () => {
  // The hasher runs for the copy of the one entry into the small table.
  let copiesLeft = Infinity;
  const hasher = (key) => {
    if (--copiesLeft === 0) map.extend(range(50).map((key) => [key, key]));
    return key;
  };
  const map = LockFreeMap.create({ capacity: 1000, chunkSize: 1, hasher, seed: 1 }).set(0, 0);
  copiesLeft = 1;
  map.shrinkToFit();
  assert.ok(copiesLeft < 0);
  assert.deepEqual([map.size, [...map].length, map.get(50)], [50, 50, undefined]);
});

test('a key that is removed during a resize stays readable in the old table', () => {
  const map = LockFreeMap.create({ capacity: 48, chunkSize: 1, retireBatch: 1, poison: true });
  const keys = range(49).map((n) => `k${n}`);
  for (const key of keys) map.set(key, 1);
  for (const key of keys) assert.deepEqual([map.remove(key), map.get(key)], [1, undefined]);
});

test('old tables are freed', () => {
  const map = LockFreeMap.create();
  for (const key of range(100_000)) map.insert(key, key);
  const { bytesInUse, capacity, garbageBytes } = map.stats();
  assert.equal(garbageBytes, 0);
  assert.ok(bytesInUse < 1.05 * 8 * (capacity / 0.75));
});

test("a handle's idle table is kept for it, and freed once it moves on", () => {
  const map = LockFreeMap.create({ poison: true }).set(1, 1);
  const idle = LockFreeMap.attach(map.shared);
  idle.get(1);
  for (const key of range(1000)) map.insert(key, key + 1);
  assert.ok(map.stats().garbageBytes > 0);
  assert.equal(idle.get(1), 2);
  assert.equal(map.stats().garbageBytes, 0);
});

test('a guard lends views that outlive removal, until it is released', () => {
  const map = LockFreeMap.create({ poison: true, retireBatch: 1 }).set('doc', Uint8Array.of(1, 2, 3));
  const guard = map.pin();
  const view = guard.get('doc');
  assert.ok(view.buffer instanceof SharedArrayBuffer);
  const other = LockFreeMap.attach(map.shared);
  for (const n of range(100)) other.insert('doc', Uint8Array.of(n, n, n));
  assert.deepEqual([...view], [1, 2, 3]);
  const entries = guard.set('more', 1).entries();
  entries.next();
  guard.release();
  assert.throws(() => guard.get('doc'), ReleasedError);
  assert.throws(() => entries.next(), ReleasedError);
  assert.throws(() => guard.release(), ReleasedError);
  assert.equal(other.stats().garbageBytes, 0);
});

test('owned guards that overlap across await do not hold garbage for ever', async () => {
  const map = LockFreeMap.create({ poison: true }).set('doc', Uint8Array.of(0));
  let older = map.pinOwned();
  for (const n of range(50)) {
    const newer = map.pinOwned();
    const view = newer.get('doc');
    map.insert('doc', Uint8Array.of(n + 1));
    older.release();
    await new Promise(setImmediate);
    assert.ok(map.stats().garbageBytes < 200);
    assert.equal(view[0], n);
    older = newer;
  }
});

test('running out of thread slots throws and leaves the map whole', () => {
  const map = LockFreeMap.create({ threads: 2 }).set('a', 1);
  const guards = range(3).map(() => map.pinOwned());
  assert.throws(() => map.pinOwned(), ThreadSlotsError);
  guards[0].release();
  assert.equal(map.pinOwned().get('a'), 1);
});

test('maps share a collector and its heap', () => {
  const collector = Epochs.create({ maxBytes: 1 << 20 });
  const [a, b] = range(2).map(() => LockFreeMap.create({ collector }));
  const guard = collector.pin();
  for (const map of [a, b]) map.set('k', 'old').set('k', 'new');
  assert.equal(collector.stats().pending, 2);
  guard.release();
  for (const map of [a, b]) map.close();
  collector.flush();
  assert.equal(collector.stats().pending, 0);
});

test('a thread that is killed while pinned holds garbage only until it is recovered', async () => {
  const map = LockFreeMap.create();
  const job = ({ LockFreeMap }, { shared, started }) => {
    LockFreeMap.attach(shared, { owner: 7 }).pin();
    Atomics.store(started, 0, 1);
    Atomics.wait(started, 0, 1);
  };
  await killWhileBusy(job, { shared: map.shared });
  for (const n of range(100)) map.insert('k', `value ${n}`);
  assert.ok(map.stats().garbageBytes > 0);
  assert.equal(map.recover(7), 1);
  assert.equal(map.stats().garbageBytes, 0);
});

test('iteration keeps its promise while other threads resize the table', async () => {
  const map = LockFreeMap.create({ chunkSize: 8, poison: true });
  const lasting = range(300).map((n) => (n % 2 ? n : `k${n}`));
  map.extend(lasting.map((key) => [key, 'lasting']));
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const writers = inThreads(
    2,
    ({ LockFreeMap }, { shared, stop }, thread) => {
      const map = LockFreeMap.attach(shared);
      for (let n = 0; Atomics.load(stop, 0) === 0; n++) {
        map.set(`${thread}/${n}`, 'passing').remove(`${thread}/${n - 50}`);
        if (n % 500 === 0) map[n % 1000 ? 'shrinkToFit' : 'reserve'](2000);
      }
    },
    { shared: map.shared, stop },
  );
  try {
    for (let rounds = 0; rounds < 50 || map.stats().counters.resizes < 40; rounds++) {
      const seen = [...map].filter(([, value]) => value === 'lasting').map(([key]) => key);
      assert.deepEqual(seen.sort(), lasting.toSorted());
    }
  } finally {
    Atomics.store(stop, 0, 1);
    await writers;
  }
});

/** The atomic operations that `work` makes, by name. */
async function atomicsOf(work) {
  const counts = {};
  const originals = ['load', 'store', 'compareExchange'].map((name) => [name, Atomics[name]]);
  for (const [name, original] of originals) {
    Atomics[name] = (...given) => {
      counts[name] = (counts[name] ?? 0) + 1;
      return original(...given);
    };
  }
  try {
    await work();
  } finally {
    Object.assign(Atomics, Object.fromEntries(originals));
  }
  return counts;
}

test('reads of string keys write no shared memory, even with an await after each', async () => {
  const map = LockFreeMap.create(range(1000).map((n) => [`key ${n}`, n]));
  await new Promise(setImmediate);
  const { load, store, compareExchange } = await atomicsOf(async () => {
    for (const n of range(1000)) assert.equal(await map.get(`key ${n}`), n);
  });
  assert.ok(store + compareExchange < 20 && load < 2500, `${load} loads, ${store} stores`);
});
