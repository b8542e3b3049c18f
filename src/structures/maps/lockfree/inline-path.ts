// Reads and writes with no pin: of small integers, with one atomic operation each, and of short string keys.
//
// The handle shields the root table in its thread slot, as a hazard pointer does, and leaves the
// shield up between operations. That keeps the table's memory from being freed, and nothing else is
// needed: small integers lead to no other block, and every slot of a table that has been replaced is
// frozen or sealed. Where this path cannot decide, it returns a marked word, and the pinned path takes
// over and moves the shield.
//
// A string key does lead to a cell, which may be freed while it is compared. But a cell is retired only
// once its slot is frozen, and is reused only once that slot is DEAD or the whole table is sealed. So the
// atomic load that follows a comparison confirms it: a match by a value that is not frozen, and a mismatch
// by the EMPTY slot at which the probe ends.
import type { Cells } from '../../memory/cells.js';
import * as packing from '../../memory/packed-key.js';
import type { ThreadSlot } from '../../memory/thread-slot.js';
import * as tagged from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import * as expectation from '../expectation.js';
import * as hashing from '../hash.js';
import type { StripedCounter } from '../striped-counter.js';
import * as sizes from '../table-size.js';
import { KeyTags } from './key-tags.js';
import * as table from './table.js';
import type { Tickets } from './tickets.js';

// The compiler folds a module's own constants, but loads and checks an import at every use.
const { EMPTY, isCell, isInline, isPresent, MARK, TOMBSTONE, toInline } = tagged;
const { packedKey } = packing;
const { COUNT, DEAD, GENERATION, SEALED, SLOTS, VALUE } = table;
const { homeOf } = sizes;
const { meets } = expectation;
const { hashInteger } = hashing;

/** In place of a value word: ask the pinned path. */
const UNDECIDED = MARK;

export class InlinePath {
  /** Where the latest read found a value word that is present. */
  at = 0;
  private readonly words: Int32Array;
  private readonly slot: ThreadSlot;
  private readonly tags: KeyTags;
  /** The shielded table's first slot, or 0 while there is none. */
  private slots = 0;
  private last = 0;
  private count = 0;
  private generation = -1;

  constructor(
    private readonly epochs: Epochs,
    private readonly cells: Cells,
    private readonly seed: number,
    private readonly tickets: Tickets,
    private readonly size: StripedCounter,
  ) {
    this.words = epochs.heap.views.wordsFor(this);
    this.tags = new KeyTags(epochs.heap);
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
    this.last = this.slots + 2 * (this.count - 1);
    this.generation = this.words[root + GENERATION];
  }

  /** The key's value word. If it is marked, only the pinned path can tell. Its cell may be freed at any time. */
  read(key: number): number {
    const { words, slots, last } = this;
    if (slots === 0) return UNDECIDED;
    const word = toInline(key);
    for (let slot = this.homeOf(hashInteger(key, this.seed)); ; slot = slot === last ? slots : slot + 2) {
      // A plain read is enough for a key word other than EMPTY, which is final.
      const seen = words[slot] || Atomics.load(words, slot);
      if (seen === word) {
        this.at = slot + VALUE;
        return Atomics.load(words, slot + VALUE);
      }
      if ((seen & ~MARK) === EMPTY) return seen;
    }
  }

  /** As `read`, for a string. */
  readText(key: string): number {
    const { words, slots, last, seed } = this;
    if (slots === 0 || !packedKey.pack(key, seed)) return UNDECIDED;
    const hash = hashInteger(packedKey.digest, seed);
    const { mask } = this.tags;
    const tag = this.tags.of(hash);
    for (let slot = this.homeOf(hash); ; slot = slot === last ? slots : slot + 2) {
      // A plain read, as in `read`. An absent key is read by the load.
      const seen = words[slot] || Atomics.load(words, slot);
      if ((seen & ~MARK) === EMPTY) return seen;
      if ((seen & (mask | MARK)) !== tag || isInline(seen)) continue;
      // This load orders the reads of the cell after its writing.
      const cell = Atomics.load(words, slot) & ~(mask | MARK);
      // The heap has grown since this handle last looked.
      if (cell >> 2 >= words.length) return UNDECIDED;
      // Plain reads are enough. Nothing depends on the first, and a later load confirms the comparison.
      this.cells.prefetch(words[slot + VALUE]);
      const difference = this.cells.differenceFromPacked(cell, hash);
      // Both sums add 0. A processor cannot then make the next load before those of the comparison.
      if (difference !== 0) slot += Math.clz32(difference) >> 5;
      else {
        const at = slot + VALUE + difference;
        // Any other key is read here.
        const value = Atomics.load(words, at);
        this.at = at;
        if (value !== DEAD) return value;
      }
    }
  }

  /** As `write`, for a string that has a value already, and a `next` that is present. */
  overwriteText(key: string, next: number, expected: number): number {
    const value = this.readText(key);
    return isInline(value) ? this.swap(this.at, next, expected) : UNDECIDED;
  }

  /** As `PinnedPath.write`, with an inline `next` or TOMBSTONE. Returns UNDECIDED having changed nothing. */
  write(key: number, next: number, expected: number): number {
    const { words, slots, last, tickets } = this;
    if (slots === 0) return UNDECIDED;
    const word = toInline(key);
    for (let slot = this.homeOf(hashInteger(key, this.seed)); ; slot = slot === last ? slots : slot + 2) {
      // A plain read, as in `read`. An atomic operation below confirms EMPTY.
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

  private homeOf(hash: number): number {
    return this.slots + (homeOf(hash, this.count) << 1);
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
