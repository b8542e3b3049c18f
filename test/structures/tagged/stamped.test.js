import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  AtomicStampedPointer,
  Heap,
  OutOfMemoryError,
  ReleasedError,
  StalePointerError,
  StampedPointer,
  StampedPool,
  TagError,
} from 'threadmill/structures';
import { inThreads } from '../../support/threads.js';

const { LIMITS } = StampedPointer;
const SMALL = { maxBytes: 2 ** 16, slotBytes: 8 };

test('the five fields fill 64 bits, and each is set without touching the others', () => {
  const numbers = Object.fromEntries(Object.entries(LIMITS).map(([name, most]) => [name, fc.nat(most)]));
  const property = fc.property(
    fc.record({ mark: fc.boolean(), ...numbers }),
    numbers.stamp,
    (drawn, stamp) => {
      const fields = { ...drawn };
      const word = StampedPointer.of(fields);
      assert.deepEqual(StampedPointer.unpack(word), fields);
      assert.deepEqual(
        [StampedPointer.isMarked(word), StampedPointer.stampOf(word)],
        [fields.mark, fields.stamp],
      );
      assert.equal(StampedPointer.withStamp(word, stamp), StampedPointer.of({ ...fields, stamp }));
      assert.equal(
        StampedPointer.withMark(word, !fields.mark),
        StampedPointer.of({ ...fields, mark: !fields.mark }),
      );
      assert.equal(StampedPointer.targetOf(word), word % 2n ** 44n);
      assert.equal(StampedPointer.isNull(word), fields.generation + fields.segment + fields.offset === 0);
    },
  );
  const markedNull = { mark: true, stamp: 9, generation: 0, segment: 0, offset: 0 };
  fc.assert(property, { seed: 1, numRuns: 500, examples: [[markedNull, 0]] });
  assert.equal(StampedPointer.of({ mark: true, ...LIMITS }), 2n ** 64n - 1n);
});

test('a field or a word that does not fit is refused', () => {
  for (const [name, most] of Object.entries(LIMITS)) {
    for (const value of [most + 1, -1, 0.5])
      assert.throws(() => StampedPointer.of({ [name]: value }), TagError);
  }
  const atomic = AtomicStampedPointer.create();
  for (const word of [-1n, 2n ** 64n, 8]) {
    assert.throws(() => atomic.store(word), TagError);
    assert.throws(() => atomic.compareAndSet(word, 0n), TagError);
  }
  assert.equal(atomic.load(), StampedPointer.NULL);
});

test('a pointer that left and came back fails a compareAndSet', () => {
  const [a, b] = [1, 2].map((offset) => StampedPointer.of({ offset }));
  const atomic = AtomicStampedPointer.create({ initial: a });
  const elsewhere = AtomicStampedPointer.attach(structuredClone(atomic.shared));
  assert.equal(elsewhere.swap(b), a);
  elsewhere.store(a);
  assert.equal(atomic.compareAndSet(a, b), false);
  assert.equal(atomic.compareAndSet(StampedPointer.withStamp(a, 2), b), true);
});

test('the stamp wraps without spilling into the mark', () => {
  const atomic = AtomicStampedPointer.create({
    initial: StampedPointer.of({ stamp: LIMITS.stamp, offset: 1 }),
  });
  atomic.setMark(false);
  assert.equal(atomic.load(), StampedPointer.of({ offset: 1 }));
});

test('a placed pointer needs an address that is aligned to 8', () => {
  const heap = Heap.create({ maxBytes: 4096 });
  const block = heap.allocateZeroed(16);
  AtomicStampedPointer.at(heap, block + 8).setMark(true);
  assert.deepEqual(
    [...new BigUint64Array(heap.bytes.buffer, block, 2)],
    [0n, StampedPointer.of({ mark: true, stamp: 1 })],
  );
  assert.throws(() => AtomicStampedPointer.at(heap, block + 4), RangeError);
});

