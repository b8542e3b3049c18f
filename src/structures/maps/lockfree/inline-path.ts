// Reads and writes of small integers, with one atomic operation each and no pin.
//
// The handle shields the root table in its thread slot, as a hazard pointer does, and leaves the
// shield up between operations. That keeps the table's memory from being freed, and nothing else is
// needed: small integers lead to no other block, and every slot of a table that has been replaced is
// frozen or sealed. Where this path cannot decide, it returns a marked word, and the pinned path takes
// over and moves the shield.
import type { Cells, Plain } from '../../memory/cells.js';
import type { ThreadSlot } from '../../memory/thread-slot.js';
import * as tagged from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import * as expectation from '../expectation.js';
import * as hashing from '../hash.js';
import type { StripedCounter } from '../striped-counter.js';
import * as sizes from '../table-size.js';
import * as table from './table.js';
import type { Tickets } from './tickets.js';

// The compiler folds a module's own constants, but loads and checks an import at every use.
const { EMPTY, isCell, isPresent, MARK, TOMBSTONE, toInline } = tagged;
const { COUNT, GENERATION, SEALED, SLOTS, VALUE } = table;
const { homeOf } = sizes;
const { meets } = expectation;
const { hashInteger } = hashing;

/** In place of a value word: ask the pinned path. */
const UNDECIDED = MARK;

export class InlinePath {
  private readonly words: Int32Array;
  private readonly slot: ThreadSlot;
  /** The shielded table's first slot, or 0 while there is none. */
  private slots = 0;
  private count = 0;
  private generation = -1;

  constructor(
    private readonly epochs: Epochs,
    private readonly seed: number,
    private readonly tickets: Tickets,
    private readonly size: StripedCounter,
  ) {
    this.words = epochs.heap.views.wordsFor(this);
    this.slot = epochs.heap.slot;
    this.slot.onRelease = () => {
      this.slots = 0;
    };
  }

  /** Shields `root`, which the caller read during its current pin. */
  follow(root: number): void {
    if (this.slots === root + SLOTS) return;
    if (!this.slot.mayKeepShield(root << 2, this.epochs.heap.footprintOf(root << 2))) {
      if (this.slots !== 0) this.slot.shield(0);
      this.slots = 0;
      return;
    }
    this.slot.shield(root << 2);
    this.slots = root + SLOTS;
    this.count = this.words[root + COUNT];
    this.generation = this.words[root + GENERATION];
  }

  /** The key's value word. Unless it is unmarked and has no cell, only the pinned path can tell. */
  read(key: number): number {
    const { words, slots } = this;
    if (slots === 0) return UNDECIDED;
    const word = toInline(key);
    for (let offset = this.homeOf(hashInteger(key, this.seed)); ; offset = this.after(offset)) {
      // A plain read is enough for a key word other than EMPTY, which is final.
      const seen = words[slots + offset] || Atomics.load(words, slots + offset);
      if (seen === word) return Atomics.load(words, slots + offset + VALUE);
      if ((seen & ~MARK) === EMPTY) return seen;
    }
  }

  /**
   * The value word of a key that has a cell, or UNDECIDED. The caller is pinned, but has not read
   * the root, so only a slot whose value is not frozen is known to have a key that is not retired.
   */
  readCellKey(cells: Cells, key: Plain, hash: number): number {
    const { words, slots } = this;
    if (slots === 0) return UNDECIDED;
    for (let offset = this.homeOf(hash); ; offset = this.after(offset)) {
      // A plain read, as in `read`. Loading a value that was written orders the reads of the key's cell.
      const seen = words[slots + offset] || Atomics.load(words, slots + offset);
      if ((seen & ~MARK) === EMPTY) return seen;
      if ((seen & MARK) !== 0 || !isCell(seen)) continue;
      // Takes effect here, if this is the key's slot.
      const value = this.epochs.load(slots + offset + VALUE);
      if (!isPresent(value)) continue;
      if ((value & MARK) !== 0) return UNDECIDED;
      cells.prefetch(value);
      if (cells.holdsKey(seen, key, hash)) return value;
    }
  }

  /** As `PinnedPath.write`, with an inline `next` or TOMBSTONE. Returns UNDECIDED having changed nothing. */
  write(key: number, next: number, expected: number): number {
    const { words, slots, tickets } = this;
    if (slots === 0) return UNDECIDED;
    const word = toInline(key);
    for (let offset = this.homeOf(hashInteger(key, this.seed)); ; offset = this.after(offset)) {
      const slot = slots + offset;
      // A plain read, as in `read`.
      let seen = words[slot];
      if (seen === EMPTY) {
        if (next === TOMBSTONE || !meets(EMPTY, expected)) {
          seen = Atomics.load(words, slot);
          if (seen === EMPTY) return EMPTY;
        } else {
          if (tickets.count === 0 || tickets.generation !== this.generation) return UNDECIDED;
          seen = Atomics.compareExchange(words, slot, EMPTY, word);
          if (seen === EMPTY) {
            tickets.count--;
            seen = word;
          }
        }
      }
      if (seen === word) return this.swap(slot + VALUE, next, expected);
      if (seen === SEALED) return UNDECIDED;
    }
  }

  /** Offsets are in words from the first slot. */
  private homeOf(hash: number): number {
    return homeOf(hash, this.count) << 1;
  }

  private after(offset: number): number {
    return offset + 2 < this.count << 1 ? offset + 2 : 0;
  }

  private swap(at: number, next: number, expected: number): number {
    const { words } = this;
    // A plain read is enough: it is a guess, which the atomic operation below confirms.
    for (let value = words[at]; (value & MARK) === 0 && !isCell(value); ) {
      const writes = meets(value, expected) && (next !== TOMBSTONE || isPresent(value));
      // Takes effect here.
      const seen = writes ? Atomics.compareExchange(words, at, value, next) : Atomics.load(words, at);
      if (seen === value) {
        if (writes && isPresent(next) !== isPresent(value)) this.size.add(isPresent(next) ? 1 : -1);
        return value;
      }
      value = seen;
    }
    return UNDECIDED;
  }
}
