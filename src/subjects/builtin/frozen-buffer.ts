// A frozen buffer fills a ring, and its clones wait in slots. Threads take clones out and release
// them, while others try to allocate the memory again.
//
//   table:  [ slot 0 ][ slot 1 ][ DROPPED ]     a slot holds a clone's offset, or 0
import fc from 'fast-check';
import { type FixedBuffer, RingAllocator, type SharedRing } from '../../structures/ring/index.js';
import { Mutex, type SharedMutex } from '../../structures/sync/index.js';
import { defineSubject } from '../contract/index.js';

const SLOTS = 2;
/** The word that counts the clones whose release has returned. */
const DROPPED = SLOTS;
const SIZE = 8;
const CONTENT = 7;

class Clones {
  taken = Array.from({ length: SLOTS }, () => false);

  drop(slot: number): number | undefined {
    if (this.taken[slot]) return undefined;
    this.taken[slot] = true;
    return CONTENT;
  }

  reuse(): string {
    return 'sound';
  }
}

export default defineSubject<{ ring: SharedRing; owner: SharedMutex; table: SharedArrayBuffer }>({
  name: 'frozen-buffer',
  kind: 'custom',
  description: "the counted clones of a ring's frozen buffer, and the hand-over of a ring between owners",
  model: Clones,
  operations: { drop: fc.tuple(fc.nat(SLOTS - 1)), reuse: fc.tuple() },
  create() {
    const ring = RingAllocator.create({ capacity: SIZE });
    const buffer = ring.fixed(SIZE) as FixedBuffer;
    buffer.write(Uint8Array.of(CONTENT));
    const frozen = buffer.freeze();
    const table = new Int32Array(new SharedArrayBuffer(4 * (SLOTS + 1)));
    for (let slot = 0; slot < SLOTS; slot++) table[slot] = frozen.clone().transfer();
    frozen.release();
    ring.disown();
    return { ring: ring.shared, owner: Mutex.create().shared, table: table.buffer };
  },
  attach(shared) {
    const ring = RingAllocator.attach(shared.ring);
    const owner = Mutex.attach(shared.owner);
    const table = new Int32Array(shared.table);

    function reuse(): string {
      const due = Atomics.load(table, DROPPED) === SLOTS;
      const offset = ring.allocate(SIZE);
      ring.disown();
      if (offset === undefined) return due ? 'still in use after the last clone' : 'sound';
      ring.bytes[offset] = 0;
      ring.release(offset);
      // Plain reads, so that they also fail if the reuse is not ordered after both releases.
      return table.subarray(0, SLOTS).some(Boolean) ? 'reused before the last clone' : 'sound';
    }

    return {
      drop(slot: number) {
        const offset = Atomics.exchange(table, slot, 0);
        if (offset === 0) return undefined;
        const first = ring.adoptFrozen(offset);
        const second = first.clone();
        first.release();
        const content = second.at(0);
        second.release();
        Atomics.add(table, DROPPED, 1);
        return content;
      },
      reuse: () => owner.withLock(reuse),
    };
  },
});
