// What keeps a step's cost from growing with the map, and a table from keeping room that it does not need.
// Costs are counted here. scripts/bench/cliffs.js times them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { LockFreeMap, MutexMap, OutOfMemoryError, RcuMap, ShardedMap, TrieMap } from 'threadmill/structures';
import { hashInteger } from '#dist/structures/maps/hash.js';

const range = (count) => Array.from({ length: count }, (_, n) => n);
const entriesOf = (count) => range(count).map((n) => [n, n]);
const firstKey = (map) => map.keys().next().value;

/** Inserts integers from `from` on until one is refused. Returns that one. */
function fill(map, from = 0) {
  let key = from;
  assert.throws(() => {
    for (; ; key++) map.set(key, 1);
  }, OutOfMemoryError);
  return key;
}

/** How many of `keys` the fullest eighth of the hashes has, over an even share. */
function crowding(keys, seed) {
  const counts = new Array(8).fill(0);
  for (const key of keys) counts[hashInteger(key, seed) >>> 29]++;
  return (8 * Math.max(...counts)) / keys.length;
}

for (const Class of [LockFreeMap, MutexMap, ShardedMap, RcuMap, TrieMap]) {
  test(`any stretch of an iteration of ${Class.name} is spread over the hashes`, () => {
    const map = Class.create(entriesOf(8000), { seed: 1 });
    for (const keys of [[...map.keys()], map.drain().map(([key]) => key)]) {
      assert.equal(new Set(keys).size, 8000);
      for (const from of [0, 3000, 7000]) assert.ok(crowding(keys.slice(from, from + 1000), 1) < 1.6);
    }
  });
}

for (const Class of [LockFreeMap, MutexMap, ShardedMap, TrieMap]) {
  test(`evicting the first key of ${Class.name} looks at a few entries, and leaves the rest spread`, () => {
    const map = Class.create(entriesOf(3000), { seed: 1 });
    const { load } = Atomics;
    let steps = 0;
    Atomics.load = (words, index) => {
      steps++;
      return load(words, index);
    };
    try {
      for (const n of range(9000)) map.set(3000 + n, n).delete(firstKey(map));
    } finally {
      Atomics.load = load;
    }
    assert.ok(steps / 9000 < 200, `${steps / 9000} atomic loads for each`);
    assert.ok(crowding([...map.keys()], 1) < 1.3);
    assert.equal(map.size, 3000);
  });

  test(`the first step of an iteration of ${Class.name} copies a few entries`, () => {
    let hashed = 0;
    const hasher = (key) => {
      hashed++;
      return key;
    };
    const map = Class.create(entriesOf(5000), { hasher, seed: 1 });
    firstKey(map);
    hashed = 0;
    firstKey(map);
    assert.ok(hashed < 100);
  });

  test(`keys, values and entries of an unchanged ${Class.name} agree in order, on every handle`, () => {
    const map = Class.create(entriesOf(2000));
    for (let left = 500; left > 0; left--) map.delete(firstKey(map));
    for (const key of [...map.keys()].slice(0, 100)) map.delete(key);
    const keys = [...map.keys()];
    assert.deepEqual([...Class.attach(map.shared).values()], keys);
    assert.deepEqual(
      [...map].map(([key]) => key),
      keys,
    );
  });
}

for (const Class of [LockFreeMap, MutexMap, ShardedMap]) {
  test(`${Class.name} takes integers until they fill a quarter of any heap`, () => {
    for (let maxBytes = 1 << 18; maxBytes < 1 << 19; maxBytes += 26_000) {
      const map = Class.create({ maxBytes, threads: 2, seed: 1 });
      const count = fill(map);
      assert.ok(map.stats().bytesInUse > maxBytes / 4, `${count} entries in ${maxBytes} bytes`);
      assert.equal([...map.keys()].length, count);
    }
  });

  test(`an emptied ${Class.name} has its room back`, () => {
    const map = Class.create({ maxBytes: 1 << 19, threads: 2, poison: true });
    for (let key = fill(map); key > 10; key--) map.delete(key);
    assert.ok(map.stats().bytesInUse < 1 << 15);
    for (const n of range(8)) map.set(`large ${n}`, new Uint8Array(40_000));
    assert.equal(map.get(10), 1);
  });

  test(`${Class.name} keeps the room that was reserved, until a write needs it`, () => {
    for (const write of ['set', 'getOrInsert']) {
      const map = Class.create({ maxBytes: 1 << 19, threads: 2, poison: true, capacity: 100 });
      map.reserve(15_000);
      const { capacity } = map;
      map.extend(entriesOf(15_000));
      for (const key of range(14_990)) map.delete(key);
      assert.deepEqual([capacity >= 15_000, map.capacity], [true, capacity]);
      for (const n of range(16)) map[write](`large ${n}`, new Uint8Array(20_000));
      assert.deepEqual([map.size, map.get(14_999)], [26, 14_999]);
    }
  });

  test(`a full ${Class.name} trades one entry for another without rebuilding each time`, () => {
    const map = Class.create({
      maxBytes: 1 << 17,
      threads: 2,
      seed: 1,
      ...(Class === ShardedMap && { shards: 1 }),
    });
    const count = fill(map);
    const events = () => map.stats().counters.resizes + (map.stats().counters.rebuilds ?? 0);
    const before = events();
    for (const key of range(count)) {
      map.delete(key);
      map.set(count + key, 1);
    }
    assert.ok(events() - before < 10, `${events() - before} new tables`);
    assert.equal([...map.keys()].length, count);
  });

  test(`shrinkToFit leaves ${Class.name} the room that its entries need`, () => {
    const map = Class.create(entriesOf(1000), { capacity: 50_000 });
    map.shrinkToFit();
    assert.ok(map.capacity >= 1000 && map.capacity < 2000);
    assert.equal([...map].length, 1000);
    assert.throws(() => map.reserve(-1), RangeError);
  });
}

test('a LockFreeMap whose table takes over half of its heap outlasts its tombstones', () => {
  const map = LockFreeMap.create({ capacity: 6000, maxBytes: 1 << 17, threads: 2, poison: true });
  for (const n of range(30_000))
    map.set(n % 2 ? n : `key ${n}`, n).delete(n % 2 ? n - 100 : `key ${n - 100}`);
  assert.deepEqual([map.size, map.get(29_999)], [100, 29_999]);
});

test('handles of a LockFreeMap that come and go do not use its slots up', () => {
  const map = LockFreeMap.create({ capacity: 3000 });
  for (const key of range(1000)) LockFreeMap.attach(map.shared).set(key, 1).close();
  assert.equal(map.stats().counters.rebuilds, 0);
});
