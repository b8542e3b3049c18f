import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { inspect } from 'node:util';
import * as structures from 'threadmill/structures';

const library = { ...structures };
const { LockFreeMap, LockFreeSet, MutexMap, ThreadSlotsError } = library;
const MAPS = ['LockFreeMap', 'MutexMap', 'ShardedMap', 'RcuMap', 'TrieMap', 'SkipMap', 'BTreeMap'];
const SMALL = { maxBytes: 1 << 20 };

function warningsOf(t, work) {
  const warn = t.mock.method(console, 'warn', () => {});
  work();
  warn.mock.restore();
  return warn.mock.calls.map((call) => call.arguments[0]);
}

for (const name of MAPS) {
  describe(`a new ${name}`, () => {
    const Class = library[name];

    test('is filled from any iterable of entries, and takes options after them', () => {
      const first = Class.create(new Map([['a', { n: 1 }]]), SMALL);
      assert.equal(first.stats().maxBytes, SMALL.maxBytes);
      assert.deepEqual([...Class.create(first)], [['a', { n: 1 }]]);
      assert.equal(Class.create(undefined, SMALL).stats().maxBytes, SMALL.maxBytes);
      assert.throws(() => Class.create([1, 2]), TypeError);
    });

    test('prints as a Map does', () => {
      const map = Class.create([['a', { n: 1n }]], SMALL);
      assert.equal(inspect(map), `${name}(1) { 'a' => { n: 1n } }`);
      assert.equal(inspect({ map }, { depth: 0 }), `{ map: [${name}] }`);
      assert.deepEqual(JSON.parse(JSON.stringify(map)), { kind: name, size: 1 });
      map.extend(Array.from({ length: 150 }, (_, n) => [n, n]));
      assert.match(inspect(map), /^\w+\(151\) {\n.*,\n {2}\.\.\. 51 more\n}$/s);
      map.close();
      assert.equal(inspect(map), `${name} <released>`);
      assert.doesNotThrow(() => JSON.stringify(map));
    });

    test('gives its stats while every thread slot is taken', () => {
      const map = Class.create({ threads: 1 });
      const { heap } = map.shared.epochs ?? map.shared;
      const other = Class.attach(map.shared);
      // The heap grows past what the other handle has seen of it.
      map.extend(Array.from({ length: 3000 }, (_, n) => [n, 'x'.repeat(1000)]));
      const { size, capacity } = map.stats();
      const pinner = () => library.Epochs.create({ heap: library.Heap.attach(heap) }).pin();
      assert.throws(() => Array.from({ length: 9 }, pinner), ThreadSlotsError);
      assert.throws(() => other.set('b', 'y'), ThreadSlotsError);
      const stats = other.stats();
      assert.deepEqual([stats.size, stats.capacity], [size, capacity]);
      assert.ok(!Object.values(stats).some(Number.isNaN));
    });
  });
}

test('a set is filled from keys, and prints as a Set does', () => {
  assert.equal(inspect(LockFreeSet.create(['a', 'a'], SMALL)), "LockFreeSet(1) { 'a' }");
});

test('a locked map can be printed from its own callback', () => {
  const map = MutexMap.create(SMALL);
  assert.equal(
    map.getOrInsertWith('a', () => inspect(map)),
    'MutexMap <locked>',
  );
});

test('nothing that the library hands out prints its memory', () => {
  const heap = library.Heap.create(SMALL);
  const [map, ring] = [LockFreeMap.create(SMALL), library.RingAllocator.create()];
  const [epochs, hazards] = [library.Epochs.create({ heap }), library.Hazards.create({ heap })];
  const things = [
    ...[heap, epochs, epochs.pin(), hazards, hazards.shield(), map.pin(), map.shared, ring, ring.fixed(8)],
    ...[library.RcuMap.create(SMALL).load(), MutexMap.create(SMALL).entry(1), library.TypedMap.create(SMALL)],
    ...[
      library.AtomicOption.create(),
      library.TaggedBox.create(heap, 0, 1),
      library.AtomicStampedPointer.create(),
    ],
    library.AtomicTaggedPointer.at(heap, heap.allocateZeroed(8)),
    library.StampedPool.create({ heap, slotBytes: 8 }),
    library.Channel.create({ capacity: 1 << 16 }),
  ];
  for (const thing of things) assert.ok(JSON.stringify(thing).length < 1000, thing.constructor.name);
});

test('a misspelt option gets one warning with the right spelling, from create and from attach', (t) => {
  const others = ['LockFreeSet', 'TypedMap', 'Heap', 'Epochs', 'Hazards', 'AtomicOption', 'StampedPool'];
  for (const name of [...MAPS, ...others]) {
    const options = { maxbytes: 1, threads: 2, ...(name === 'StampedPool' && { slotBytes: 8 }) };
    assert.deepEqual(
      warningsOf(t, () => library[name].attach(library[name].create(options).shared, { onwer: 1 })),
      [
        `${name}.create ignores the unknown option "maxbytes". Did you mean \`maxBytes\`?`,
        `${name}.attach ignores the unknown option "onwer". Did you mean \`owner\`?`,
      ],
    );
  }
  assert.match(warningsOf(t, () => library.RingAllocator.create({ capcity: 8 }))[0], /`capacity`\?/);
  assert.match(warningsOf(t, () => MutexMap.create({ initialCapacity: 8 }))[0], /`capacity`\?/);
  assert.match(warningsOf(t, () => MutexMap.create({ colour: 8 }))[0], /Its options are maxBytes, /);
});

test('the options of create draw no warning from attach', (t) => {
  const options = { ...SMALL, capacity: 8, resize: 'blocking', owner: 1 };
  const use = () => LockFreeMap.attach(LockFreeMap.create(options).shared, options).pinOwned().release();
  assert.deepEqual(warningsOf(t, use), []);
});

test('a heap and its reclaimers give their stats while every thread slot is taken', () => {
  const heap = library.Heap.create({ ...SMALL, threads: 1, owner: 0 });
  const { shared } = library.Hazards.create({ heap, owner: 0 });
  assert.throws(
    () => Array.from({ length: 9 }, () => library.Epochs.create({ heap }).pin()),
    ThreadSlotsError,
  );
  assert.ok(library.Heap.attach(heap.shared).stats().bytesInUse > 0);
  assert.equal(library.Hazards.attach(shared).stats().pending, 0);
  assert.equal(library.Epochs.create({ heap }).stats().pending, 0);
});
