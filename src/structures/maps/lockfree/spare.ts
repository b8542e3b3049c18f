// Removals leave tombstones, and only a new table clears them. So that inserts work again after
// removals even when the heap is full, a map keeps a block of its table's size in reserve. The block
// is not touched until it is needed, and so takes room in the heap but no physical memory.
import type { Heap } from '../../memory/heap.js';
import type { Epochs } from '../../reclaim/epochs.js';
import { readUnpinned } from '../options.js';
import { SPARE } from './table.js';

// Two words of the block that a table leaves unused. Plain accesses are enough: they are written
// before the atomic operation that makes the block the spare.
/** 1 if the block has been a table. */
const USED = 6;
/** The epoch just after it was unlinked. */
const UNLINKED_AT = 7;

/** A map's spare block. The caller is pinned. */
export class Spare {
  private readonly heap: Heap;
  private readonly words: Int32Array;
  private readonly at: number;

  constructor(
    private readonly epochs: Epochs,
    map: number,
  ) {
    this.heap = epochs.heap;
    this.words = this.heap.views.wordsFor(this);
    this.at = map + SPARE;
  }

  get bytes(): number {
    // No pin protects a spare that has never been a table: its memory may be in other use before its size is read.
    return readUnpinned(
      () => Atomics.load(this.words, this.at),
      (block) => {
        this.heap.views.catchUp();
        return block === 0 ? 0 : this.heap.footprintOf(block);
      },
    );
  }

  /** A block to pass to `replace` or `abandon`, or 0 when there is no room. */
  prepare(bytes: number): number {
    const block = this.heap.tryAllocate(bytes) ?? 0;
    if (block !== 0) this.words[(block >> 2) + USED] = 0;
    return block;
  }

  abandon(block: number): void {
    if (block !== 0) this.heap.reclaim(block, true);
  }

  replace(block: number): void {
    this.discard(Atomics.exchange(this.words, this.at, block));
  }

  /** Keeps a table that was just unlinked, if there is no spare. Returns whether it did. */
  adopt(table: number): boolean {
    if (Atomics.load(this.words, this.at) !== 0) return false;
    this.words[table + USED] = 1;
    this.words[table + UNLINKED_AT] = this.epochs.epoch;
    return Atomics.compareExchange(this.words, this.at, 0, table << 2) === 0;
  }

  /** The spare, zeroed, if it has `bytes` and no thread can still be reading it. */
  take(bytes: number): number {
    const block = Atomics.exchange(this.words, this.at, 0);
    this.heap.views.catchUp();
    const { words, heap } = this;
    if (block !== 0) {
      const at = block >> 2;
      const unread =
        words[at + USED] === 0 ||
        (this.epochs.hasPassed(words[at + UNLINKED_AT]) && !heap.slot.isShielded(block));
      if (unread && heap.sizeOf(block) >= bytes) {
        words.fill(0, at, at + bytes / 4);
        return block;
      }
      if (Atomics.compareExchange(words, this.at, 0, block) !== 0) this.discard(block);
    }
    throw heap.outOfMemory(bytes);
  }

  private discard(block: number): void {
    if (block === 0) return;
    this.heap.views.catchUp();
    if (this.words[(block >> 2) + USED] === 0) this.abandon(block);
    else this.epochs.retirePinned(block, true);
  }
}
