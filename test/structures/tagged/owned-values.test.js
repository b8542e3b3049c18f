import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  AtomicOption,
  Heap,
  jsonCodec,
  OutOfMemoryError,
  ReleasedError,
  TagError,
  TaggedBox,
  TaggedPointer,
} from 'threadmill/structures';
import { inThreads } from '../../support/threads.js';

const plain = fc.oneof(
  fc.integer(),
  fc.double(),
  fc.string({ unit: 'binary' }),
  fc.uint8Array(),
  fc.constantFrom(0, -0, '\ud800'),
);

const anyDiscriminant = fc.oneof(fc.nat(9), fc.nat(65_535));

test('a box gives back its value and discriminant through one word, and frees what it owns', () => {
  const heap = Heap.create({ maxBytes: 2 ** 16, poison: true });
  const elsewhere = Heap.attach(heap.shared);
  const property = fc.property(
    anyDiscriminant,
    plain,
    anyDiscriminant,
    plain,
    (discriminant, value, nextDiscriminant, next) => {
      const word = TaggedBox.create(heap, discriminant, value).transfer();
      assert.equal(TaggedPointer.tagOf(word), Math.min(discriminant, 7));
      const box = TaggedBox.adopt(elsewhere, word);
      const clone = box.clone();
      box.set(next, nextDiscriminant);
      assert.deepEqual([box.discriminant, box.take()], [nextDiscriminant, next]);
      assert.deepEqual([clone.discriminant, clone.value], [discriminant, value]);
      clone[Symbol.dispose]();
      assert.equal(heap.stats().bytesInUse, 0);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a box that is refused a value keeps its own, and one that is released throws', () => {
  const heap = Heap.create({ maxBytes: 4096 });
  for (const wrong of [65_536, -1, 0.5]) assert.throws(() => TaggedBox.create(heap, wrong, 'text'), TagError);
  assert.throws(() => TaggedBox.create(heap, 0, Symbol()), TypeError);
  const box = TaggedBox.create(heap, 2, { sides: 3 }, jsonCodec);
  assert.throws(() => box.set('x'.repeat(5000)), OutOfMemoryError);
  assert.throws(() => box.set(1, 65_536), TagError);
  assert.deepEqual([box.discriminant, box.value], [2, { sides: 3 }]);
  const { word } = box;
  box.release();
  box[Symbol.dispose]();
  for (const use of ['release', 'take', 'clone', 'transfer', 'set'])
    assert.throws(() => box[use](1, 1), ReleasedError);
  assert.throws(() => TaggedBox.adopt(heap, word), ReleasedError);
  assert.equal(heap.stats().bytesInUse, 0);
});

test('an option behaves as a variable, and keeps no memory for values that have left', () => {
  const option = AtomicOption.create({ maxBytes: 2 ** 16, poison: true });
  const empty = option.heap.stats().bytesInUse;
  const step = fc.tuple(fc.constantFrom('tryStore', 'store', 'swap', 'take'), plain);
  const property = fc.property(fc.array(step), (steps) => {
    let held;
    for (const [action, value] of [...steps, ['take']]) {
      const results = { tryStore: held === undefined, store: undefined, swap: held, take: held };
      assert.deepEqual(option[action](value), results[action]);
      if (action !== 'tryStore' || held === undefined) held = action === 'take' ? undefined : value;
      assert.equal(option.isEmpty, held === undefined);
    }
    assert.equal(option.heap.stats().bytesInUse, empty);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('an option that is refused a value keeps its own', () => {
  const option = AtomicOption.create({ maxBytes: 4096 });
  option.store('kept');
  assert.throws(() => option.swap(new Uint8Array(5000)), OutOfMemoryError);
  assert.throws(() => option.store(undefined), TypeError);
  assert.equal(option.take(), 'kept');
  option.close();
  for (const use of ['take', 'store', 'tryStore', 'close'])
    assert.throws(() => option[use](1), ReleasedError);
});

test('a codec that throws or uses the option leaks nothing', () => {
  const codec = {
    encode: (value) => (value === 'nested' ? option.take() : value),
    decode: (stored) => (stored === 'bad' ? assert.fail('undecodable') : stored),
  };
  const option = AtomicOption.create({ maxBytes: 4096, codec });
  const empty = option.heap.stats().bytesInUse;
  option.store('first');
  assert.equal(option.tryStore('nested'), true);
  assert.equal(option.swap('bad'), 'first');
  assert.throws(() => option.take(), /undecodable/);
  assert.equal(option.heap.stats().bytesInUse, empty);
  assert.throws(() => AtomicOption.attach(option.shared), /same `codec`/);
});

test('options placed in one block are apart, and closing one leaves the heap open', () => {
  const heap = Heap.create({ maxBytes: 4096 });
  const block = heap.allocateZeroed(8);
  const [first, second] = [0, 4].map((offset) => AtomicOption.at(heap, block + offset, jsonCodec));
  second.store([null]);
  assert.equal(first.isEmpty, true);
  first.close();
  assert.deepEqual(AtomicOption.attach(structuredClone(second.shared)).take(), [null]);
  assert.equal(heap.stats().bytesInUse, 16);
});

test('among real threads, each value that goes in comes out once', async () => {
  const option = AtomicOption.create({ poison: true });
  const empty = option.heap.stats().bytesInUse;
  const job = ({ AtomicOption }, shared, thread) => {
    const option = AtomicOption.attach(shared);
    const taken = [];
    for (let round = 0; round < 20_000; round++) {
      const value = `${thread}:${round}`;
      if (round % 2 === 0 || !option.tryStore(value)) taken.push(option.swap(value));
      if (round % 3 === 0) taken.push(option.take());
    }
    return taken;
  };
  const taken = [...(await inThreads(3, job, option.shared)).flat(), option.take()].filter(Boolean);
  assert.deepEqual([taken.length, new Set(taken).size], [60_000, 60_000]);
  assert.equal(option.heap.stats().bytesInUse, empty);
});
