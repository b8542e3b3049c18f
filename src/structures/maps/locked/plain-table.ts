// An ordinary hash table in the heap, named by the index of its descriptor:
//
//   descriptor:  [ first slot ][ count of slots ][ size ][ one empty slot ]
//   slots:       [ key ][ value ] [ key ][ value ] ...          both EMPTY where there is no entry
//
// Probing is linear from the top bits of the hash. A removal shifts the entries behind it back, so
// there are no tombstones. A table with no slots of its own uses the empty one in its descriptor.
//
// Every access is plain. The caller holds the table's lock, or is the only one who can reach the
// table, or only reads a table that is never written again.
import type { Cells, Plain } from '../../memory/cells.js';
import * as tagged from '../../memory/word.js';
import type { KeyHash } from '../hash.js';
import { endOfRange, rangeAt, rangesFor } from '../hash-order.js';
import * as sizes from '../table-size.js';

// The compiler folds a module's own constants, but loads and checks an import at every use.
const { EMPTY, isInline, isInlineKey, toInline } = tagged;
const { homeOf } = sizes;

export const SLOTS = 0;
export const COUNT = 1;
export const SIZE = 2;
const NO_SLOTS = 3;
export const DESCRIPTOR_WORDS = 5;

export const VALUE = 1;

// For tables that are always a power of two, and are named by its exponent.
export const MOST_BITS = Math.log2(sizes.MOST_SLOTS);

export function bitsFor(capacity: number): number {
  return 31 - Math.clz32(sizes.slotsFor(capacity));
}

/** Makes `table` an empty one: of the `count` zeroed slots at `slots`, or of none. */
export function describeTable(words: Int32Array, table: number, slots = table + NO_SLOTS, count = 1): void {
  words[table + SLOTS] = slots;
  words[table + COUNT] = count;
  words[table + SIZE] = 0;
}

/** The algorithms on one heap's plain tables. They neither allocate nor free. */
export class PlainTables {
  private readonly words: Int32Array;

  constructor(
    private readonly cells: Cells,
    private readonly hash: KeyHash,
    /** The top bits of a hash that chose the table, and so cannot choose a slot in it. */
    private readonly usedBits = 0,
  ) {
    this.words = cells.heap.views.wordsFor(this);
  }

  /** The table has 2^bits slots; 0 if it has none of its own. */
  bitsOf(table: number): number {
    return 31 - Math.clz32(this.words[table + COUNT]);
  }

  /** The key's slot, or else the empty slot where it belongs. */
  find(table: number, key: Plain, hash: number): number {
    return isInlineKey(key) ? this.findWord(table, toInline(key), hash) : this.findCell(table, key, hash);
  }

  /** As `find`, for a key that is inline or a cell of this table. */
  findWord(table: number, key: number, hash: number): number {
    const { words } = this;
    const slots = words[table + SLOTS];
    const count = words[table + COUNT];
    for (let index = this.homeOf(hash, count); ; index = index + 1 < count ? index + 1 : 0) {
      const seen = words[slots + 2 * index];
      if (seen === key || seen === EMPTY) return slots + 2 * index;
    }
  }

  /** Fills the empty slot that `find` gave, in a table that has room. */
  add(table: number, slot: number, key: number, value: number): void {
    const { words } = this;
    words[slot] = key;
    words[slot + VALUE] = value;
    words[table + SIZE]++;
  }

  /** Empties a slot that has an entry. Other entries may move. */
  delete(table: number, slot: number): void {
    const { words } = this;
    const slots = words[table + SLOTS];
    const count = words[table + COUNT];
    let hole = slot;
    for (let index = (slot - slots) >> 1, fromHole = 1; ; fromHole++) {
      if (++index === count) index = 0;
      const at = slots + 2 * index;
      const key = words[at];
      if (key === EMPTY) break;
      const fromHome = index - this.homeOf(this.hash.ofWord(key, this.cells), count);
      if (fromHome + (count & (fromHome >> 31)) < fromHole) continue;
      words[hole] = key;
      words[hole + VALUE] = words[at + VALUE];
      hole = at;
      fromHole = 0;
    }
    words[hole] = EMPTY;
    words[hole + VALUE] = EMPTY;
    words[table + SIZE]--;
  }

