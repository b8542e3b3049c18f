// When and to what size a table is replaced. Only the root is, so at most two tables are in use:
//
//   begin:    allocate the next table, close the root's tickets, publish NEXT
//   migrate:  each write moves a chunk (incremental), or all that are left (blocking)
//   promote:  whoever finds no chunk left to begin finishes them all, and swings ROOT
import { OutOfMemoryError } from '../../errors.js';
import type { Heap } from '../../memory/heap.js';
import type { Epochs } from '../../reclaim/epochs.js';
import { capacityOf, sizeAbove, sizeBelow, tightSlotsFor } from '../table-size.js';
import type { Migration } from './migration.js';
import { Spare } from './spare.js';
import {
  bytesOf,
  CLOSED,
  COUNT,
  CRAMPED,
  GENERATION,
  INHERITED,
  MAP_BYTES,
  NEXT,
  REBUILDS,
  RESERVED,
  ROOT,
  TICKETS,
} from './table.js';

// A spare that found no room is tried again after so many batches of tickets.
const SPARE_RETRY = 16;

/** Makes a map's block, with an empty table of `count` slots. Returns the index of its first word. */
export function createTables(epochs: Epochs, count: number, chunkSize: number): number {
  const { heap } = epochs;
  const table = heap.allocateZeroed(bytesOf(count, chunkSize)) >> 2;
  const map = heap.allocateZeroed(MAP_BYTES) >> 2;
  // Plain writes are enough: no other thread has the map yet.
  heap.words[table + COUNT] = count;
  heap.words[map + RESERVED] = count;
  heap.words[map + ROOT] = table;
  const spare = new Spare(epochs, map);
  spare.replace(spare.prepare(bytesOf(count, chunkSize)));
  return map;
}

/** Replaces one map's tables. The caller is pinned, and read `root` during that pin. */
export class Resizer {
  readonly spare: Spare;
  private readonly heap: Heap;
  private readonly words: Int32Array;
  private spareWait = 0;

  constructor(
    private readonly epochs: Epochs,
    private readonly migration: Migration,
    private readonly map: number,
    private readonly settings: { readonly chunkSize: number; readonly blocking: boolean },
  ) {
    this.heap = epochs.heap;
    this.words = this.heap.views.wordsFor(this);
    this.spare = new Spare(epochs, map);
  }

  get root(): number {
    return this.epochs.load(this.map + ROOT);
  }

  /** Does one operation's share of the migration of `root`, if it has one. */
  help(root: number): void {
    const next = this.epochs.load(root + NEXT);
    if (next === 0) return;
    if (this.settings.blocking || !this.migration.step(root, next)) this.settle(root);
  }

  /** Completes the migration of `root`, if it has one. Returns the table that then has every entry. */
  settle(root: number): number {
    const next = this.epochs.load(root + NEXT);
    if (next === 0) return root;
    while (this.migration.step(root, next));
    Atomics.store(this.words, next + INHERITED, this.migration.sweep(root, next));
    if (Atomics.compareExchange(this.words, this.map + ROOT, root, next) !== root) return next;
    const fitsAsSpare = this.words[root + COUNT] === this.words[next + COUNT];
    if (!(fitsAsSpare && this.spare.adopt(root))) this.epochs.retirePinned(root << 2, true);
    return next;
  }

  /**
   * Goes on from a root that has run out of tickets. It begins a larger table if `size` entries fill half
   * of it, and otherwise one without the tombstones. A `starved` caller lost the last one's tickets to other
   * threads, which only a table with more tickets than threads rules out. Returns false if it only made the
   * root CRAMPED, which has more tickets.
   */
  makeRoom(root: number, size: number, starved: boolean): boolean {
    const { words } = this;
    const count = words[root + COUNT];
    const crowded = starved && count < 8 * this.heap.shared.layout.slotCount;
    if (2 * size >= count || crowded) {
      const full = size >= capacityOf(count);
      try {
        this.grow(root, full ? Math.max(count + 1, tightSlotsFor(size + 1)) : sizeAbove(count));
        return true;
      } catch (thrown) {
        if (Atomics.load(words, root + NEXT) !== 0) return true;
        if (!(thrown instanceof OutOfMemoryError) || full) throw thrown;
      }
      if (Atomics.load(words, root + CRAMPED) === 0) {
        Atomics.store(words, root + CRAMPED, 1);
        return false;
      }
    }
    this.rebuild(root, size);
    return true;
  }

  /** Begins to replace `root` by a larger table, with a spare if there is room for one. */
  enlarge(root: number, count: number): void {
    this.resize(root, count, false, 0);
  }

  /** Begins to replace `root` by a table of `wanted` slots, or as few more as its tickets allow. */
  shrink(root: number, wanted: number): void {
    const slots = this.words[root + COUNT];
    if (wanted >= slots) return;
    // A smaller table must have room for every key that may come, and tombstones may come back to life.
    const dead = this.migration.purge(root);
    const count = Math.max(wanted, tightSlotsFor(this.claimsOn(root) - dead));
    if (count >= slots) return;
    try {
      this.resize(root, count, false, dead);
    } catch (thrown) {
      if (!(thrown instanceof OutOfMemoryError)) throw thrown;
      const block = this.spare.take(this.bytesOf(count));
      this.heap.truncate(block, this.bytesOf(count));
      this.begin(root, block, count, dead);
    }
  }

