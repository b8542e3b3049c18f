import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  AtomicTaggedPointer,
  Epochs,
  Hazards,
  OutOfMemoryError,
  ReleasedError,
  TaggedPointer,
} from 'threadmill/structures';
import { killWhileBusy } from '../../support/kill.js';
import { inThreads } from '../../support/threads.js';

/** A `Hazards`, the address of a link to a block, and a function that replaces the block. */
function linked(options = {}) {
  const hazards = Hazards.create({ maxBytes: 2 ** 20, threads: 4, poison: true, ...options });
  const { words } = hazards.heap;
  const link = hazards.heap.allocate(4);
  words[link / 4] = hazards.heap.allocateZeroed(8);
  function publish(value, handle = hazards) {
    const block = handle.heap.allocate(8);
    words.fill(value, block / 4, block / 4 + 2);
    handle.retire(Atomics.exchange(words, link / 4, block));
  }
  return { hazards, words, link, publish, data: { shared: hazards.shared, link } };
}

test('collecting frees exactly the retired blocks that no shield protects', () => {
  const step = fc.tuple(fc.constantFrom('protect', 'clear', 'renew', 'publish', 'collect'), fc.nat(3));
  const property = fc.property(
    fc.integer({ min: 1, max: 5 }),
    fc.array(step, { size: 'medium' }),
    (retireBatch, steps) => {
      const { hazards, words, link, publish } = linked({ retireBatch, maxBytes: 2 ** 16 });
      const handles = [hazards, Hazards.attach(hazards.shared)];
      const shields = [0, 1, 2, 3].map((at) => handles[at % 2].shield());
      const seen = [];
      let version = 0;
      for (const [action, at] of steps) {
        if (action === 'publish') publish(++version, handles[at % 2]);
        else if (action === 'collect') handles[at % 2].collect();
        else if (action === 'protect') shields[at].protect(link);
        else if (action === 'clear') shields[at].clear();
        else {
          shields[at].release();
          shields[at] = handles[at % 2].shield();
        }
        if (action === 'protect') seen[at] = version;
        for (const [index, { pointer }] of shields.entries())
          if (pointer) assert.equal(words[pointer / 4], seen[index]);
      }
      for (const handle of handles) handle.collect();
      const held = new Set(seen.filter((value, at) => shields[at].pointer !== 0 && value !== version)).size;
      const expected = {
        pending: held,
        pendingBytes: 16 * held,
        freed: version - held,
        shields: 4,
        slots: 4,
      };
      assert.deepEqual(hazards.stats(), expected);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a shield protects the block behind a tag, and nothing for null or a sentinel', () => {
  const { hazards } = linked();
  const block = hazards.heap.allocate(8);
  const link = AtomicTaggedPointer.create({ initial: TaggedPointer.of(block, 5) });
  const shield = hazards.shield();
  assert.equal(shield.protect(link), block + 5);
  hazards.retire(block);
  assert.equal(hazards.collect(), 0);
  for (const word of [TaggedPointer.of(0, 3), TaggedPointer.of(TaggedPointer.sentinel(0), 1)]) {
    link.store(word);
    assert.deepEqual([shield.protect(link), shield.pointer], [word, 0]);
  }
  assert.equal(hazards.collect(), 1);
});

test('tryProtect fails once the link has changed, and then protects nothing', () => {
  const { hazards, words, link, publish } = linked();
  const shield = hazards.shield();
  const first = words[link / 4];
  assert.equal(shield.tryProtect(link, first), true);
  publish(1);
  assert.equal(hazards.collect(), 0);
  assert.equal(shield.tryProtect(link, first), false);
  assert.equal(hazards.collect(), 1);
});

test('slots grow with the shields that are held at once, and are recycled', () => {
  const { hazards } = linked();
  for (const shield of Array.from({ length: 300 }, () => hazards.shield())) shield.release();
  const other = Hazards.attach(hazards.shared);
  for (let count = 0; count < 300; count++) other.shield();
  assert.deepEqual([hazards.stats().slots, hazards.stats().shields], [300, 300]);
  other.close();
  assert.deepEqual([hazards.stats().slots, hazards.stats().shields], [300, 0]);
});

test('garbage stays within a batch while a reader stalls, however many handles come and go', () => {
  const { hazards, words, link, publish } = linked({ retireBatch: 16 });
  const stalled = hazards.shield().protect(link);
  for (let visit = 0; visit < 500; visit++) {
    const writer = Hazards.attach(hazards.shared);
    for (let count = 1; count <= 5; count++) publish(count, writer);
    writer.close();
    assert.ok(hazards.stats().pending <= 16);
  }
  assert.equal(words[stalled / 4], 0);
});

test('large blocks are collected before a batch of them fills the heap', () => {
  const { hazards } = linked();
  for (let count = 0; count < 100; count++) hazards.retire(hazards.heap.allocate(300_000));
  assert.equal(hazards.stats().freed, 100);
});

test('in a full heap, retiring works, and a new shield needs garbage to make room', () => {
  const { hazards } = linked({ maxBytes: 2 ** 16 });
  const blocks = [];
  for (let block = hazards.heap.allocate(56); block; block = hazards.heap.tryAllocate(56)) blocks.push(block);
  assert.throws(() => hazards.shield(), OutOfMemoryError);
  hazards.retire(blocks[0]);
  hazards.shield();
  assert.deepEqual(hazards.stats(), { pending: 0, pendingBytes: 0, freed: 1, shields: 1, slots: 1 });
});

test('hazards and epochs on one heap leave each other’s garbage alone', () => {
  const { hazards, link, publish } = linked();
  const epochs = Epochs.create({ heap: hazards.heap });
  const shield = hazards.shield();
  shield.protect(link);
  publish(1);
  hazards.close();
  const again = Hazards.attach(hazards.shared);
  epochs.flush();
  assert.equal(again.stats().pending, 1);
  epochs.retire(epochs.heap.allocate(8));
  epochs.close();
  assert.equal(again.collect(), 1);
  assert.equal(Epochs.attach(epochs.shared).stats().pending, 1);
});

test('use after release, a second retirement and a bad link throw', () => {
  const { hazards, link } = linked();
  const shield = hazards.shield();
  for (const address of [0, link + 1, 2 ** 20, -4, 0.5])
    assert.throws(() => shield.protect(address), RangeError);
  assert.throws(() => shield.protect({ load: () => 0 }), TypeError);
  shield.release();
  shield[Symbol.dispose]();
  for (const use of ['release', 'clear', 'protect', 'tryProtect'])
    assert.throws(() => shield[use](link, 0), ReleasedError);
  const block = hazards.heap.allocate(8);
  hazards.retire(block);
  assert.throws(() => hazards.retire(block), ReleasedError);
  assert.throws(() => Hazards.attach(hazards.heap.shared), /not that of a Heap/);
  hazards.close();
  hazards[Symbol.dispose]();
  for (const use of ['shield', 'collect', 'stats', 'close'])
    assert.throws(() => hazards[use](), ReleasedError);
});

test('a thread that takes over a dead one’s number keeps its own shields when it recovers', () => {
  const { hazards, link, publish } = linked();
  const [dead, heir] = [1, 1].map((owner) => Hazards.attach(hazards.shared, { owner }));
  dead.shield().protect(link);
  publish(1, dead);
  heir.shield().protect(link);
  publish(2, dead);
  assert.equal(heir.recover(1), 1);
  assert.deepEqual([heir.stats().pending, heir.stats().freed], [1, 1]);
});

/** Replaces and reads a block whose two words are equal. Returns the bad reads, and the most garbage that it saw. */
function churn({ Hazards }, { shared, link, rounds, started }, thread) {
  const hazards = Hazards.attach(shared, { owner: thread });
  const { words } = hazards.heap;
  const outcome = { bad: 0, garbage: 0 };
  hazards.shield().protect(link);
  for (let round = 1; round <= (rounds ?? Infinity); round++) {
    const shield = hazards.shield();
    const seen = shield.protect(link) / 4;
    const first = words[seen];
    const block = hazards.heap.allocate(8);
    words.fill(round, block / 4, block / 4 + 2);
    hazards.retire(Atomics.exchange(words, link / 4, block));
    if (first < 0 || words[seen + 1] !== first) outcome.bad++;
    shield.release();
    if (round % 64 === 0) outcome.garbage = Math.max(outcome.garbage, hazards.stats().pending);
    if (started && round === 200) Atomics.store(started, 0, 1);
  }
  hazards.close();
  return outcome;
}

test('real threads never read a freed block, and garbage stays within its bound', async () => {
  const { hazards, data } = linked({ retireBatch: 1 });
  for (const { bad, garbage } of await inThreads(3, churn, { ...data, rounds: 50_000 })) {
    assert.equal(bad, 0);
    assert.ok(garbage <= 3 * (1 + hazards.stats().slots));
  }
  hazards.collect();
  assert.deepEqual([hazards.stats().pending, hazards.stats().freed], [0, 150_000]);
});

test('recovering a killed thread takes back its shields and frees its garbage', async () => {
  const { hazards, data } = linked({ retireBatch: 4 });
  for (let death = 0; death < 5; death++) {
    await killWhileBusy(churn, data, death);
    assert.ok(hazards.recover(death) >= 1);
    const { pending, shields, slots } = hazards.stats();
    assert.deepEqual({ pending, shields, slots }, { pending: 0, shields: 0, slots: 2 });
  }
  for (const { bad } of await inThreads(2, churn, { ...data, rounds: 5000 })) assert.equal(bad, 0);
});

test('taking, releasing and retiring cost the same beside many shields', () => {
  const hazards = Hazards.create({ maxBytes: 1 << 22 });
  const other = Hazards.attach(hazards.shared);
  const { load } = Atomics;
  let loads = 0;
  Atomics.load = (words, index) => {
    loads++;
    return load(words, index);
  };
  try {
    const shields = Array.from({ length: 4000 }, () => hazards.shield());
    for (const shield of shields) {
      shield.release();
      other.shield();
      hazards.retire(hazards.heap.allocate(8));
    }
  } finally {
    Atomics.load = load;
  }
  assert.ok(loads < 4000 * 25, `${loads} atomic loads`);
  assert.equal(hazards.stats().slots, 4000);
  assert.ok(hazards.stats().pending <= 1000);
});
