import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MutexMap, OutOfMemoryError, ReentryError, ShardedMap } from 'threadmill/structures';
import { inThreads } from '../../support/threads.js';
import { conformance } from './conformance.js';

conformance(MutexMap, { lockBased: true });
conformance(ShardedMap, { lockBased: true, tiny: { shards: 4 } });

const range = (count) => Array.from({ length: count }, (_, n) => n);

for (const Class of [MutexMap, ShardedMap]) {
  test(`${Class.name} refuses every re-entry, through any handle of the thread`, () => {
    const map = Class.create().set('a', 1);
    const second = Class.attach(structuredClone(map.shared));
    const callers = [
      (inner) => map.update('a', inner),
      (inner) => map.getOrInsertWith('absent', inner),
      (inner) => map.removeIf('a', inner),
      (inner) => map.retain(inner),
      (inner) => map.entry('a').andModify(inner),
    ];
    const uses = [
      (m) => m.get('a'),
      (m) => m.set('b', 1),
      (m) => [...m],
      (m) => m.clear(),
      (m) => m.update(1, Number),
    ];
    for (const call of callers) {
      for (const use of uses) {
        for (const handle of [map, second]) assert.throws(() => call(() => use(handle)), ReentryError);
      }
    }
    assert.deepEqual([...second], [['a', 1]]);
  });

  test(`a callback of one ${Class.name} may use another, which may not call back`, () => {
    const [outer, inner] = [Class.create().set(1, 1), Class.create().set(1, 5)];
    assert.equal(
      outer.update(1, (n) => n + inner.get(1)),
      6,
    );
    assert.throws(() => outer.update(1, () => inner.update(1, () => outer.get(1))), ReentryError);
    assert.deepEqual([outer.get(1), inner.get(1)], [6, 5]);
  });

  test(`a removal from ${Class.name} keeps colliding neighbours, wherever the run wraps`, () => {
    for (const seed of range(16)) {
      for (const victim of range(6)) {
        const keys = [0, 'a', 1, 'b', 2, 0.5];
        const map = Class.create({
          seed,
          maxBytes: 1 << 16,
          hasher: (key) => (typeof key === 'string' ? 1 : 0),
        });
        map.extend(keys.map((key, index) => [key, index]));
        map.remove(keys[victim]);
        assert.deepEqual(
          keys.map((key) => map.get(key)),
          range(6).map((n) => (n === victim ? undefined : n)),
        );
      }
    }
  });

  test(`a write to ${Class.name} that is turned down or fails leaks nothing`, () => {
    const map = Class.create({ maxBytes: 1 << 16, capacity: 48 }).set('a', 'x');
    const before = map.stats().bytesInUse;
    assert.equal(map.tryInsert('a', 'y'), false);
    assert.equal(map.replace('b', 'y'), undefined);
    assert.equal(map.compareAndSet('a', 1, 'y'), false);
    assert.throws(() => map.insert('k'.repeat(1 << 16), 'y'), OutOfMemoryError);
    assert.throws(() => map.getOrInsert('k'.repeat(1 << 16), 'y'), OutOfMemoryError);
    assert.deepEqual([map.stats().bytesInUse, [...map]], [before, [['a', 'x']]]);
  });
}

test('a map with a capacity takes that many entries without a resize', () => {
  const map = MutexMap.create({ capacity: 768 });
  map.extend(range(768).map((key) => [key, key]));
  assert.equal(map.stats().counters.resizes, 0);
  assert.equal(map.set(768, 1).stats().counters.resizes, 1);
});

test('the number of shards is checked, and rounded up', () => {
  for (const shards of [0, 1.5, 2048, '4']) assert.throws(() => ShardedMap.create({ shards }), RangeError);
  assert.throws(() => ShardedMap.create({ maxBytes: 'much' }), /maxBytes/);
  for (const shards of [1, 3, 1024]) {
    const map = ShardedMap.create({ shards });
    map.extend(range(500).map((key) => [key, key]));
    assert.equal([...map].length, 500);
  }
});

test('an entry is vacant or occupied as the map is', () => {
  const map = ShardedMap.create();
  const entry = map.entry('a');
  assert.equal(entry.andModify((n) => n + 1).value, undefined);
  assert.equal(entry.get(), undefined);
  assert.equal(entry.andModify((n) => n + 1).orInsert(1), 1);
  assert.equal(entry.andModify((n) => n + 1).orInsertWith(assert.fail), 2);
  assert.equal(entry.orInsertWith(assert.fail), 2);
  assert.deepEqual([entry.insert(7), entry.remove(), entry.orInsert(9), map.get('a')], [2, 7, 9, 9]);
});

test('andModify changes a value that arrives just before its orInsert', () => {
  const map = ShardedMap.create();
  const chain = map.entry('a').andModify((n) => n + 1);
  map.set('a', 10);
  assert.equal(chain.orInsert(1), 11);
});

test('threads that count through entries lose nothing', async () => {
  const map = ShardedMap.create({ shards: 2 });
  await inThreads(
    3,
    ({ ShardedMap }, shared) => {
      const counts = ShardedMap.attach(shared);
      for (let key = 0; key < 5000; key++)
        counts
          .entry(key)
          .andModify((n) => n + 1)
          .orInsert(1);
    },
    map.shared,
  );
  assert.deepEqual([map.size, new Set(map.values())], [5000, new Set([3])]);
});
