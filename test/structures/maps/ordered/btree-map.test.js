import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BTreeMap, Epochs, OutOfMemoryError } from 'threadmill/structures';
import { conformance } from '../conformance.js';
import { interrupt } from '../interrupt.js';
import { ordering } from './ordering.js';

const tiny = { nodeSize: 2, retireBatch: 1 };

conformance(BTreeMap, { tiny, label: 'BTreeMap with the smallest nodes' });
conformance(BTreeMap);
ordering(BTreeMap, { tiny });

/** A tree whose heap has not a byte to spare. */
function treeInFullHeap(nodeSize, entries) {
  const collector = Epochs.create({ maxBytes: 1 << 19, poison: true });
  const map = BTreeMap.create({ collector, nodeSize, owner: 0 });
  for (let key = 0; key < entries; key++) map.insert(key, key);
  const fill = () => {
    map.stats();
    for (const size of [8 * Math.max(nodeSize, 4) + 8, 8]) while (collector.heap.tryAllocate(size));
  };
  fill();
  assert.throws(() => {
    for (let key = -1; ; key--) map.insert(key, 'a value of a size for which no block is cached');
  }, OutOfMemoryError);
  return { collector, map, fill };
}

test('a separator outlives the entry that it was copied from', () => {
  const map = BTreeMap.create({ nodeSize: 8, poison: true });
  const keys = Array.from({ length: 200 }, (_, n) => `key ${1000 + n}`);
  map.extend(keys.map((key) => [key, 1]));
  // Rising inserts leave four keys in each leaf, and the first is its separator.
  for (const [at, key] of keys.entries()) if (at % 4 === 0) map.remove(key);
  assert.deepEqual([map.stats().garbageBytes, map.stats().counters.merges], [0, 0]);
  for (const [at, key] of keys.entries()) assert.equal(map.has(key), at % 4 !== 0);
});

test('a bound that spans two leaves is atomic', () => {
  const answers = new Set();
  for (let step = 0, stalled = true; stalled; step++) {
    const map = BTreeMap.create({ maxBytes: 1 << 16, nodeSize: 2 })
      .set(1, 'old')
      .set(5, 'old')
      .set(6, 'old');
    const reader = BTreeMap.attach(map.shared);
    stalled = interrupt(
      () => answers.add(String(reader.lowerBound(2))),
      step,
      () => map.set(2, 'new').set(5, 'new'),
    );
  }
  // By the time that 5 is new, it is no longer the bound.
  assert.deepEqual([...answers].sort(), ['2,new', '5,old']);
});

test('leaves and branches merge as a tree thins out', () => {
  const map = BTreeMap.create();
  const empty = map.stats().bytesInUse;
  for (let key = 0; key < 20_000; key++) map.insert(key, key);
  const full = map.stats().bytesInUse;
  map.retain((value) => value % 50 === 0);
  const { bytesInUse, counters } = map.stats();
  assert.ok(bytesInUse - empty < (full - empty) / 20, `${bytesInUse} of ${full} bytes`);
  assert.ok(counters.branchSplits > 0 && counters.branchMerges > 0);
});

for (const nodeSize of [2, 5, 31]) {
  test(`threads take turns to empty a tree of nodeSize ${nodeSize} while others keep its heap full`, () => {
    const { map, fill } = treeInFullHeap(nodeSize, 600);
    const handles = [map, BTreeMap.attach(map.shared, { owner: 1 })];
    for (let n = 0; n < 600; n++) {
      const key = (n * 7) % 600;
      assert.equal(handles[(n >> 4) % 2].remove(key), key);
      fill();
    }
    assert.equal(map.first(), undefined);
  });
}

test('in a full heap, removals that a pin holds back end in an error, and go on once it is released', () => {
  const { collector, map } = treeInFullHeap(31, 600);
  const guard = collector.pin();
  let key = 0;
  assert.throws(() => {
    for (; key < 600; key++) map.remove(key);
  }, /a pin holds back/);
  assert.deepEqual(map.first(), [key, key]);
  guard.release();
  map.clear();
  assert.equal(map.size, 0);
});

test('a node size out of range is refused', () => {
  for (const nodeSize of [1, 256, 2.5])
    assert.throws(() => BTreeMap.create({ nodeSize }), /nodeSize must be/);
});
