// Moving a table's entries into the next one. Every step is one CAS that any thread can make or
// repeat, so a thread that stalls or dies halfway holds nobody up. The caller is pinned throughout.
import type { Cells } from '../../memory/cells.js';
import { EMPTY, isCell, isPresent, MARK, TOMBSTONE } from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import type { KeyHash } from '../hash.js';
import { homeOf } from '../table-size.js';
import { KeyTags } from './key-tags.js';
import { COUNT, CURSOR, chunksOf, DEAD, SEALED, SLOTS, VALUE } from './table.js';

export class Migration {
  private readonly words: Int32Array;
  private readonly tags: KeyTags;

  constructor(
    private readonly epochs: Epochs,
    private readonly cells: Cells,
    private readonly hash: KeyHash,
    private readonly chunkSize: number,
  ) {
    this.tags = new KeyTags(epochs.heap);
    this.words = epochs.heap.views.wordsFor(this);
  }

  /** Moves one chunk that nobody has begun. Returns whether any such chunk is left. */
  step(table: number, next: number): boolean {
    const chunks = chunksOf(this.words[table + COUNT], this.chunkSize);
    const chunk = Atomics.add(this.words, table + CURSOR, 1);
    if (chunk < chunks) this.moveChunk(table, next, chunk);
    return chunk + 1 < chunks;
  }

  /** Moves each chunk that is not done, begun or not. Returns how many entries moved in all. */
  sweep(table: number, next: number): number {
    const count = this.words[table + COUNT];
    const done = table + SLOTS + 2 * count;
    let entries = 0;
    for (let chunk = 0, chunks = chunksOf(count, this.chunkSize); chunk < chunks; chunk++) {
      const moved = Atomics.load(this.words, done + chunk) - 1;
      entries += moved >= 0 ? moved : this.moveChunk(table, next, chunk);
    }
    return entries;
  }

  /**
   * Puts a frozen entry into `next`, unless it is there already. No table is replaced before all
   * its copies are made, so a late thread finds the key, and a value that is no longer EMPTY.
   */
  copy(next: number, key: number, frozen: number, hash: number): void {
    const { words } = this;
    const count = words[next + COUNT];
    for (let index = homeOf(hash, count); ; index = index + 1 < count ? index + 1 : 0) {
      const slot = next + SLOTS + 2 * index;
      // A plain read is enough: a key word is only compared here, and any but EMPTY is final.
      const seen = words[slot] || Atomics.compareExchange(words, slot, EMPTY, key);
      if (seen === EMPTY || (seen & ~MARK) === key) {
        Atomics.compareExchange(words, slot + VALUE, EMPTY, frozen & ~MARK);
        return;
      }
    }
  }

  /** Makes the root's tombstones DEAD, so that they cannot come back to life. Returns how many slots are. */
  purge(root: number): number {
    const { words } = this;
    let dead = 0;
    for (let slot = root + SLOTS, end = slot + 2 * words[root + COUNT]; slot < end; slot += 2) {
      // A plain read is enough: DEAD is final, a tombstone is a guess for the CAS, and a count that is
      // too low only keeps the next table larger.
      const value = words[slot + VALUE];
      if (value === DEAD) dead++;
      if (value !== TOMBSTONE) continue;
      if (Atomics.compareExchange(words, slot + VALUE, TOMBSTONE, DEAD) !== TOMBSTONE) continue;
      dead++;
      // A plain read is enough: whoever writes the value of a key with a cell has claimed or loaded that key.
      if (isCell(words[slot])) this.dropKey(slot);
    }
    return dead;
  }

  /** Unlinks and retires the key's cell of a slot that the caller has made DEAD. */
  dropKey(slot: number): void {
    this.epochs.retireWord(this.tags.strip(Atomics.or(this.words, slot, MARK)));
  }

  private moveChunk(table: number, next: number, chunk: number): number {
    const slots = this.words[table + COUNT];
    const end = table + SLOTS + 2 * Math.min(slots, (chunk + 1) * this.chunkSize);
    let moved = 0;
    for (let slot = table + SLOTS + 2 * chunk * this.chunkSize; slot < end; slot += 2) {
      if (this.moveSlot(slot, next)) moved++;
    }
    // Frozen slots are final, so every thread that gets here has the same count.
    Atomics.store(this.words, table + SLOTS + 2 * slots + chunk, moved + 1);
    return moved;
  }

  private moveSlot(slot: number, next: number): boolean {
    const { words } = this;
    // A plain read is enough: a key is final but for its mark, and if that is missed, the value is DEAD.
    const key = words[slot] || Atomics.compareExchange(words, slot, EMPTY, SEALED);
    if (key === EMPTY || (key & MARK) !== 0) return false;
    // A plain read is enough: it is a guess for the CAS. That CAS follows the write of a value, and so
    // the writing of the key's cell.
    for (let value = words[slot + VALUE]; ; ) {
      const frozen = isPresent(value) ? value | MARK : DEAD;
      const seen = Atomics.compareExchange(words, slot + VALUE, value, frozen);
      if (seen !== value) value = seen;
      else if (frozen !== DEAD) {
        this.epochs.check();
        this.copy(next, key, frozen, this.hash.ofWord(this.tags.strip(key), this.cells));
        return true;
      } else {
        if (value !== DEAD && isCell(key)) this.dropKey(slot);
        return false;
      }
    }
  }
}
