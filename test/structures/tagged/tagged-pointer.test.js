import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { AtomicTaggedPointer, Barrier, Heap, TagError, TaggedPointer } from 'threadmill/structures';
import { MARK, TOMBSTONE } from '#dist/structures/memory/word.js';
import { inThreads } from '../../support/threads.js';

test('pointer and tag are read and set apart, at every alignment', () => {
  const offset = fc.nat(2 ** 31 - 1);
  const property = fc.property(fc.nat(16), offset, offset, (bits, first, second) => {
    const layout = TaggedPointer.aligned(2 ** bits);
    const [[pointer, tag], [otherPointer, otherTag]] = [first, second].map((n) => [
      n - (n % 2 ** bits),
      n % 2 ** bits,
    ]);
    const parts = (word) => [layout.pointerOf(word), layout.tagOf(word)];
    const word = layout.of(pointer, tag);
    assert.equal(layout.tagBits, bits);
    assert.deepEqual(parts(word), [pointer, tag]);
    assert.deepEqual(parts(layout.withTag(word, otherTag)), [pointer, otherTag]);
    assert.deepEqual(parts(layout.withPointer(word, otherPointer)), [otherPointer, tag]);
    assert.deepEqual([layout.isNull(word), layout.isSentinel(word)], [pointer === 0, false]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('sentinels differ from each other and from null, and carry tags', () => {
  const sentinels = Array.from({ length: 256 }, (_, number) => TaggedPointer.sentinel(number));
  assert.equal(new Set(sentinels).size, 256);
  for (const sentinel of sentinels) {
    for (const word of [TaggedPointer.of(sentinel), TaggedPointer.of(sentinel, 7)]) {
      assert.ok(TaggedPointer.isSentinel(word) && !TaggedPointer.isNull(word));
      assert.equal(TaggedPointer.pointerOf(word), sentinel);
    }
  }
});

test('the maps’ marks are tags', () => {
  assert.equal(TaggedPointer.pointerOf(64 | MARK), 64);
  assert.ok(TaggedPointer.isNull(TOMBSTONE));
});

test('what does not fit is refused, and leaves the word as it was', () => {
  const atomic = AtomicTaggedPointer.create({ initial: TaggedPointer.of(8, 1) });
  for (const tag of [8, -1, 0.5, Number.NaN, '1', null, 2 ** 32]) {
    assert.throws(() => TaggedPointer.of(8, tag), TagError);
    assert.throws(() => TaggedPointer.withTag(8, tag), TagError);
    for (const set of ['setTag', 'setTagBits', 'clearTagBits'])
      assert.throws(() => atomic[set](tag), TagError);
  }
  for (const pointer of [4, 2 ** 31, 2 ** 32 + 8, -(2 ** 20), '8', undefined]) {
    assert.throws(() => TaggedPointer.of(pointer), TagError);
    assert.throws(() => atomic.setPointer(pointer), TagError);
  }
  for (const word of [2 ** 32 + 9, 9.5, undefined]) {
    assert.throws(() => atomic.store(word), TagError);
    assert.throws(() => atomic.swap(word), TagError);
    assert.throws(() => atomic.compareAndSet(word, 0), TagError);
  }
  assert.throws(() => TaggedPointer.sentinel(256), TagError);
  assert.throws(() => TaggedPointer.aligned(12), RangeError);
  assert.deepEqual([atomic.loadPointer(), atomic.loadTag()], [8, 1]);
});

test('compareAndSet compares the tag too', () => {
  const atomic = AtomicTaggedPointer.create({ initial: TaggedPointer.of(8, 1) });
  assert.equal(atomic.compareAndSet(TaggedPointer.of(8), 16), false);
  assert.equal(atomic.compareAndSet(TaggedPointer.of(8, 1), 16), true);
  assert.equal(atomic.load(), 16);
});

test('a pointer placed in a block is that word, for every handle', () => {
  const heap = Heap.create({ maxBytes: 4096 });
  const block = heap.allocateZeroed(8);
  const placed = AtomicTaggedPointer.at(heap, block + 4, TaggedPointer.aligned(64));
  AtomicTaggedPointer.attach(structuredClone(placed.shared)).setTag(63);
  assert.deepEqual([...heap.words.subarray(block / 4, block / 4 + 2)], [0, 63]);
  for (const address of [0, block + 2, 4096])
    assert.throws(() => AtomicTaggedPointer.at(heap, address), RangeError);
  assert.throws(() => AtomicTaggedPointer.at(heap.shared, block), TypeError);
});

test('a thread that sets the tag never undoes one that sets the pointer', async () => {
  const job = ({ AtomicTaggedPointer, Barrier }, { shared, start }, thread) => {
    const atomic = AtomicTaggedPointer.attach(shared);
    Barrier.attach(start).wait();
    let lost = 0;
    for (let round = 0; round < 200_000; round++) {
      if (thread === 0 && (atomic.setTag((round + 1) % 8) & 7) !== round % 8) lost++;
      if (thread === 1 && atomic.setPointer(8 * (round + 1)) >> 3 !== round) lost++;
    }
    return lost;
  };
  const data = { shared: AtomicTaggedPointer.create().shared, start: Barrier.create({ parties: 2 }).shared };
  assert.deepEqual(await inThreads(2, job, data), [0, 0]);
});
