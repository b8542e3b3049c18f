// When and to what size a table is replaced. Only the root is, so at most two tables are in use:
//
//   begin:    allocate the next table, close the root's tickets, publish NEXT
//   migrate:  each write moves a chunk (incremental), or all that are left (blocking)
//   promote:  whoever finds no chunk left to begin finishes them all, and swings ROOT
import { OutOfMemoryError } from '../../errors.js';
import type { Heap } from '../../memory/heap.js';
import type { Epochs } from '../../reclaim/epochs.js';
import type { Migration } from './migration.js';
import { Spare } from './spare.js';
import {
  BITS,
  bytesOf,
  CLOSED,
  capacityOf,
  GENERATION,
  INHERITED,
  MAP_BYTES,
  NEXT,
  REBUILDS,
  ROOT,
  TICKETS,
} from './table.js';

/** Makes a map's block, with an empty table of 2^bits slots. Returns the index of its first word. */
export function createTables(epochs: Epochs, bits: number, chunkSize: number): number {
  const { heap } = epochs;
  const table = heap.allocateZeroed(bytesOf(bits, chunkSize)) >> 2;
  const map = heap.allocateZeroed(MAP_BYTES) >> 2;
  // Plain writes are enough: no other thread has the map yet.
  heap.words[table + BITS] = bits;
  heap.words[map + ROOT] = table;
  const spare = new Spare(epochs, map);
  spare.replace(spare.prepare(bytesOf(bits, chunkSize)));
  return map;
}

/** Replaces one map's tables. The caller is pinned, and read `root` during that pin. */
export class Resizer {
  readonly spare: Spare;
  private readonly heap: Heap;
  private readonly words: Int32Array;

  constructor(
    private readonly epochs: Epochs,
    private readonly migration: Migration,
    private readonly map: number,
    private readonly settings: { readonly chunkSize: number; readonly blocking: boolean },
  ) {
    this.heap = epochs.heap;
    this.words = this.heap.words;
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
    const fitsAsSpare = this.words[root + BITS] === this.words[next + BITS];
    if (!(fitsAsSpare && this.spare.adopt(root))) this.epochs.retirePinned(root << 2, true);
    return next;
  }

  /**
   * Begins to replace a root that has run out of tickets: by a larger table if `size` entries fill
   * half of it, and otherwise by one of the same size. A `starved` caller lost the last one's
   * tickets to other threads, which only a table with more tickets than threads rules out.
   */
  makeRoom(root: number, size: number, starved: boolean): void {
    const bits = this.words[root + BITS];
    const crowded = starved && 1 << bits < 8 * this.heap.shared.layout.slotCount;
    if (2 * size >= 1 << bits || crowded) {
      try {
        this.resize(root, bits + 1, true);
        return;
      } catch (thrown) {
        if (!(thrown instanceof OutOfMemoryError) || size >= capacityOf(bits)) throw thrown;
      }
    }
    this.rebuild(root);
  }

  /** Begins to replace `root` by a table of the same size, which drops its tombstones. */
  rebuild(root: number): void {
    const bits = this.words[root + BITS];
    const bytes = bytesOf(bits, this.settings.chunkSize);
    let block: number;
    try {
      block = this.heap.allocateZeroed(bytes);
    } catch {
      if (Atomics.load(this.words, root + NEXT) !== 0) return;
      block = this.spare.take(bytes);
    }
    if (this.publish(root, block >> 2, bits)) Atomics.add(this.words, this.map + REBUILDS, 1);
    else if (!this.spare.adopt(block >> 2)) this.heap.reclaim(block);
  }

  /**
   * Begins to replace `root` by a table of 2^bits slots. Does nothing if another thread was first,
   * or if more slots may be claimed than such a table has.
   */
  resize(root: number, bits: number, needsSpare: boolean): void {
    const bytes = bytesOf(bits, this.settings.chunkSize);
    const block = this.heap.allocateZeroed(bytes);
    const spare = this.spare.prepare(bytes);
    const lacksSpare = needsSpare && spare === 0;
    if (!lacksSpare && this.publish(root, block >> 2, bits)) {
      this.spare.replace(spare);
      return;
    }
    this.spare.abandon(spare);
    this.heap.reclaim(block, true);
    if (lacksSpare) throw this.heap.outOfMemory(bytes);
  }

  private publish(root: number, next: number, bits: number): boolean {
    const { words } = this;
    // Once the tickets are closed, this bounds the keys that the root will ever have.
    const tickets = Atomics.or(words, root + TICKETS, CLOSED) & ~CLOSED;
    const bound = tickets + Atomics.load(words, root + INHERITED);
    if (bound >= 1 << bits) return false;
    // Plain writes are enough: the CAS below publishes them.
    words[next + BITS] = bits;
    words[next + GENERATION] = words[root + GENERATION] + 1;
    words[next + INHERITED] = bound;
    return Atomics.compareExchange(words, root + NEXT, 0, next) === 0;
  }
}
