// What gives a heap its room back: exits, sleeping threads, lost races. And what the error says when there is none.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import {
  Epochs,
  Hazards,
  Heap,
  LockFreeMap,
  MutexMap,
  OutOfMemoryError,
  RcuMap,
  StampedPool,
  TrieMap,
} from 'threadmill/structures';
import { ROOT } from '../../support/cli.js';
import { inThreads } from '../../support/threads.js';
import { interrupt } from '../maps/interrupt.js';

const maxBytes = 1 << 20;

/** Takes one of each thing that holds memory, and releases none. */
async function forgetAll({ Epochs, Hazards, LockFreeMap, RcuMap, TrieMap }, { handles, link }, thread) {
  const options = thread === 0 ? {} : { owner: thread };
  const [epochs, hazards, lockFree, rcu, trie] = [Epochs, Hazards, LockFreeMap, RcuMap, TrieMap].map(
    (Class, at) => Class.attach(handles[at], options),
  );
  epochs.pin();
  hazards.shield().protect(link);
  lockFree.pinOwned();
  const guard = lockFree.pin();
  const snapshot = rcu.load();
  trie.element('key');
  if (thread === 1) rcu.rcu(() => process.exit());
  process.on('exit', () => {
    if (snapshot.get('key').length !== guard.get('key').length) throw new Error('released too early');
  });
}

test('a worker that exits gives back its guards, snapshots, shields, elements and slots', async () => {
  const epochs = Epochs.create({ maxBytes });
  const hazards = Hazards.create({ maxBytes });
  const link = hazards.heap.allocate(4);
  hazards.heap.words[link / 4] = hazards.heap.allocate(8);
  const maps = [LockFreeMap, RcuMap, TrieMap].map((Class) =>
    Class.create({ maxBytes }).set('key', new Uint8Array(100_000)),
  );
  await inThreads(3, forgetAll, { handles: [epochs, hazards, ...maps].map(({ shared }) => shared), link });

  epochs.retire(epochs.heap.allocate(8));
  epochs.flush();
  assert.equal(epochs.stats().pending, 0);
  hazards.retire(hazards.heap.words[link / 4]);
  assert.deepEqual([hazards.collect(), hazards.stats().shields], [1, 0]);
  for (const map of maps) {
    map.delete('key');
    assert.ok(map.stats().bytesInUse < 50_000, map.shared.kind);
    assert.deepEqual([map.recover(1), map.recover(2)], [0, 0]);
  }
});

// A handle with an `owner` keeps its slot, as one on a sleeping thread does.
for (const Class of [Epochs, Hazards]) {
  test(`an allocation frees the garbage that a sleeping thread left in its ${Class.name}`, () => {
    const own = Class.create({ maxBytes });
    const sleeper = Class.attach(own.shared, { owner: 1 });
    const link = own.heap.allocate(4);
    const block = own.heap.allocate(600_000);
    own.heap.words[link / 4] = block;
    const holder = Class === Epochs ? own.pin() : own.shield();
    holder.protect?.(link);
    sleeper.retire(block);
    assert.throws(() => own.heap.allocate(maxBytes / 2), /KiB are garbage held back by (1 guard|shields)/);
    holder.release();
    assert.notEqual(own.heap.tryAllocate(maxBytes / 2), undefined);
  });
}

test('blocks that a sleeping thread has cached do not keep their pages from other sizes', () => {
  const heap = Heap.create({ maxBytes });
  const sleeper = Heap.attach(heap.shared, { owner: 1 });
  const blocks = [];
  for (let block = heap.allocate(24); block; block = heap.tryAllocate(24)) blocks.push(block);
  // In an order that leaves a few of every page in the cache.
  for (let n = 0; n < 1000; n++) for (let at = n; at < blocks.length; at += 1000) sleeper.free(blocks[at]);
  assert.notEqual(heap.tryAllocate((7 / 8) * maxBytes), undefined);
});

test('no block is handed out twice when a cache is taken from under its thread', () => {
  for (let place = 0, reached = true; reached; place++) {
    const heap = Heap.create({ maxBytes: 1 << 14, threads: 2 });
    const other = Heap.attach(heap.shared);
    const fill = (handle, blocks) => {
      for (let block = handle.tryAllocate(56); block; block = handle.tryAllocate(56)) blocks.push(block);
      return blocks;
    };
    const blocks = fill(heap, []);
    const total = blocks.length;
    const churn = () => {
      for (const block of blocks.splice(-12)) heap.free(block);
      for (let n = 0; n < 6; n++) blocks.push(heap.tryAllocate(56));
    };
    const taken = [];
    reached = interrupt(churn, place, () => fill(other, taken));
    const all = fill(heap, [...blocks.filter(Boolean), ...taken]);
    assert.deepEqual([all.length, new Set(all).size], [total, total]);
  }
});

test('sleeping readers of many versions keep no more than a quarter of the heap', () => {
  const map = RcuMap.create({ maxBytes });
  map.store(Array.from({ length: 5000 }, (_, key) => [key, 0]));
  for (let owner = 1; owner <= 20; owner++) {
    assert.equal(RcuMap.attach(map.shared, { owner }).get(0), owner - 1);
    map.set(0, owner);
  }
  assert.ok(map.stats().garbageBytes <= maxBytes / 4);
});

