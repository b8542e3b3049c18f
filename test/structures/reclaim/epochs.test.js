import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Epochs, Heap, ReleasedError, ThreadSlotsError } from 'threadmill/structures';
import { killWhileBusy } from '../../support/kill.js';
import { inThreads } from '../../support/threads.js';

const SMALL = { maxBytes: 2 ** 18, poison: true };

test('no block is freed under a pin that began before it was retired, and all are freed in the end', () => {
  const step = fc.tuple(fc.constantFrom('pin', 'release', 'retire', 'tryCollect', 'flush'), fc.nat(2));
  const property = fc.property(fc.array(step, { size: 'medium' }), (steps) => {
    const { shared } = Epochs.create({ ...SMALL, retireBatch: 1 });
    const handles = [0, 1, 2].map((owner) => Epochs.attach(shared, { owner }));
    const { words } = handles[0].heap;
    const pins = [[], [], []];
    let retired = 0;
    for (const [action, thread] of steps) {
      const epochs = handles[thread];
      if (action === 'pin') pins[thread].push({ guard: epochs.pin(), visible: [] });
      else if (action === 'release') pins[thread].shift()?.guard.release();
      else if (action === 'retire') {
        const block = epochs.heap.allocate(4);
        words[block / 4] = ++retired;
        for (const { visible } of pins.flat()) visible.push([block, retired]);
        epochs.retire(block);
      } else epochs[action]();
      for (const [block, value] of pins.flat().flatMap(({ visible }) => visible))
        assert.equal(words[block / 4], value);
    }
    for (const { guard } of pins.flat()) guard.release();
    for (const epochs of handles) epochs.flush();
    const { pending, pendingBytes, freed } = handles[0].stats();
    assert.deepEqual([pending, pendingBytes, freed], [0, 0, retired]);
    assert.equal(handles[0].heap.stats().bytesInUse, 0);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('the epoch advances only when every pinned thread has caught up', () => {
  const epochs = Epochs.create(SMALL);
  const reader = Epochs.attach(epochs.shared);
  const outer = reader.pin();
  assert.deepEqual([epochs.tryCollect(), epochs.tryCollect()], [true, false]);
  reader.pin().release();
  assert.equal(reader.isPinned, true);
  assert.equal(epochs.tryCollect(), false);
  outer.release();
  assert.equal(epochs.tryCollect(), true);
  assert.equal(epochs.stats().epoch, 2);
});

test('a guard may be held across await', async () => {
  const epochs = Epochs.create(SMALL);
  const guard = Epochs.attach(epochs.shared).pin();
  await new Promise(setImmediate);
  epochs.retire(epochs.heap.allocate(8));
  epochs.flush();
  assert.deepEqual([epochs.stats().pending, epochs.stats().pendingBytes], [1, 16]);
  guard[Symbol.dispose]();
  epochs.flush();
  assert.equal(epochs.stats().pending, 0);
});

test('a second release, a second retirement and a free of a retired block throw', () => {
  const epochs = Epochs.create(SMALL);
  const guard = epochs.pin();
  const block = epochs.heap.allocate(8);
  guard.retire(block);
  assert.throws(() => epochs.retire(block), ReleasedError);
  assert.throws(() => epochs.heap.free(block), ReleasedError);
  guard.release();
  assert.equal(epochs.isPinned, false);
  assert.throws(() => guard.release(), ReleasedError);
  assert.throws(() => guard.retire(epochs.heap.allocate(8)), ReleasedError);
  epochs.close();
  assert.throws(() => epochs.pin(), ReleasedError);
});

test('retiring works in a full heap, and makes room', () => {
  const epochs = Epochs.create({ heap: Heap.create(SMALL) });
  const blocks = [];
  for (let block = epochs.heap.allocate(8); block; block = epochs.heap.tryAllocate(8)) blocks.push(block);
  for (const block of blocks) epochs.retire(block);
  epochs.flush();
  assert.notEqual(epochs.heap.tryAllocate(2 ** 17), undefined);
});

test('one pin more than there are thread slots throws, and works after a release', () => {
  const { shared } = Epochs.create({ ...SMALL, threads: 1 });
  const guards = [Epochs.attach(shared).pin(), Epochs.attach(shared).pin()];
  const late = Epochs.attach(shared);
  assert.throws(() => late.pin(), ThreadSlotsError);
  assert.equal(late.isPinned, false);
  guards[1].release();
  late.pin();
  assert.equal(late.isPinned, true);
});

test('garbage stays bounded when each handle retires less than a batch', () => {
  const observer = Epochs.create({ maxBytes: 2 ** 20, retireBatch: 64 });
  for (let visit = 0; visit < 300; visit++) {
    const epochs = Epochs.attach(observer.shared);
    for (let count = 0; count < 10; count++) epochs.retire(epochs.heap.allocate(8));
    epochs.close();
  }
  assert.ok(observer.stats().pending <= 2 * 64, `${observer.stats().pending} blocks are pending`);
});

/** Replaces and reads a block whose two words are equal. Returns how many reads found otherwise. */
function churn({ Epochs }, { shared, link, rounds, started }, thread) {
  const epochs = Epochs.attach(shared, { owner: thread });
  const { words } = epochs.heap;
  let bad = 0;
  for (let round = 1; round <= (rounds ?? Infinity); round++) {
    const guard = epochs.pin();
    const seen = Atomics.load(words, link / 4) / 4;
    const first = words[seen];
    const block = epochs.heap.allocate(8);
    words.fill(round, block / 4, block / 4 + 2);
    guard.retire(Atomics.exchange(words, link / 4, block));
    if (first < 0 || words[seen + 1] !== first) bad++;
    guard.release();
    if (started && round === 200) Atomics.store(started, 0, 1);
  }
  epochs.close();
  return bad;
}

function linked() {
  const epochs = Epochs.create({ maxBytes: 2 ** 26, threads: 4, poison: true, retireBatch: 1 });
  const link = epochs.heap.allocate(4);
  epochs.heap.words[link / 4] = epochs.heap.allocateZeroed(8);
  return { epochs, data: { shared: epochs.shared, link } };
}

test('real threads never read a freed block, and leave no garbage behind', async () => {
  const { epochs, data } = linked();
  assert.deepEqual(await inThreads(3, churn, { ...data, rounds: 50_000 }), [0, 0, 0]);
  epochs.flush();
  assert.deepEqual([epochs.stats().pending, epochs.stats().freed], [0, 150_000]);
  assert.equal(epochs.heap.stats().bytesInUse, 32);
});

test('recovering a killed thread ends its pin and frees its garbage', async () => {
  const { epochs, data } = linked();
  for (let death = 0; death < 5; death++) {
    await killWhileBusy(churn, data, death);
    assert.ok(epochs.recover(death) >= 1);
    assert.equal(epochs.stats().pending, 0);
    assert.deepEqual([epochs.tryCollect(), epochs.tryCollect()], [true, true]);
  }
  assert.deepEqual(await inThreads(2, churn, { ...data, rounds: 5000 }), [0, 0]);
});
