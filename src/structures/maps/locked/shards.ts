// A locked map is a row of shards, each on a cache line of its own and named by its first word:
//
//   [ table descriptor ][ lock ][ resizes ]
//
// The top bits of a key's hash pick its shard. Every access but those to the lock is plain, and made
// while holding that lock.
import { Cells, type Plain } from '../../memory/cells.js';
import type { Heap } from '../../memory/heap.js';
import { LINE } from '../../memory/layout.js';
import { EMPTY } from '../../memory/word.js';
import type { KeyHash } from '../hash.js';
import {
  bitsFor,
  capacityOf,
  DESCRIPTOR_WORDS,
  describeTable,
  PlainTables,
  SIZE,
  SLOTS,
  VALUE,
} from './plain-table.js';

export const LOCK = DESCRIPTOR_WORDS;
export const RESIZES = LOCK + 1;

/** Makes `count` shards with room for `capacity` entries between them. Returns the first. */
export function createShards(heap: Heap, count: number, capacity: number): number {
  const first = ((heap.allocateZeroed(4 * LINE * (count + 1)) >> 2) + LINE - 1) & -LINE;
  const bits = bitsFor(Math.ceil(capacity / count));
  for (let shard = first; shard < first + LINE * count; shard += LINE) {
    if (capacity === 0) describeTable(heap.words, shard);
    else describeTable(heap.words, shard, heap.allocateZeroed(8 << bits) >> 2, bits);
  }
  return first;
}

/** One handle's view of the shards. It grows their tables, and frees cells as soon as they are unlinked. */
export class Shards {
  readonly cells: Cells;
  readonly tables: PlainTables;
  private readonly words: Int32Array;
  private readonly shift: number;

  constructor(
    private readonly heap: Heap,
    private readonly hash: KeyHash,
    private readonly first: number,
    private readonly count: number,
  ) {
    this.words = heap.words;
    this.cells = new Cells(heap);
    this.tables = new PlainTables(this.cells, hash);
    this.shift = Math.clz32(count);
  }

  of(hash: number): number {
    // In two steps, since a shift by 32 would be one by 0.
    return this.first + LINE * ((hash >>> 1) >> this.shift);
  }

  all(): number[] {
    return Array.from({ length: this.count }, (_, index) => this.first + LINE * index);
  }

  /** Adds up one word of every shard, without locks. Exact when no write is under way. */
  sum(field: number): number {
    this.heap.slot.assertOpen();
    let total = 0;
    for (let index = 0; index < this.count; index++) {
      total += Atomics.load(this.words, this.first + LINE * index + field);
    }
    return total;
  }

  /**
   * Gives the key, whose slot `find` gave, the value word `next`, or removes it for EMPTY. The
   * previous value's cell becomes the caller's. If it throws, no entry changed.
   */
  put(shard: number, slot: number, key: Plain, hash: number, next: number): void {
    if (this.words[slot] === EMPTY) {
      if (next !== EMPTY) this.add(shard, slot, key, hash, next);
    } else if (next === EMPTY) this.delete(shard, slot);
    else this.words[slot + VALUE] = next;
  }

  /** Removes each entry that `keep` turns down. If `keep` throws, none is removed. */
  retain(shard: number, keep: (key: Plain, value: Plain) => boolean): void {
    const { cells, tables } = this;
    const rejected: [key: number, value: number][] = [];
    tables.each(shard, (key, value) => {
      if (!keep(cells.load(key), cells.load(value))) rejected.push([key, value]);
    });
    for (const [key, value] of rejected) {
      this.delete(shard, tables.findWord(shard, key, this.hash.ofWord(key, cells)));
      cells.free(value);
    }
  }

  /** Frees the entries and the slots. */
  clear(shard: number): void {
    if (this.tables.bitsOf(shard) === 0) return;
    this.tables.each(shard, (key, value) => {
      this.cells.free(key);
      this.cells.free(value);
    });
    this.heap.free(this.words[shard + SLOTS] << 2);
    describeTable(this.words, shard);
  }

  private add(shard: number, slot: number, key: Plain, hash: number, value: number): void {
    const { tables } = this;
    const full = this.words[shard + SIZE] === capacityOf(tables.bitsOf(shard));
    if (full) this.grow(shard);
    tables.add(shard, full ? tables.find(shard, key, hash) : slot, this.cells.storeKey(key, hash), value);
  }

  private delete(shard: number, slot: number): void {
    const key = this.words[slot];
    this.tables.delete(shard, slot);
    this.cells.free(key);
  }

  private grow(shard: number): void {
    const { words, heap, tables } = this;
    const size = words[shard + SIZE];
    const old = words[shard + SLOTS] << 2;
    const bits = bitsFor(size + 1);
    tables.rehash(shard, shard, heap.allocateZeroed(8 << bits) >> 2, bits);
    // A full table with no entries had no slots.
    if (size === 0) return;
    heap.free(old);
    words[shard + RESIZES]++;
  }
}
