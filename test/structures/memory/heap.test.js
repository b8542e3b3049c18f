import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Heap, OutOfMemoryError, ReleasedError } from 'threadmill/structures';
import { killWhileBusy } from '../../support/kill.js';
import { inThreads } from '../../support/threads.js';

function fill(heap, size) {
  const blocks = [];
  for (let block = heap.tryAllocate(size); block !== undefined; block = heap.tryAllocate(size))
    blocks.push(block);
  return blocks;
}

test('blocks are aligned, large enough, zeroed when asked, and never overlap', () => {
  const size = fc.oneof(fc.nat(80), fc.nat(7000), fc.nat(70_000));
  const step = fc.record({ size, zeroed: fc.boolean(), free: fc.option(fc.nat(), { freq: 2 }) });
  const maxBytes = fc.constantFrom(4096, 50_000, 2 ** 18, 2 ** 22);
  const property = fc.property(maxBytes, fc.array(step, { size: 'medium' }), (maxBytes, steps) => {
    const heap = Heap.create({ maxBytes });
    const live = [];
    const free = ([{ pointer, copy }]) => {
      assert.equal(Buffer.compare(heap.view(pointer), copy), 0);
      heap.free(pointer);
    };
    for (const [at, { size, zeroed, free: victim }] of steps.entries()) {
      if (victim !== null && live.length > 0) free(live.splice(victim % live.length, 1));
      let pointer = heap.tryAllocate(size);
      if (pointer === undefined) continue;
      if (zeroed) {
        heap.free(pointer);
        pointer = heap.allocateZeroed(size);
        assert.equal(Buffer.compare(heap.view(pointer, size), Buffer.alloc(size)), 0);
      }
      assert.equal(pointer % 8, 0);
      assert.ok(heap.sizeOf(pointer) >= size && pointer + heap.sizeOf(pointer) <= maxBytes);
      live.push({
        pointer,
        copy: heap
          .view(pointer)
          .fill(1 + (at % 255))
          .slice(),
      });
    }
    while (live.length > 0) free(live.splice(0, 1));
    assert.equal(heap.stats().bytesInUse, 0);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a full heap throws, keeps its blocks, and has room again after a free', () => {
  const heap = Heap.create({ maxBytes: 2 ** 16 });
  const blocks = fill(heap, 24);
  for (const block of blocks) heap.words[block / 4] = block;
  assert.ok(blocks.length * 32 > 0.9 * 2 ** 16 - 8192);
  assert.throws(() => heap.allocate(24), OutOfMemoryError);
  assert.ok(blocks.every((block) => heap.words[block / 4] === block));
  heap.free(blocks[7]);
  assert.equal(heap.allocate(24), blocks[7]);
});

test('memory freed at one size serves any other, in whatever order it was freed', () => {
  const heap = Heap.create({ maxBytes: 2 ** 20 });
  for (const size of [8, 100, 3000, 20_000, 900_000, 8, 900_000, 100]) {
    const blocks = fill(heap, size);
    // Pages that were still cached at the start may split a run, and cost a large block.
    const whenFresh = fill(Heap.create({ maxBytes: 2 ** 20 }), size).length;
    assert.ok(
      blocks.length >= 0.95 * whenFresh,
      `${blocks.length} blocks of ${size} bytes, not ${whenFresh}`,
    );
    for (const start of [2, 0, 1]) for (let at = start; at < blocks.length; at += 3) heap.free(blocks[at]);
  }
});

test('the largest heap serves pointers up to its end', () => {
  const heap = Heap.create({ maxBytes: 2 ** 31 });
  const first = heap.allocate(2 ** 31 - 2 ** 22);
  const last = fill(heap, 16_000).at(-1);
  assert.ok(last > 2 ** 31 - 2 ** 15 && last < 2 ** 31);
  heap.view(last).fill(1);
  heap.free(last);
  heap.free(first);
  assert.equal(heap.allocate(2 ** 30), first);
});

test('a double free, and a free of what was never allocated, throw and change nothing', () => {
  const heap = Heap.create({ maxBytes: 2 ** 20 });
  const kept = heap.allocateZeroed(64);
  const freed = [heap.allocate(16), heap.allocate(50_000)];
  for (const block of freed) heap.free(block);
  for (const pointer of [
    ...freed,
    0,
    -8,
    kept + 1,
    kept + 16,
    2 ** 20 + 8,
    2 ** 32 + kept,
    Number.NaN,
    undefined,
  ]) {
    assert.throws(() => heap.free(pointer), ReleasedError, String(pointer));
  }
  assert.equal(heap.stats().bytesInUse, 72);
});

test('bad sizes, options and handles are refused', () => {
  const heap = Heap.create({ maxBytes: 4096 });
  for (const size of [-1, 1.5, Number.NaN, '8']) assert.throws(() => heap.allocate(size), RangeError);
  for (const size of [4096, 2 ** 32 + 8, 2 ** 53]) assert.equal(heap.tryAllocate(size), undefined);
  assert.throws(() => heap.view(heap.allocate(8), 9), RangeError);
  assert.throws(() => Heap.create({ maxBytes: 2 ** 31 + 8 }), RangeError);
  assert.throws(() => Heap.create({ maxBytes: 4096, threads: 64 }), /too small for 64 threads/);
  assert.throws(() => Heap.attach(heap), TypeError);
  heap.close();
  assert.throws(() => heap.allocate(8), ReleasedError);
  assert.throws(() => heap.close(), ReleasedError);
});

test('with poison, freed memory does not keep its contents', () => {
  const heap = Heap.create({ maxBytes: 2 ** 20, poison: true });
  for (const size of [8, 50_000]) {
    const block = heap.allocateZeroed(size);
    heap.free(block);
    assert.ok(heap.words.subarray(block / 4, (block + size) / 4).every((word) => word < 0));
  }
});

test('more handles than thread slots can take turns', () => {
  const { shared } = Heap.create({ maxBytes: 2 ** 16, threads: 1 });
  const handles = Array.from({ length: 20 }, () => Heap.attach(shared));
  const blocks = handles.map((heap) => heap.allocate(8));
  assert.equal(new Set(blocks).size, 20);
  for (const heap of handles) heap.free(blocks.pop());
  assert.equal(handles[0].stats().bytesInUse, 0);
});

/** Leaves blocks on a shelf, and checks and frees those that it finds there. Returns how many were damaged. */
function trade({ Heap }, { shared, shelf, rounds, started }, thread) {
  const heap = Heap.attach(shared, { owner: thread });
  const { words } = heap;
  let damaged = 0;
  for (let round = 0, random = thread + 1; round < (rounds ?? Infinity); round++) {
    random = (Math.imul(random, 1103515245) + 12345) >>> 0;
    const length = 1 + ((random >>> 8) % (round % 50 === 0 ? 3000 : 40));
    const mine = heap.allocate(4 * length) / 4;
    words.fill(length, mine, mine + length);
    const found = Atomics.exchange(words, shelf / 4 + (random >>> 28), mine);
    if (started && round === 200) Atomics.store(started, 0, 1);
    if (found === 0) continue;
    if (!(words[found] > 0) || words[found + words[found] - 1] !== words[found]) damaged++;
    heap.free(4 * found);
  }
  heap.close();
  return damaged;
}

test('threads free each other’s blocks, and all the memory comes back', async () => {
  const heap = Heap.create({ maxBytes: 2 ** 22, poison: true });
  const whole = fill(heap, 16_000);
  for (const block of whole) heap.free(block);
  const shelf = heap.allocateZeroed(64);
  assert.deepEqual(await inThreads(3, trade, { shared: heap.shared, shelf, rounds: 60_000 }), [0, 0, 0]);
  for (const left of heap.words.subarray(shelf / 4, shelf / 4 + 16)) heap.free(4 * left);
  heap.free(shelf);
  assert.equal(heap.stats().bytesInUse, 0);
  assert.equal(fill(heap, 16_000).length, whole.length);
});

test('threads killed while they allocate leave a sound heap, and their slots are taken back', async () => {
  const heap = Heap.create({ maxBytes: 2 ** 22, threads: 2, poison: true });
  const data = { shared: heap.shared, shelf: heap.allocateZeroed(64) };
  for (let death = 0; death < 6; death++) {
    await killWhileBusy(trade, data, death);
    assert.ok(heap.recover(death) >= 1);
    assert.equal(heap.recover(death), 0);
  }
  assert.deepEqual(await inThreads(2, trade, { ...data, rounds: 20_000 }), [0, 0]);
});
