// Each thread slot of the heap has a record of the blocks that were retired through it, a cache line:
//
//   [ kept ][ kept bytes ][ - ][ LIMBO ][ PENDING ][ PENDING_BYTES ][ FREED ]
//
// The last four are placed as in the thread slot itself, where epochs keep theirs, so that `Limbo`
// serves both. `kept` is what the last sweep had to leave. A record belongs to whoever holds its
// thread slot, so plain accesses are enough.
import { LINK } from '../memory/block.js';
import type { Heap } from '../memory/heap.js';
import { FIRST_SLOT, FREED, LIMBO, LINE, PENDING, PENDING_BYTES } from '../memory/layout.js';
import { Limbo } from '../reclaim/limbo.js';

const KEPT = 0;
const KEPT_BYTES = 1;

/** The retired blocks of one `Hazards`. Methods take the base of a thread slot that the caller holds. */
export class Garbage {
  private readonly words: Int32Array;
  private readonly limbo: Limbo;
  private readonly batchBytes: number;

  constructor(
    private readonly heap: Heap,
    private readonly firstRecord: number,
    private readonly batch: number,
  ) {
    this.words = heap.words;
    this.limbo = new Limbo(heap);
    this.batchBytes = Math.min(1 << 18, heap.shared.layout.maxBytes / 64);
  }

  /** Returns whether a sweep is due. */
  add(base: number, pointer: number): boolean {
    const { words } = this;
    const record = this.recordOf(base);
    this.limbo.add(record, pointer, false);
    return (
      words[record + PENDING] - words[record + KEPT] >= this.batch ||
      words[record + PENDING_BYTES] - words[record + KEPT_BYTES] >= this.batchBytes
    );
  }

  /** Whether there is nothing to free, and no count that a dead thread left behind. */
  isEmpty(base: number): boolean {
    const record = this.recordOf(base);
    return this.limbo.isEmpty(record) && this.words[record + PENDING] === 0;
  }

  /**
   * Frees every block but the `spared`, and returns how many. A block leaves the list before it is
   * freed and the rest are counted afresh, so a thread that dies here leaks one block at most.
   */
  sweep(base: number, spared: ReadonlySet<number>): number {
    const { words, heap } = this;
    const record = this.recordOf(base);
    let kept = 0;
    let keptBytes = 0;
    let freed = 0;
    for (let link = record + LIMBO, pointer = words[link]; pointer !== 0; pointer = words[link]) {
      if (spared.has(pointer)) {
        kept++;
        keptBytes += heap.footprintOf(pointer);
        link = (pointer >> 2) + LINK;
      } else {
        words[link] = words[(pointer >> 2) + LINK];
        heap.reclaim(pointer);
        freed++;
      }
    }
    words[record + KEPT] = words[record + PENDING] = kept;
    words[record + KEPT_BYTES] = words[record + PENDING_BYTES] = keptBytes;
    words[record + FREED] += freed;
    return freed;
  }

  /** Adds up one counter of every record, modulo 2^32. Any thread may call it. */
  sum(field: number): number {
    let total = 0;
    for (let index = this.heap.slot.used - 1; index >= 0; index--) {
      total = (total + Atomics.load(this.words, this.firstRecord + index * LINE + field)) >>> 0;
    }
    return total;
  }

  private recordOf(base: number): number {
    return this.firstRecord + (((base - FIRST_SLOT) / this.heap.shared.layout.slotWords) | 0) * LINE;
  }
}
