import { OutOfMemoryError } from '../../errors.js';
import type { Plain } from '../../memory/cells.js';
import { EMPTY, isCell } from '../../memory/word.js';
import { bitsFor, COUNT, describeTable, SIZE, SLOTS, VALUE } from '../locked/plain-table.js';
import { capacityOf } from '../table-size.js';
import type { RawRcu } from './raw-rcu.js';
import { FIRST_SLOT } from './versions.js';

// A table this many doublings larger than its entries need is shrunk, since every write copies it.
const SLACK_BITS = 2;

/**
 * Changes to a private copy of the current version, which is made at the first of them. No other
 * thread can reach the copy, so plain accesses are enough. The handle stays pinned, and does nothing
 * else, until `finish`.
 */
export class Edit {
  /** The version as changed so far. */
  table: number;
  /** The cells that this edit made, and those that it unlinked. */
  private readonly made: number[] = [];
  private readonly unlinked: number[] = [];
  private wroteValues = false;
  private published = false;

  constructor(
    private readonly raw: RawRcu,
    private readonly base: number,
  ) {
    this.table = base;
  }

  private get words(): Int32Array {
    return this.raw.epochs.heap.words;
  }

  /** The key's value word, or EMPTY. */
  wordOf(key: Plain, hash: number): number {
    return this.words[this.raw.tables.find(this.table, key, hash) + VALUE];
  }

  set(key: Plain, hash: number, value: Plain): void {
    const { tables, cells, versions } = this.raw;
    const previous = this.wordOf(key, hash);
    const size = this.words[this.table + SIZE] + (previous === EMPTY ? 1 : 0);
    if (size > capacityOf(this.words[this.table + COUNT])) this.resize(bitsFor(size));
    else if (this.table === this.base) this.copyTo(versions.allocate(tables.bitsOf(this.base), false));
    const slot = tables.find(this.table, key, hash);
    const word = cells.store(value);
    try {
      if (previous !== EMPTY) this.words[slot + VALUE] = word;
      else tables.add(this.table, slot, this.track(this.made, cells.storeKey(key, hash)), word);
    } catch (thrown) {
      // The callback of `rcu` may catch this, and go on to commit.
      cells.free(word);
      throw thrown;
    }
    this.track(this.made, word);
    this.track(this.unlinked, previous);
    this.wroteValues = true;
  }

  /** Returns whether the key was there. */
  delete(key: Plain, hash: number): boolean {
    const { tables, versions } = this.raw;
    if (this.wordOf(key, hash) === EMPTY) return false;
    if (this.table === this.base) this.copyTo(versions.allocateForRemoval(tables.bitsOf(this.base)));
    const slot = tables.find(this.table, key, hash);
    this.track(this.unlinked, this.words[slot]);
    this.track(this.unlinked, this.words[slot + VALUE]);
    tables.delete(this.table, slot);
    return true;
  }

  clear(): void {
    this.raw.tables.each(this.table, (key, value) => {
      this.track(this.unlinked, key);
      this.track(this.unlinked, value);
    });
    this.moveTo(this.raw.versions.empty);
  }

  /** Makes the changes current. Returns false if another write came first. */
  commit(): boolean {
    const { tables, versions, epochs } = this.raw;
    if (this.table === this.base) return true;
    if (this.words[this.table + SIZE] === 0) this.moveTo(versions.empty);
    else this.prepareForRemovals();
    this.published = versions.publish(this.base, this.table, tables.bitsOf(this.table));
    if (this.published) for (const cell of this.unlinked) epochs.retireWord(cell);
    return this.published;
  }

  /** Frees all that the edit made, unless it is published. */
  finish(): void {
    if (this.published) return;
    this.moveTo(this.base);
    for (const cell of this.made) this.raw.cells.free(cell);
  }

  private prepareForRemovals(): void {
    const { tables, versions } = this.raw;
    const fit = bitsFor(this.words[this.table + SIZE]);
    if (fit + SLACK_BITS < tables.bitsOf(this.table)) {
      try {
        versions.reserve(fit);
        this.resize(fit);
      } catch (thrown) {
        // Shrinking can wait for a later write.
        if (!(thrown instanceof OutOfMemoryError)) throw thrown;
        versions.freeSpares(fit);
      }
    }
    if (this.wroteValues) versions.reserve(tables.bitsOf(this.table));
  }

  private copyTo(copy: number): void {
    const { words, base } = this;
    const bits = this.raw.tables.bitsOf(base);
    const from = words[base + SLOTS];
    describeTable(words, copy, copy + FIRST_SLOT, 1 << bits);
    words[copy + SIZE] = words[base + SIZE];
    words.copyWithin(copy + FIRST_SLOT, from, from + (2 << bits));
    this.table = copy;
  }

  private resize(bits: number): void {
    const next = this.raw.versions.allocate(bits, true);
    this.raw.tables.rehash(this.table, next, next + FIRST_SLOT, 1 << bits);
    this.moveTo(next);
  }

  private moveTo(table: number): void {
    const { versions } = this.raw;
    if (this.table !== this.base && this.table !== versions.empty) versions.free(this.table);
    this.table = table;
  }

  private track(list: number[], word: number): number {
    if (isCell(word)) list.push(word);
    return word;
  }
}
