// The versions of an `RcuMap`. Each is one heap block that never changes once it is current:
//
//   version:  [ table descriptor ][ next retired ][ slots ... ]
//   map:      [ the empty version ][ current ] ... [ retired ][ copies ][ retries ] ... [ spares ]
//
// Versions share their cells, which epochs reclaim. The blocks themselves are large, so a reader
// shields the one it uses, as a hazard pointer does: a snapshot or a stalled thread keeps one
// version alive, not all that follow it.
import type { Heap } from '../../memory/heap.js';
import { LINE } from '../../memory/layout.js';
import type { ThreadSlot } from '../../memory/thread-slot.js';
import { DESCRIPTOR_WORDS, describeTable, MOST_BITS, type PlainTables } from '../locked/plain-table.js';

/** Only whoever holds a retired version touches this word, so plain accesses are enough. */
const NEXT_RETIRED = DESCRIPTOR_WORDS;
/** Even, so that slots are aligned to 8 bytes, which makes copying them several times faster. */
export const FIRST_SLOT = NEXT_RETIRED + 1;

const CURRENT = FIRST_SLOT;
/** A stack of the versions that are replaced and were still shielded. */
const RETIRED = CURRENT + LINE;
export const COPIES = RETIRED + 1;
export const RETRIES = RETIRED + 2;
/**
 * For each size, blocks that only removals may use, so that a full map can still be emptied. There
 * are two, since an idle reader may keep the version that the first removal replaced.
 */
const SPARES = RETIRED + 3;
const SPARES_PER_SIZE = 2;
const MAP_WORDS = SPARES + SPARES_PER_SIZE * (MOST_BITS + 1);

/** Makes an empty map's block. Returns the index of its first word. */
export function createVersions(heap: Heap): number {
  const map = heap.allocateZeroed(4 * MAP_WORDS) >> 2;
  // Plain writes are enough: no other thread has the map yet.
  describeTable(heap.words, map);
  heap.words[map + CURRENT] = map;
  return map;
}

function bytesOf(bits: number): number {
  return 4 * FIRST_SLOT + (8 << bits);
}

/** One handle's access to the versions. Except for `shieldedIfCurrent`, the caller holds its thread slot. */
export class Versions {
  private readonly words: Int32Array;
  private readonly slot: ThreadSlot;
  private shielded = 0;
  /** The version whose shield may stay up between operations. */
  private kept = 0;
  /** A bit for each size to whose spares this operation has added. */
  private stocked = 0;

  constructor(
    private readonly heap: Heap,
    private readonly tables: PlainTables,
    /** The map's block, which is also its version with no entries. */
    readonly empty: number,
  ) {
    this.words = heap.views.wordsFor(this);
    this.slot = heap.slot;
    this.slot.onRelease = () => {
      this.shielded = 0;
      this.kept = 0;
    };
  }

  /** The current version, unshielded: it may be freed at any time. */
  get current(): number {
    const version = Atomics.load(this.words, this.empty + CURRENT);
    this.heap.views.catchUp();
    return version;
  }

  /** The current version if this handle shields it already, or else 0. */
  shieldedIfCurrent(): number {
    // A read takes effect here.
    return Atomics.load(this.words, this.empty + CURRENT) === this.shielded ? this.shielded : 0;
  }

  /** The current version. Its block lasts until the next call, and its cells while the caller stays pinned. */
  acquire(): number {
    for (;;) {
      // A read takes effect here, on the round that finds the shield in place.
      const version = this.current;
      if (version === this.shielded) return version;
      this.slot.shield(version << 2);
      this.shielded = version;
    }
  }

  /** Gives up what the map no longer needs from this operation. */
  endOperation(): void {
    if (this.stocked !== 0) this.freeStaleSpares();
    const { shielded } = this;
    if (shielded === this.kept) return;
    this.kept = this.slot.mayKeepShield(shielded << 2, this.heap.footprintOf(shielded << 2)) ? shielded : 0;
    if (this.kept !== 0) return;
    this.slot.shield(0);
    this.shielded = 0;
  }

