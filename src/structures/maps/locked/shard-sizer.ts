// When and to what size a shard's table is replaced. The caller holds the shard's write lock.
import type { Heap } from '../../memory/heap.js';
import {
  capacityOf,
  limitOf,
  SLOT_BYTES,
  sizeAbove,
  sizeBelow,
  slotsFor,
  tightSlotsFor,
} from '../table-size.js';
import { COUNT, describeTable, type PlainTables, SIZE, SLOTS } from './plain-table.js';
import { GROW_AT, RESERVED, RESIZES, SHRINK_AT } from './shard-layout.js';

// Tables up to this size stay, so that a few entries which come and go cause no resize.
const SMALL_SLOTS = 16;
const FEW_PAGES = 512;

/** Sets the sizes at which a shard's table is next replaced. It shrinks once it is under a quarter full. */
export function setThresholds(words: Int32Array, shard: number): void {
  const count = words[shard + COUNT];
  words[shard + GROW_AT] = capacityOf(count);
  words[shard + SHRINK_AT] = count > Math.max(SMALL_SLOTS, words[shard + RESERVED]) ? (count >> 2) - 1 : -1;
}

export class ShardSizer {
  private readonly words: Int32Array;

  constructor(
    private readonly heap: Heap,
    private readonly tables: PlainTables,
  ) {
    this.words = heap.views.wordsFor(this);
  }

  /** Makes room for one more entry: in the largest table that fits, up to twice the size, or in a fuller one. */
  grow(shard: number): void {
    const { words } = this;
    const count = words[shard + COUNT];
    const size = words[shard + SIZE];
    const least = tightSlotsFor(size + 1);
    for (
      let slots = this.toPages(sizeAbove(count), size + 1);
      slots >= least && slots > count;
      slots = sizeBelow(slots)
    ) {
      if (this.tryMove(shard, slots)) return;
    }
    if (size < limitOf(count)) words[shard + GROW_AT] = limitOf(count);
    else this.move(shard, least);
  }

  /** Follows a removal that left SHRINK_AT entries. */
  shrink(shard: number): void {
    const { words } = this;
    const size = words[shard + SIZE];
    this.shrinkTo(shard, Math.max(words[shard + RESERVED], this.toPages(slotsFor(size + (size >> 1)), size)));
  }

  /** Makes room for `additional` more entries, and keeps it through removals. */
  reserve(shard: number, additional: number): void {
    const { words } = this;
    const wanted = words[shard + SIZE] + additional;
    if (
      wanted > capacityOf(words[shard + COUNT]) &&
      !this.tryMove(shard, this.toPages(slotsFor(wanted), wanted))
    ) {
      this.move(shard, tightSlotsFor(wanted));
    }
    const reserved = Math.min(words[shard + COUNT], slotsFor(wanted));
    words[shard + RESERVED] = Math.max(words[shard + RESERVED], reserved);
    setThresholds(words, shard);
  }

  /** Gives up what was reserved, and moves to the size that `sizeFor` gives for the entries. */
  fit(shard: number, sizeFor: (entries: number) => number): void {
    const size = this.words[shard + SIZE];
    this.words[shard + RESERVED] = 0;
    if (size === 0) this.drop(shard);
    else this.shrinkTo(shard, sizeFor(size));
  }

  /** Leaves the shard with no slots and no entries. */
  drop(shard: number): void {
    const { words } = this;
    if (words[shard + COUNT] > 1) this.heap.free(words[shard + SLOTS] << 2);
    describeTable(words, shard);
    words[shard + RESERVED] = 0;
    setThresholds(words, shard);
  }

  /**
   * The header of a table of whole pages takes one page more. In a heap of few pages, one for each shard is
   * much, so there the table is a size smaller if that holds the `entries`.
   */
  private toPages(slots: number, entries: number): number {
    const { pageShift, pageCount } = this.heap.shared.layout;
    const spills = pageCount < FEW_PAGES && SLOT_BYTES * slots >= 1 << pageShift;
    return spills && capacityOf(sizeBelow(slots)) >= entries ? sizeBelow(slots) : slots;
  }

  /** Needs no free memory. */
  private shrinkTo(shard: number, slots: number): void {
    const { words } = this;
    if (slots < words[shard + COUNT] && !this.tryMove(shard, slots)) {
      this.tables.rehashInPlace(shard, slots);
      this.heap.truncate(words[shard + SLOTS] << 2, SLOT_BYTES * slots);
      words[shard + RESIZES]++;
    }
    setThresholds(words, shard);
  }

  private move(shard: number, slots: number): void {
    if (!this.tryMove(shard, slots)) throw this.heap.outOfMemory(SLOT_BYTES * slots);
  }

  private tryMove(shard: number, slots: number): boolean {
    const { words, heap } = this;
    const block = heap.tryAllocate(SLOT_BYTES * slots);
    if (block === undefined) return false;
    heap.zero(block, SLOT_BYTES * slots);
    const old = words[shard + COUNT] > 1 ? words[shard + SLOTS] << 2 : 0;
    this.tables.rehash(shard, shard, block >> 2, slots);
    setThresholds(words, shard);
    if (old === 0) return true;
    heap.free(old);
    words[shard + RESIZES]++;
    return true;
  }
}