  /** Gets the spare that there was no room for while the table before was still in use. */
  renewSpare(root: number): void {
    const { spare } = this;
    const bytes = this.bytesOf(this.words[root + COUNT]);
    if (spare.bytes >= bytes || 2 * bytes > this.heap.shared.layout.maxBytes) return;
    if (Atomics.load(this.words, root + NEXT) !== 0 || --this.spareWait >= 0) return;
    const block = spare.prepare(bytes);
    if (block !== 0) spare.replace(block);
    else this.spareWait = SPARE_RETRY;
  }

  private grow(root: number, least: number): void {
    const slots = this.words[root + COUNT];
    const { bytesInUse, maxBytes } = this.heap.stats();
    const others = bytesInUse - this.bytesOf(slots) - this.spare.bytes;
    this.largest(least, sizeAbove(slots), (count) => {
      // In a heap that holds little else, the spare can wait for the room that the old table leaves.
      const spareCanWait = others < maxBytes / 4 && 2 * this.bytesOf(count) + others < (15 / 16) * maxBytes;
      this.resize(root, count, !spareCanWait, 0);
    });
  }

  /** Begins a table without the tombstones: of the same size, or else of the largest that fits. */
  private rebuild(root: number, size: number): void {
    const count = this.words[root + COUNT];
    const bytes = this.bytesOf(count);
    let block: number;
    try {
      block = this.heap.allocateZeroed(bytes);
    } catch {
      if (Atomics.load(this.words, root + NEXT) !== 0) return;
      if (this.spare.bytes < bytes && this.tryRebuildSmaller(root, size)) return;
      block = this.spare.take(bytes);
    }
    if (this.begin(root, block, count, 0)) Atomics.add(this.words, this.map + REBUILDS, 1);
  }

  private tryRebuildSmaller(root: number, size: number): boolean {
    const most = sizeBelow(this.words[root + COUNT]);
    const fits = this.heap.tryAllocate(this.bytesOf(tightSlotsFor(size + 1)));
    if (fits === undefined) return false;
    this.heap.reclaim(fits, true);
    const dead = this.migration.purge(root);
    const least = tightSlotsFor(this.claimsOn(root) - dead + 1);
    if (least > most) return false;
    this.largest(least, most, (count) => this.resize(root, count, false, dead));
    return true;
  }

  /** Tries each size from `most` down to `least`, until one does not run out of memory. */
  private largest(least: number, most: number, attempt: (count: number) => void): void {
    if (most < least)
      throw new OutOfMemoryError('the map has the largest table that there is. Remove entries.');
    for (let count = most; ; count = sizeBelow(count)) {
      try {
        attempt(count);
        return;
      } catch (thrown) {
        if (!(thrown instanceof OutOfMemoryError) || sizeBelow(count) < least) throw thrown;
      }
    }
  }

  /**
   * Begins to replace `root`, of whose slots `dead` are DEAD, by a table of `count` slots. Does nothing if
   * another thread was first, or if more slots may be claimed than such a table has.
   */
  private resize(root: number, count: number, needsSpare: boolean, dead: number): void {
    const { heap, spare } = this;
    const bytes = this.bytesOf(count);
    let nextSpare = needsSpare ? spare.prepare(bytes) : 0;
    if (needsSpare && nextSpare === 0) throw heap.outOfMemory(bytes);
    let published = false;
    try {
      const block = heap.allocateZeroed(bytes);
      nextSpare ||= spare.prepare(bytes);
      published = this.publish(root, block >> 2, count, dead);
      if (!published) heap.reclaim(block, true);
    } finally {
      if (published) spare.replace(nextSpare);
      else spare.abandon(nextSpare);
    }
  }

  /** Publishes a block that can serve as the spare if another thread was first. Returns whether it did. */
  private begin(root: number, block: number, count: number, dead: number): boolean {
    if (this.publish(root, block >> 2, count, dead)) return true;
    if (!this.spare.adopt(block >> 2)) this.heap.reclaim(block);
    return false;
  }

  private publish(root: number, next: number, count: number, dead: number): boolean {
    const { words } = this;
    Atomics.or(words, root + TICKETS, CLOSED);
    // Once the tickets are closed, this bounds the entries that the root will ever have at once.
    const bound = this.claimsOn(root) - dead;
    if (bound >= count) return false;
    // Plain writes are enough: the CAS below publishes them.
    words[next + COUNT] = count;
    words[next + GENERATION] = words[root + GENERATION] + 1;
    words[next + INHERITED] = bound;
    return Atomics.compareExchange(words, root + NEXT, 0, next) === 0;
  }

  /** The slots that are claimed, or that the tickets handed out so far can claim. */
  private claimsOn(root: number): number {
    return (Atomics.load(this.words, root + TICKETS) & ~CLOSED) + Atomics.load(this.words, root + INHERITED);
  }

  private bytesOf(count: number): number {
    return bytesOf(count, this.settings.chunkSize);
  }
}