  /**
   * Copies the entries of `from` to the `count` zeroed slots at `slots`, and then makes `to` the
   * table of those. `to` may be `from`.
   */
  rehash(from: number, to: number, slots: number, count: number): void {
    const { words } = this;
    const size = words[from + SIZE];
    this.copySlots(from, words, slots, count);
    describeTable(words, to, slots, count);
    words[to + SIZE] = size;
  }

  /** As `rehash`, to the first `count` of the table's own slots. */
  rehashInPlace(table: number, count: number): void {
    const packed = new Int32Array(2 * count);
    this.copySlots(table, packed, 0, count);
    this.words.set(packed, this.words[table + SLOTS]);
    this.words[table + COUNT] = count;
  }

  /** Visits the key word and the value word of each entry, in the order of hash-order.ts. */
  each(table: number, visit: (key: number, value: number) => void): void {
    const { words } = this;
    const slots = words[table + SLOTS];
    const count = words[table + COUNT];
    for (let position = 0, ranges = rangesFor(count, words[table + SIZE]); position < ranges; position++) {
      const first = rangeAt(position, ranges);
      const end = homeOf(endOfRange(first, ranges) + 1, count) || count;
      for (let slot = slots + 2 * homeOf(first, count); slot < slots + 2 * end; slot += 2) {
        if (words[slot] !== EMPTY) visit(words[slot], words[slot + VALUE]);
      }
    }
  }

  /** As `each`, for the hashes from `first` to `last`, which are without their sign and all this table's. */
  eachInRange(table: number, first: number, last: number, visit: (key: number, value: number) => void): void {
    const { words } = this;
    const slots = words[table + SLOTS];
    const count = words[table + COUNT];
    const from = this.homeOf(first, count);
    const lastHome = this.homeOf(last, count);
    for (let index = from; index < from + count; index++) {
      const slot = slots + 2 * (index < count ? index : index - count);
      if (words[slot] === EMPTY) {
        if (index >= lastHome) return;
        continue;
      }
      const hash = this.hash.ofWord(words[slot], this.cells) >>> 0;
      if (hash >= first && hash <= last) visit(words[slot], words[slot + VALUE]);
    }
  }

  /** A copy of every entry. */
  entries(table: number): [Plain, Plain][] {
    const entries: [Plain, Plain][] = [];
    this.each(table, (key, value) => entries.push([this.cells.load(key), this.cells.load(value)]));
    return entries;
  }

  /** A copy of what a value word holds, if anything. */
  load(value: number): Plain | undefined {
    return value === EMPTY ? undefined : this.cells.load(value);
  }

  private homeOf(hash: number, count: number): number {
    return homeOf(hash << this.usedBits, count);
  }

  private copySlots(table: number, target: Int32Array, slots: number, count: number): void {
    const { words } = this;
    for (let slot = words[table + SLOTS], end = slot + 2 * words[table + COUNT]; slot < end; slot += 2) {
      const key = words[slot];
      if (key === EMPTY) continue;
      let index = this.homeOf(this.hash.ofWord(key, this.cells), count);
      while (target[slots + 2 * index] !== EMPTY) index = index + 1 < count ? index + 1 : 0;
      target[slots + 2 * index] = key;
      target[slots + 2 * index + VALUE] = words[slot + VALUE];
    }
  }

  private findCell(table: number, key: Plain, hash: number): number {
    const { words, cells } = this;
    const slots = words[table + SLOTS];
    const count = words[table + COUNT];
    for (let index = this.homeOf(hash, count); ; index = index + 1 < count ? index + 1 : 0) {
      const seen = words[slots + 2 * index];
      if (seen === EMPTY || (!isInline(seen) && cells.holdsKey(seen, key, hash))) return slots + 2 * index;
    }
  }
}