test('a snapshot holds its own values, and not those that come after it', () => {
  const map = RcuMap.create({ maxBytes, poison: true }).set('key', 'first');
  const snapshot = map.load();
  for (let n = 0; n < 500; n++) map.set('key', new Uint8Array(10_000).fill(n));
  assert.equal(snapshot.get('key'), 'first');
  snapshot.release();
  assert.equal(map.stats().garbageBytes, 0);
});

test('a write that loses to `clear` leaves no copy of the table behind', () => {
  const map = RcuMap.create({ maxBytes });
  const other = RcuMap.attach(map.shared);
  const fresh = map.stats().bytesInUse;
  map.store(Array.from({ length: 2000 }, (_, key) => [key, key]));
  map.rcu((draft) => {
    if (draft.set(0, 1).size > 1) other.clear();
  });
  map.clear();
  other.close();
  assert.equal(map.stats().bytesInUse, fresh);
});

test('a block can double until it and the one before it fill the heap', () => {
  const heap = Heap.create({ maxBytes });
  let block = heap.allocate(8);
  for (let size = 20; size <= 0.625 * maxBytes; size *= 2) {
    const next = heap.allocate(size);
    heap.free(block);
    block = next;
  }
  assert.ok(heap.sizeOf(block) >= 0.625 * maxBytes);
});

test('a pool whose capacity is more than its heap holds fills that heap', () => {
  for (const slotBytes of [8, 256, 5000]) {
    const pool = StampedPool.create({ slotBytes, maxBytes: 1 << 18 });
    let count = 0;
    while (pool.tryAllocate() !== undefined) count++;
    assert.ok(count * (slotBytes + 8) > (2 / 3) * (1 << 18), `${count} slots of ${slotBytes} bytes`);
    assert.throws(
      () => pool.allocate(),
      new RegExp(`${count} of ${slotBytes} bytes are in use.*\`maxBytes\``),
    );
  }
});

test('writers of large values wait for each other rather than fail', async () => {
  const maps = [LockFreeMap, MutexMap].map((Class) => Class.create({ maxBytes: 4 * maxBytes }));
  const write = (library, handles, thread) => {
    const value = new Uint8Array(900_000).fill(thread);
    for (const shared of handles) {
      const map = library[shared.kind].attach(shared);
      for (let n = 0; n < 40; n++) map.set('key', value);
    }
  };
  await inThreads(
    5,
    write,
    maps.map(({ shared }) => shared),
  );
  for (const map of maps) assert.equal(new Set(map.get('key')).size, 1);
});

test('a writer waits for a thread that is paused while it frees a large block', (t) => {
  const map = LockFreeMap.create({ maxBytes });
  const other = LockFreeMap.attach(map.shared);
  const value = new Uint8Array(0.4 * maxBytes);
  const waits = new Error('it waits');
  t.mock.method(Atomics, 'wait', () => {
    throw waits;
  });
  map.set('key', value);
  // Clearing the bits of its pages is the last step of freeing the old value.
  const and = t.mock.method(Atomics, 'and', (...given) => {
    and.mock.restore();
    assert.throws(() => other.set('key', value), waits);
    return Atomics.and(...given);
  });
  map.set('key', value);
  assert.equal(and.mock.callCount(), 1);
});

test('the error says what holds the memory', () => {
  const map = LockFreeMap.create({ maxBytes });
  const overwrite = () => {
    for (;;) map.set('key', new Uint8Array(50_000));
  };
  const guard = LockFreeMap.attach(map.shared, { owner: 7 }).pin();
  assert.throws(overwrite, {
    name: 'OutOfMemoryError',
    message:
      /\d+ KiB are in use; \d+ KiB are garbage held back by 1 guard or snapshot \(owner 7\).*`maxBytes`/,
  });
  guard.release();

  const heap = Heap.create({ maxBytes });
  const blocks = [];
  for (let block = heap.allocate(56); block; block = heap.tryAllocate(56)) blocks.push(block);
  assert.throws(() => heap.allocate(56), /: \d+ KiB are in use\. Remove something/);
  for (const [at, block] of blocks.entries()) if (at % 2) heap.free(block);
  assert.throws(() => heap.allocate(1000), /KiB lie in pages that blocks of other sizes partly use/);
  assert.throws(() => heap.allocate(1000), OutOfMemoryError);
});

test('many default maps fit where memory is charged in full, and a refusal names maxBytes', {
  skip: process.platform !== 'linux' && 'only Linux counts mapped memory against ulimit -d',
}, () => {
  const script = `
    import { Heap, LockFreeMap } from 'threadmill/structures';
    const maps = Array.from({ length: 100 }, (_, n) => LockFreeMap.create().set('n', n));
    const large = LockFreeMap.create({ maxBytes: 2 ** 31 }).set('n', 7);
    for (const refused of [() => Heap.create({ maxBytes: 2 ** 31 }), () => large.reserve(90e6)]) {
      try { refused(); } catch ({ name, message }) { console.log(name, message); }
    }
    console.log(large.set('more', new Uint8Array(5e6)).get('n'), maps.length);`;
  const command = 'ulimit -d 786432 && exec "$0" --input-type=module -e "$1"';
  const output = execFileSync('sh', ['-c', command, process.execPath, script], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  assert.match(output, /^(OutOfMemoryError .*the system refused.*`maxBytes`.*\n){2}7 100\n$/);
});
