// A thread is paused at each atomic operation in turn, while another replaces all that the map holds.
// Two handles on one thread play them. The heaps are poisoned, so a read of freed memory shows.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BTreeMap, LockFreeMap, MutexMap, RcuMap, ShardedMap, SkipMap, TrieMap } from 'threadmill/structures';
import { interrupt } from './interrupt.js';

const KEYS = Array.from({ length: 6 }, (_, n) => `key ${n}`);
const valueFor = (key, round) => `${key} in round ${round} `.padEnd(300, '.');
const assertWhole = (key, value) => assert.match(value, new RegExp(`^${key} in round \\d+ \\.+$`));

// An idle handle keeps the table that it read last.
const ONE_TABLE = 1024;

const LOCK_FREE = [
  [LockFreeMap, { capacity: 6, chunkSize: 2, seed: 1 }],
  [TrieMap, { capacity: 2, fanout: 2, hashBits: 3, seed: 1 }],
  [SkipMap, { seed: 1 }],
  [BTreeMap, { nodeSize: 2 }],
  [RcuMap, { seed: 1 }],
];

/** Each works on the key "own", which the other thread leaves alone, or reads. It returns what "own" is then. */
const OPERATIONS = {
  get(map) {
    assertWhole(KEYS[3], map.get(KEYS[3]));
    return 'before';
  },
  iterate(map) {
    const entries = [...map].filter(([key]) => key !== 'own');
    for (const [key, value] of entries) assertWhole(key, value);
    assert.equal(new Set(entries.map(([key]) => key)).size, entries.length);
    return 'before';
  },
  overwrite(map) {
    assert.equal(map.insert('own', 'after'), 'before');
    return 'after';
  },
  update: (map) => map.update('own', (value) => `${value} and after`),
  'remove and insert'(map) {
    assert.equal(map.remove('own'), 'before');
    assert.equal(map.insert('own', 'after'), undefined);
    return 'after';
  },
};

function replaceAll(map, rounds) {
  for (let round = 1; round <= rounds; round++) {
    for (const key of KEYS) map.delete(key);
    for (const key of KEYS) map.set(key, valueFor(key, round));
  }
}

/** Runs `meanwhile` on a second handle at each place of each operation, and then `judge`s the map. */
function pauseEverywhere(Class, options, meanwhile, judge = () => {}) {
  for (const [name, operation] of Object.entries(OPERATIONS)) {
    for (let place = 0, reached = true; reached; place += 1 + (place >> 4)) {
      const map = Class.create({ poison: true, threads: 2, ...options }).set('own', 'before');
      replaceAll(map, 1);
      const other = Class.attach(map.shared);
      let own;
      reached = interrupt(
        () => {
          own = operation(map);
        },
        place,
        () => meanwhile(other),
      );
      assert.equal(map.get('own'), own, `${name}, paused at ${place}`);
      for (const key of KEYS) assertWhole(key, map.get(key));
      judge(map);
      for (const handle of [map, other]) handle.close();
    }
  }
}

for (const [Class, options] of LOCK_FREE) {
  test(`a thread that is paused in a ${Class.name} holds back a bounded amount, and goes on safely`, () => {
    const maxBytes = 1 << 16;
    const meanwhile = (other) => {
      // More than the heap holds.
      replaceAll(other, 36);
      assert.ok(other.stats().garbageBytes < maxBytes / 8);
    };
    const judge = (map) => {
      assert.equal(map.size, KEYS.length + 1);
      assert.ok(map.stats().garbageBytes <= ONE_TABLE);
    };
    pauseEverywhere(Class, { ...options, maxBytes }, meanwhile, judge);
  });

  test(`a thread that is paused in a ${Class.name} goes on in a heap that has grown meanwhile`, () => {
    pauseEverywhere(Class, { ...options, maxBytes: 17 << 20 }, (other) => {
      const before = heapOf(other).buffer.byteLength;
      // Takes the blocks that lie in the old pages, so that the entries move to new ones.
      const filler = Array.from({ length: 60 }, (_, n) => [`filler ${n}`, valueFor(`filler ${n}`, 0)]);
      other.extend(filler);
      replaceAll(other, 2);
      for (const [key] of filler) other.delete(key);
      assert.ok(heapOf(other).buffer.byteLength > before);
    });
  });

  test(`slow callbacks in a ${Class.name} hold no value back, however many there are`, () => {
    const map = Class.create({ ...options, maxBytes: 1 << 16, poison: true });
    const other = Class.attach(map.shared);
    const nest = (depth) =>
      map.update(`own ${depth}`, (value) => {
        replaceAll(other, 40);
        assert.ok(other.stats().garbageBytes <= ONE_TABLE);
        if (depth < 3) nest(depth + 1);
        calls++;
        return `${value}!`;
      });
    let calls = 0;
    for (let depth = 0; depth <= 3; depth++) map.set(`own ${depth}`, 'value');
    assert.deepEqual([nest(0), map.get('own 3'), calls], ['value!', 'value!', 4]);
  });

  test(`a callback in a ${Class.name} runs again if its value changed, even to one at the same address`, () => {
    for (let writes = 1; writes <= 12; writes++) {
      const map = Class.create({ ...options, maxBytes: 1 << 16, retireBatch: 1 }).set('n', Uint8Array.of(0));
      const other = Class.attach(map.shared);
      let calls = 0;
      map.update('n', (bytes) => {
        if (calls++ === 0)
          for (let n = 0; n < writes; n++) map.set('n', Uint8Array.of(other.get('n')[0] + 1));
        bytes[0]++;
        return bytes;
      });
      assert.deepEqual([map.get('n')[0], calls], [writes + 1, 2]);
    }
  });
}

function heapOf({ shared }) {
  return (shared.epochs ?? shared).heap;
}

for (const Class of [...LOCK_FREE.map(([each]) => each), MutexMap, ShardedMap]) {
  test(`a default ${Class.name} commits what it uses, and every handle sees what the others add`, () => {
    const first = Class.create({ poison: true });
    const handles = [first, Class.attach(first.shared), Class.attach(first.shared)];
    const { buffer } = heapOf(first);
    assert.ok(buffer.byteLength < 4 << 20);
    const kinds = [
      (n) => n + 0.5,
      (n) => 'é'.repeat(n),
      (n) => '€'.repeat(n),
      (n) => new Uint8Array(20 * n).fill(n),
    ];
    for (let n = 0; n < 900; n++) {
      const value = kinds[n % 4](n);
      handles[n % 3].set(`key ${n}`, value).set(n, n);
      assert.deepEqual([handles[(n + 1) % 3].get(`key ${n}`), handles[(n + 2) % 3].get(n)], [value, n]);
      if (n % 5 === 0) assert.equal(handles[(n + 2) % 3].remove(n), n);
    }
    const { size, bytesInUse } = first.stats();
    assert.equal([...handles[1]].length, size);
    assert.ok(buffer.byteLength < 2 * bytesInUse + (4 << 20));
  });
}
