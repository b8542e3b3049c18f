// Races in which one thread must sleep through many operations of another, which is more than an
// explored program holds. Two handles on one thread play them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Epochs, Heap, LockFreeMap } from 'threadmill/structures';
import { overtakeEverywhere } from './maps/interrupt.js';

test('a slow collector never turns the epoch back', () => {
  overtakeEverywhere(() => {
    const epochs = Epochs.create({ maxBytes: 1 << 16 });
    const other = Epochs.attach(epochs.shared);
    return {
      slow: () => epochs.tryCollect(),
      fast: () => [1, 2, 3].map(() => other.tryCollect()),
      judge: () => assert.ok(epochs.epoch >= 3),
    };
  });
});

test('a thread that is slow to take its slot hides no other slot', () => {
  overtakeEverywhere(() => {
    const heap = Heap.create({ maxBytes: 1 << 16 });
    return {
      slow: () => heap.allocate(8),
      fast() {
        const others = [1, 2, 3].map(() => Heap.attach(heap.shared));
        for (const other of others) other.allocate(8);
        others[0].close();
      },
      judge: () => assert.equal(heap.stats().bytesInUse, 4 * 16),
    };
  });
});

test('a slow shrink leaves room for what was inserted meanwhile', () => {
  overtakeEverywhere(() => {
    const map = LockFreeMap.create({ capacity: 96, maxBytes: 1 << 16, seed: 1 }).set(0, 0);
    const other = LockFreeMap.attach(map.shared);
    return {
      slow: () => map.shrinkToFit(),
      fast: () => other.extend(Array.from({ length: 20 }, (_, key) => [key, key])),
      judge: () => assert.equal([...map].length, 20),
    };
  });
});

test("a string key whose cell is reused during a read never gives another key's value", () => {
  // Among these seeds are some for which the two keys have one home and one tag.
  for (let seed = 0; seed < 100; seed++) {
    for (const resizes of [false, true]) {
      overtakeEverywhere(() => {
        const map = LockFreeMap.create({ capacity: 3, maxBytes: 1 << 16, seed, retireBatch: 1 }).set(
          'old',
          1,
        );
        const other = LockFreeMap.attach(map.shared);
        let found;
        return {
          slow() {
            found = [map.get('new'), map.get('old')];
          },
          fast() {
            if (resizes) other.reserve(20);
            other.delete('old');
            other.stats();
            other.set('new', 2);
          },
          judge: () => assert.ok(found[0] !== 1 && found[1] !== 2, `seed ${seed}: ${found}`),
        };
      });
    }
  }
});

test('a slow shrink keeps the entries whose tombstones come back to life meanwhile', () => {
  overtakeEverywhere(() => {
    const entries = Array.from({ length: 6 }, (_, key) => [key, key]);
    const map = LockFreeMap.create(entries, { capacity: 24, maxBytes: 1 << 16, seed: 1 });
    for (const [key] of entries) map.delete(key);
    const other = LockFreeMap.attach(map.shared);
    return {
      slow: () => map.shrinkToFit(),
      fast: () => other.extend(entries),
      judge: () => assert.deepEqual([...map].sort(), entries),
    };
  });
});

test('of two reservations at once, the larger one lasts through removals', () => {
  overtakeEverywhere(() => {
    const map = LockFreeMap.create({ maxBytes: 1 << 16, seed: 1, capacity: 3 });
    const other = LockFreeMap.attach(map.shared);
    return {
      slow: () => map.reserve(4),
      fast: () => other.reserve(90),
      judge() {
        map.delete(0);
        assert.ok(map.capacity >= 90);
      },
    };
  });
});
