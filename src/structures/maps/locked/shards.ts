import { Cells, type Plain } from '../../memory/cells.js';
import type { Heap } from '../../memory/heap.js';
import { spaced } from '../../memory/layout.js';
import { EMPTY } from '../../memory/word.js';
import type { KeyHash } from '../hash.js';
import { SLOT_BYTES, slotsFor } from '../table-size.js';
import { describeTable, PlainTables, SIZE, VALUE } from './plain-table.js';
import { GROW_AT, RESERVED, SHRINK_AT } from './shard-layout.js';
import { ShardSizer, setThresholds } from './shard-sizer.js';

/** Makes `count` shards with room for `capacity` entries between them. Returns the first. */
export function createShards(heap: Heap, count: number, capacity: number): number {
  const { spacing } = heap.shared.layout;
  const first = spaced(heap.allocateZeroed(4 * spacing * (count + 1)) >> 2, spacing);
  const slots = capacity === 0 ? 0 : slotsFor(Math.ceil(capacity / count));
  for (let shard = first; shard < first + spacing * count; shard += spacing) {
    if (slots === 0) describeTable(heap.words, shard);
    else describeTable(heap.words, shard, heap.allocateZeroed(SLOT_BYTES * slots) >> 2, slots);
    heap.words[shard + RESERVED] = slots;
    setThresholds(heap.words, shard);
  }
  return first;
}

/** One handle's view of the shards. It frees cells as soon as they are unlinked. */
export class Shards {
  readonly cells: Cells;
  readonly tables: PlainTables;
  readonly sizer: ShardSizer;
  private readonly words: Int32Array;
  private readonly shift: number;
  private readonly spacing: number;

  constructor(
    private readonly heap: Heap,
    private readonly hash: KeyHash,
    readonly first: number,
    readonly count: number,
  ) {
    this.words = heap.views.wordsFor(this);
    this.cells = new Cells(heap);
    this.spacing = heap.shared.layout.spacing;
    this.shift = Math.clz32(count);
    this.tables = new PlainTables(this.cells, hash, 31 - this.shift);
    this.sizer = new ShardSizer(heap, this.tables);
  }

  of(hash: number): number {
    // In two steps, since a shift by 32 would be one by 0.
    return this.first + this.spacing * ((hash >>> 1) >> this.shift);
  }

  all(): number[] {
    return Array.from({ length: this.count }, (_, index) => this.first + this.spacing * index);
  }

  /** Adds up one word of every shard, without locks. Exact when no write is under way. */
  sum(field: number, weigh: (word: number) => number = Number): number {
    this.heap.slot.assertOpen();
    let total = 0;
    for (let index = 0; index < this.count; index++) {
      // It races with plain writes under the shard's lock, and gives a whole word from before or after.
      total += weigh(Atomics.load(this.words, this.first + this.spacing * index + field));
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

  /** As `put`, for a value that has no word yet. */
  store(shard: number, slot: number, key: Plain, hash: number, value: Plain | undefined): void {
    const word = value === undefined ? EMPTY : this.cells.store(value);
    try {
      this.put(shard, slot, key, hash, word);
    } catch (thrown) {
      this.cells.free(word);
      throw thrown;
    }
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
    this.tables.each(shard, (key, value) => {
      this.cells.free(key);
      this.cells.free(value);
    });
    this.sizer.drop(shard);
  }

  private add(shard: number, slot: number, key: Plain, hash: number, value: number): void {
    const { tables, words } = this;
    const full = words[shard + SIZE] >= words[shard + GROW_AT];
    if (full) this.sizer.grow(shard);
    tables.add(shard, full ? tables.find(shard, key, hash) : slot, this.cells.storeKey(key, hash), value);
  }

  private delete(shard: number, slot: number): void {
    const { words } = this;
    const key = words[slot];
    this.tables.delete(shard, slot);
    this.cells.free(key);
    if (words[shard + SIZE] <= words[shard + SHRINK_AT]) this.sizer.shrink(shard);
  }
}