test('a pool tells every live pointer from every stale one, and holds exactly its capacity', () => {
  const step = fc.option(fc.nat(), { freq: 2 });
  const property = fc.property(
    fc.constantFrom(1, 5, 600),
    fc.array(step, { size: 'medium' }),
    (capacity, steps) => {
      const pool = StampedPool.create({ ...SMALL, capacity });
      const given = [];
      const live = new Set();
      for (const victim of steps) {
        if (victim !== null && given.length > 0) {
          const pointer = given[victim % given.length];
          assert.equal(pool.tryFree(pointer), live.delete(pointer));
          continue;
        }
        const pointer = pool.tryAllocate();
        assert.equal(pointer === undefined, live.size === capacity);
        if (pointer === undefined) continue;
        pool.store(pointer, 1, given.push(pointer));
        live.add(pointer);
      }
      for (const [at, pointer] of given.entries()) {
        assert.deepEqual(
          [pool.isLive(pointer), pool.load(pointer, 1)],
          live.has(pointer) ? [true, at + 1] : [false, undefined],
        );
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('stale, null and foreign pointers throw, and marks and stamps play no part', () => {
  const pool = StampedPool.create({ ...SMALL, capacity: 4 });
  const stale = pool.allocate();
  const address = pool.addressOf(stale);
  pool.free(StampedPointer.withStamp(StampedPointer.withMark(stale, true), 7));
  const fresh = pool.allocate();
  assert.deepEqual([pool.addressOf(fresh), pool.view(fresh).length], [address, 8]);
  const foreign = [{ segment: 1 }, { segment: 200 }, { offset: 9 }].map((at) =>
    StampedPointer.of({ ...at, generation: 2 }),
  );
  for (const pointer of [stale, StampedPointer.NULL, ...foreign]) {
    for (const use of ['free', 'view', 'addressOf', 'store'])
      assert.throws(() => pool[use](pointer, 0, 0), StalePointerError);
  }
  assert.throws(() => pool.load(fresh, 2), RangeError);
  assert.throws(() => StampedPool.create({}), /slotBytes/);
  pool.close();
  assert.throws(() => pool.allocate(), ReleasedError);
});

test('a generation wraps to 1, so that no pointer is null', () => {
  const pool = StampedPool.create({ ...SMALL, capacity: 1 });
  const first = pool.allocate();
  let pointer = first;
  for (let life = 1; life < LIMITS.generation; life++) {
    pool.free(pointer);
    pointer = pool.allocate();
  }
  assert.equal(StampedPointer.unpack(pointer).generation, LIMITS.generation);
  pool.free(pointer);
  assert.equal(pool.allocate(), first);
});

test('a pool whose heap is full throws, and goes on after a free', () => {
  const pool = StampedPool.create({ heap: Heap.create({ maxBytes: 4096 }), slotBytes: 64, capacity: 256 });
  const last = Array.from({ length: 256 }, () => pool.tryAllocate()).findLast(Boolean);
  assert.throws(() => pool.allocate(), OutOfMemoryError);
  pool.free(last);
  assert.ok(pool.isLive(pool.allocate()));
});

test('real threads that race to free the same pointers free each once, and read no later life', async () => {
  const pool = StampedPool.create({ ...SMALL, capacity: 8 });
  const job = ({ AtomicStampedPointer, StampedPointer, StampedPool }, data) => {
    const pool = StampedPool.attach(data.pool);
    const latest = AtomicStampedPointer.attach(data.latest);
    const outcome = { freed: 0, bad: 0 };
    for (let round = 0; round < 20_000; round++) {
      const mine = pool.allocate();
      pool.store(mine, 0, StampedPointer.unpack(mine).generation);
      for (const pointer of [latest.swap(mine), latest.load()]) {
        if (![undefined, StampedPointer.unpack(pointer).generation].includes(pool.load(pointer, 0)))
          outcome.bad++;
        if (pool.tryFree(pointer)) outcome.freed++;
      }
    }
    return outcome;
  };
  const outcomes = await inThreads(3, job, {
    pool: pool.shared,
    latest: AtomicStampedPointer.create().shared,
  });
  const total = (field) => outcomes.reduce((sum, outcome) => sum + outcome[field], 0);
  assert.deepEqual([total('freed'), total('bad')], [60_000, 0]);
});
