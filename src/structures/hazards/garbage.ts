// Each thread slot of the heap has a record of the blocks that were retired through it, a cache line:
//
//   [ kept ][ kept bytes ][ - ][ LIMBO ][ PENDING ][ PENDING_BYTES ][ FREED ][ - ][ SWEEPING ][ - ][ - ][ COLLECTING ]
//
// The named words are placed as in the thread slot itself, where epochs keep theirs, so that `Limbo`
// serves both. `kept` is what PENDING was after the last sweep. It belongs to whoever holds the thread
// slot, so plain accesses are enough.
import type { Heap } from '../memory/heap.js';
import { FIRST_SLOT, LIMBO, PENDING, PENDING_BYTES } from '../memory/layout.js';
import { FREE, Limbo } from '../reclaim/limbo.js';
import type { HazardSlots } from './hazard-slots.js';

const KEPT = 0;
const KEPT_BYTES = 1;

// A sweep reads every hazard slot, so where there are many, it waits for garbage in proportion.
const SLOTS_PER_BLOCK = 4;
const BYTES_PER_SLOT = 64;

/** The retired blocks of one `Hazards`. Methods take the base of a thread slot that the caller holds. */
export class Garbage {
  private readonly words: Int32Array;
  private readonly limbo: Limbo;
  private readonly batchBytes: number;

  constructor(
    private readonly heap: Heap,
    private readonly slots: HazardSlots,
    private readonly firstRecord: number,
    private readonly batch: number,
  ) {
    this.words = heap.words;
    this.limbo = new Limbo(heap, (base) => this.recordOf(base));
    this.batchBytes = Math.min(1 << 18, heap.shared.layout.maxBytes / 64);
  }

  /** Returns whether a sweep is due. */
  add(base: number, pointer: number): boolean {
    const { words } = this;
    const record = this.recordOf(base);
    this.limbo.add(record, pointer, 0);
    const blocks = (words[record + PENDING] - words[record + KEPT]) | 0;
    const bytes = (words[record + PENDING_BYTES] - words[record + KEPT_BYTES]) | 0;
    if (blocks < this.batch && bytes < this.batchBytes) return false;
    const { length } = this.slots;
    return SLOTS_PER_BLOCK * blocks >= length || bytes >= BYTES_PER_SLOT * length;
  }

  /** Frees this thread's blocks, or every thread's, but for those that are protected. Returns how many. */
  sweep(base: number, everyThread: boolean): number {
    const { words, limbo } = this;
    const own = this.recordOf(base);
    let freed = 0;
    const sweepRecord = (record: number): void => {
      if (!limbo.take(own, record + LIMBO)) return;
      // The hazards are read after the list was taken, and so after all of its blocks were unlinked.
      const spared = this.slots.protectedPointers();
      freed += limbo.sweep(own, (pointer) => (spared.has(pointer) ? LIMBO : FREE));
    };
    if (everyThread) limbo.eachRecord(sweepRecord);
    else sweepRecord(own);
    words[own + KEPT] = words[own + PENDING];
    words[own + KEPT_BYTES] = words[own + PENDING_BYTES];
    return freed;
  }

  /** Adds up one counter of every record, modulo 2^32. Any thread may call it. */
  sum(field: number): number {
    let total = 0;
    for (let index = this.heap.slot.used - 1; index >= 0; index--) {
      total =
        (total +
          Atomics.load(this.words, this.firstRecord + index * this.heap.shared.layout.spacing + field)) |
        0;
    }
    return total;
  }

  private recordOf(base: number): number {
    const { slotWords, spacing } = this.heap.shared.layout;
    return this.firstRecord + (((base - FIRST_SLOT) / slotWords) | 0) * spacing;
  }
}
