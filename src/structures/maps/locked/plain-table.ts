// An ordinary hash table in the heap, named by the index of its descriptor:
//
//   descriptor:  [ first slot ][ mask ][ size ][ one empty slot ]
//   slots:       [ key ][ value ] [ key ][ value ] ...          both EMPTY where there is no entry
//
// Probing is linear from the low bits of the hash. A removal shifts the entries behind it back, so
// there are no tombstones. A table with no slots of its own uses the empty one in its descriptor.
//
// Every access is plain. The caller holds the table's lock, or is the only one who can reach the
// table, or only reads a table that is never written again.
import type { Cells, Plain } from '../../memory/cells.js';
import { EMPTY, isInline, isInlineKey, toInline } from '../../memory/word.js';
import type { KeyHash } from '../hash.js';

export const SLOTS = 0;
/** Masks an offset from the first slot, in words. */
const MASK = 1;
export const SIZE = 2;
const NO_SLOTS = 3;
export const DESCRIPTOR_WORDS = 5;

export const VALUE = 1;

const LEAST_BITS = 2;
export const MOST_BITS = 27;

/** The entries that a table of 2^bits slots takes. */
export function capacityOf(bits: number): number {
  return (3 << bits) >> 2;
}

export function bitsFor(capacity: number): number {
  let bits = LEAST_BITS;
  while (capacityOf(bits) < capacity) bits++;
  return bits;
}

/** Makes `table` an empty one: of the 2^bits zeroed slots at `slots`, or of none. */
export function describeTable(words: Int32Array, table: number, slots = table + NO_SLOTS, bits = 0): void {
  words[table + SLOTS] = slots;
  words[table + MASK] = (2 << bits) - 2;
  words[table + SIZE] = 0;
}

/** The algorithms on one heap's plain tables. They neither allocate nor free. */
export class PlainTables {
  private readonly words: Int32Array;

  constructor(
    private readonly cells: Cells,
    private readonly hash: KeyHash,
  ) {
    this.words = cells.heap.words;
  }

  /** The table has 2^bits slots; 0 if it has none of its own. */
  bitsOf(table: number): number {
    return 31 - Math.clz32(this.words[table + MASK] | 1);
  }

  /** The key's slot, or else the empty slot where it belongs. */
  find(table: number, key: Plain, hash: number): number {
    return isInlineKey(key) ? this.findWord(table, toInline(key), hash) : this.findCell(table, key, hash);
  }

  /** As `find`, for a key that is inline or a cell of this table. */
  findWord(table: number, key: number, hash: number): number {
    const { words } = this;
    const slots = words[table + SLOTS];
    const mask = words[table + MASK];
    for (let offset = (hash << 1) & mask; ; offset = (offset + 2) & mask) {
      const seen = words[slots + offset];
      if (seen === key || seen === EMPTY) return slots + offset;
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
    const mask = words[table + MASK];
    let hole = slot - slots;
    for (let offset = (hole + 2) & mask; ; offset = (offset + 2) & mask) {
      const key = words[slots + offset];
      if (key === EMPTY) break;
      const fromHome = (offset - (this.hash.ofWord(key, this.cells) << 1)) & mask;
      if (fromHome < ((offset - hole) & mask)) continue;
      words[slots + hole] = key;
      words[slots + hole + VALUE] = words[slots + offset + VALUE];
      hole = offset;
    }
    words[slots + hole] = EMPTY;
    words[slots + hole + VALUE] = EMPTY;
    words[table + SIZE]--;
  }

  /**
   * Copies the entries of `from` to the 2^bits zeroed slots at `slots`, and then makes `to` the
   * table of those. `to` may be `from`.
   */
  rehash(from: number, to: number, slots: number, bits: number): void {
    const { words } = this;
    const mask = (2 << bits) - 2;
    const size = words[from + SIZE];
    for (let slot = words[from + SLOTS], last = slot + words[from + MASK]; slot <= last; slot += 2) {
      const key = words[slot];
      if (key === EMPTY) continue;
      let offset = (this.hash.ofWord(key, this.cells) << 1) & mask;
      while (words[slots + offset] !== EMPTY) offset = (offset + 2) & mask;
      words[slots + offset] = key;
      words[slots + offset + VALUE] = words[slot + VALUE];
    }
    describeTable(words, to, slots, bits);
    words[to + SIZE] = size;
  }

  /** Visits the key word and the value word of each entry. */
  each(table: number, visit: (key: number, value: number) => void): void {
    const { words } = this;
    for (let slot = words[table + SLOTS], last = slot + words[table + MASK]; slot <= last; slot += 2) {
      const key = words[slot];
      if (key !== EMPTY) visit(key, words[slot + VALUE]);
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

  private findCell(table: number, key: Plain, hash: number): number {
    const { words, cells } = this;
    const slots = words[table + SLOTS];
    const mask = words[table + MASK];
    for (let offset = (hash << 1) & mask; ; offset = (offset + 2) & mask) {
      const seen = words[slots + offset];
      if (seen === EMPTY || (!isInline(seen) && cells.holdsKey(seen, key, hash))) return slots + offset;
    }
  }
}