  /** Makes `next` current if `base`, which the caller shields, still is. Returns whether it did. */
  publish(base: number, next: number, nextBits: number): boolean {
    const { words, empty } = this;
    const baseBits = this.tables.bitsOf(base);
    // Every write takes effect here.
    const published = Atomics.compareExchange(words, empty + CURRENT, base, next) === base;
    Atomics.add(words, empty + (published ? COPIES : RETRIES), 1);
    if (!published) return false;
    if (baseBits !== nextBits) this.freeSpares(baseBits);
    this.acquire();
    if (base !== empty) this.freeOrRetire(base);
    this.collect();
    return true;
  }

  /** Frees the retired versions that nobody shields any more. Returns the bytes of the others. */
  collect(): number {
    const { words } = this;
    let kept = 0;
    if (Atomics.load(words, this.empty + RETIRED) === 0) return kept;
    for (let version = Atomics.exchange(words, this.empty + RETIRED, 0); version !== 0; ) {
      this.heap.views.catchUp();
      const next = this.words[version + NEXT_RETIRED];
      kept += this.freeOrRetire(version);
      version = next;
    }
    return kept;
  }

  /** A block for a version of 2^bits slots, which are zeroed on request. */
  allocate(bits: number, zeroed: boolean): number {
    return (zeroed ? this.heap.allocateZeroed(bytesOf(bits)) : this.heap.allocate(bytesOf(bits))) >> 2;
  }

  /** As `allocate`, not zeroed, falling back on the spares. */
  allocateForRemoval(bits: number): number {
    const block = this.heap.tryAllocate(bytesOf(bits));
    if (block !== undefined) return block >> 2;
    for (const at of this.sparesOf(bits)) {
      const spare = Atomics.exchange(this.words, at, 0);
      this.heap.views.catchUp();
      if (spare !== 0) return spare;
    }
    throw this.heap.outOfMemory(bytesOf(bits));
  }

  /** Makes sure of the spares for a version of 2^bits slots. Throws `OutOfMemoryError`. */
  reserve(bits: number): void {
    for (const at of this.sparesOf(bits)) {
      if (Atomics.load(this.words, at) !== 0) continue;
      const spare = this.allocate(bits, false);
      this.stocked |= 1 << bits;
      if (Atomics.compareExchange(this.words, at, 0, spare) !== 0) this.heap.free(spare << 2);
    }
  }

  /** Frees the spares of a size that the map has left, or did not reach. */
  freeSpares(bits: number): void {
    for (const at of this.sparesOf(bits)) {
      const spare = Atomics.exchange(this.words, at, 0);
      if (spare !== 0) this.heap.free(spare << 2);
    }
  }

  /** Frees a version that no other thread can reach, or keeps it in place of a spare that was used. */
  free(version: number): void {
    const bits = this.tables.bitsOf(version);
    if (this.shielded !== 0 && bits === this.tables.bitsOf(this.shielded)) {
      for (const at of this.sparesOf(bits)) {
        if (Atomics.load(this.words, at) !== 0) continue;
        this.stocked |= 1 << bits;
        if (Atomics.compareExchange(this.words, at, 0, version) === 0) return;
      }
    }
    this.heap.free(version << 2);
  }

  /** A write that changes the size frees the old size's spares, but not those that are added after it. */
  private freeStaleSpares(): void {
    const stale = this.stocked & ~(1 << this.tables.bitsOf(this.acquire()));
    this.stocked = 0;
    for (let bits = 0; stale >> bits !== 0; bits++) if ((stale >> bits) & 1) this.freeSpares(bits);
  }

  /** Returns the version's bytes if it has to stay. */
  private freeOrRetire(version: number): number {
    const { words } = this;
    if (!this.slot.isShielded(version << 2)) {
      this.free(version);
      return 0;
    }
    const bytes = this.heap.footprintOf(version << 2);
    // The stack is only ever taken whole, so a push cannot suffer from ABA.
    for (let top = 0; ; ) {
      words[version + NEXT_RETIRED] = top;
      const seen = Atomics.compareExchange(words, this.empty + RETIRED, top, version);
      if (seen === top) return bytes;
      top = seen;
    }
  }

  private sparesOf(bits: number): [number, number] {
    const first = this.empty + SPARES + SPARES_PER_SIZE * bits;
    return [first, first + 1];
  }
}
