// Races on a lock-free map's tickets and its spare, which an explored program seldom reaches.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Epochs, Heap, OutOfMemoryError } from 'threadmill/structures';
import { Spare } from '#dist/structures/maps/lockfree/spare.js';
import { bytesOf, CLOSED, COUNT, MAP_BYTES, TICKETS } from '#dist/structures/maps/lockfree/table.js';
import { Tickets } from '#dist/structures/maps/lockfree/tickets.js';
import { interrupt, overtakeEverywhere } from './interrupt.js';

test('a table that is closed for a shrink hands out no more tickets', () => {
  const heap = Heap.create({ maxBytes: 1 << 16 });
  const table = heap.allocateZeroed(bytesOf(64, 64)) >> 2;
  heap.words[table + COUNT] = 64;
  for (let place = 0, reached = true; reached; place++) {
    heap.words[table + TICKETS] = 0;
    const tickets = new Tickets(heap.views);
    let whenClosed;
    reached = interrupt(
      () => tickets.refill(table, true),
      place,
      () => {
        whenClosed = Atomics.or(heap.words, table + TICKETS, CLOSED);
      },
    );
    if (reached) assert.deepEqual([tickets.count, heap.words[table + TICKETS]], [0, whenClosed | CLOSED]);
    else assert.ok(place > 0 && tickets.has(table));
  }
});

const SPARE_BYTES = 256;

/** Two handles to a place for a spare. */
function twoSpares() {
  const epochs = Epochs.create({ maxBytes: 1 << 16 });
  const map = epochs.heap.allocateZeroed(MAP_BYTES) >> 2;
  const [spare, other] = [epochs, Epochs.attach(epochs.shared)].map((each) => {
    // The holder of a spare has its thread slot.
    each.heap.slot.open();
    return new Spare(each, map);
  });
  return { epochs, spare, other };
}

for (const [name, slow] of Object.entries({
  'keeps an unlinked table as the spare'({ heap }, spare) {
    const table = heap.allocate(SPARE_BYTES);
    if (!spare.adopt(table >> 2)) heap.free(table);
  },
  'puts back a spare that was too small'(_, spare) {
    spare.replace(spare.prepare(SPARE_BYTES));
    assert.throws(() => spare.take(2 * SPARE_BYTES), OutOfMemoryError);
  },
})) {
  test(`a thread that ${name} leaks none that another made meanwhile`, () => {
    overtakeEverywhere(() => {
      const { epochs, spare, other } = twoSpares();
      const before = epochs.heap.stats().bytesInUse;
      return {
        slow: () => slow(epochs, spare),
        fast: () => other.replace(other.prepare(SPARE_BYTES)),
        judge() {
          spare.replace(0);
          epochs.flush();
          assert.equal(epochs.heap.stats().bytesInUse, before);
        },
      };
    });
  });
}

test("the spare's size is never that of a block which was freed while it was read", () => {
  const { epochs, spare, other } = twoSpares();
  const { heap } = epochs;
  spare.replace(spare.prepare(SPARE_BYTES));
  const { bytes } = spare;
  heap.footprintOf = (block) => {
    delete heap.footprintOf;
    other.replace(other.prepare(SPARE_BYTES));
    return heap.footprintOf(block);
  };
  assert.equal(spare.bytes, bytes);
});
