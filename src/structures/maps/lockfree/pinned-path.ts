// Reads and writes for any key and value, through any resize. The caller's pin is bounded, so each word
// that may be a pointer is checked before it is used; see `Epochs.enterBounded`.
import type { Cells, Plain } from '../../memory/cells.js';
import * as tagged from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import * as expectation from '../expectation.js';
import type { StripedCounter } from '../striped-counter.js';
import * as sizes from '../table-size.js';
import { KeyTags } from './key-tags.js';
import type { Migration } from './migration.js';
import type { Resizer } from './resizer.js';
import * as layout from './table.js';
import type { Tickets } from './tickets.js';

// Local constants, for the reason given in inline-path.ts.
const { EMPTY, isCell, isInlineKey, isPresent, MARK, TOMBSTONE, toInline } = tagged;
const { COUNT, CRAMPED, DEAD, NEXT, SEALED, SLOTS, VALUE } = layout;
const { homeOf, SLOT_BYTES } = sizes;
const { meets } = expectation;

const CELL_OVERHEAD = 16;

/**
 * A key that is removed and inserted over and over would leave a trail of dead slots. Once the trail takes
 * as many bytes as the key's cell, a removal leaves the key in its slot, for the next insert to use. So a
 * probe costs no more than reading the key, and the cells that stay take about as much as the table at most.
 */
function keepsSlot(key: Plain, trail: number): boolean {
  return SLOT_BYTES * trail >= CELL_OVERHEAD + (typeof key === 'number' ? 8 : key.length);
}

export class PinnedPath {
  /** The root from which the latest operation set out. */
  root = 0;
  private readonly words: Int32Array;
  private readonly tags: KeyTags;
  // What `locate` found, beside its result.
  private table = 0;
  private value = EMPTY;
  private trail = 0;

  constructor(
    private readonly epochs: Epochs,
    private readonly cells: Cells,
    private readonly migration: Migration,
    private readonly resizer: Resizer,
    private readonly tickets: Tickets,
    private readonly size: StripedCounter,
  ) {
    this.tags = new KeyTags(epochs.heap);
    this.words = epochs.heap.views.wordsFor(this);
  }

  /** The key's value word, which is not present if the key is absent. */
  read(root: number, key: Plain, hash: number): number {
    this.locate(root, key, hash);
    return this.value;
  }

  /**
   * Writes `next`, a value word or TOMBSTONE, if the current value meets `expected`. Returns that
   * current value either way, and retires it if it was replaced. If it throws, nothing changed.
   */
  write(key: Plain, hash: number, next: number, expected: number): number {
    const { words, resizer } = this;
    let root = resizer.root;
    // A plain read is enough: a write that misses a resize helps when it runs out of tickets.
    if (words[root + NEXT] !== 0) {
      resizer.help(root);
      root = resizer.root;
    }
    for (let rebuilds = 0; ; root = resizer.root) {
      let slot = this.locate(root, key, hash);
      const { table, value } = this;
      if (!meets(value, expected) || (next === TOMBSTONE && !isPresent(value))) return value;
      if (slot < 0) {
        slot = -slot;
        if (!this.tickets.has(table) && !this.takeTickets(root, table)) {
          if (this.makeWay(root, table, slot, rebuilds > 0)) rebuilds++;
          continue;
        }
        if (!this.claim(slot, key, hash)) continue;
      }
      // A removal frees the key's cell too, unless an older table may still point to it.
      const kills = next === TOMBSTONE && table === root && !isInlineKey(key) && !keepsSlot(key, this.trail);
      // Takes effect here.
      if (Atomics.compareExchange(words, slot + VALUE, value, kills ? DEAD : next) !== value) continue;
      if (isPresent(next) !== isPresent(value)) this.size.add(isPresent(next) ? 1 : -1);
      if (kills) this.migration.dropKey(slot);
      this.epochs.retireWord(value);
      return value;
    }
  }

  /** The key's slot, or else the unclaimed slot at which its probe ends, negated. */
  private locate(root: number, key: Plain, hash: number): number {
    const { words, epochs, tags } = this;
    const inline = isInlineKey(key) ? toInline(key) : 0;
    const tag = tags.of(hash);
    let trail = 0;
    this.root = root;
    for (let table = root; ; table = epochs.load(table + NEXT)) {
      const count = words[table + COUNT];
      for (let index = homeOf(hash, count); ; index = index + 1 < count ? index + 1 : 0) {
        const slot = table + SLOTS + 2 * index;
        // A plain read is enough to pass a key or compare it, since it is final but for its mark. The end
        // of a probe needs a load: EMPTY may be stale, and NEXT must be read after the seal.
        let seen = words[slot];
        if ((seen & ~MARK) === EMPTY) seen = epochs.load(slot);
        if (seen === SEALED) break;
        // An absent key is read here.
        if (seen === EMPTY) return this.found(-slot, table, EMPTY, trail);
        if ((seen & MARK) !== 0) {
          trail++;
          continue;
        }
        if (inline !== 0 ? seen !== inline : (seen & tags.mask) !== tag || !this.holds(slot, key, hash))
          continue;
        // Any other key is read here.
        const value = epochs.load(slot + VALUE);
        if ((value & MARK) === 0) return this.found(slot, table, value, trail);
        if (value === DEAD) continue;
        this.migration.copy(epochs.load(table + NEXT), seen, value, hash);
        break;
      }
    }
  }

  private holds(slot: number, key: Plain, hash: number): boolean {
    const seen = this.epochs.load(slot);
    return isCell(seen) && (seen & MARK) === 0 && this.cells.holdsKey(seen & ~this.tags.mask, key, hash);
  }

  private found(slot: number, table: number, value: number, trail: number): number {
    this.table = table;
    this.value = value;
    this.trail = trail;
    return slot;
  }

  private claim(slot: number, key: Plain, hash: number): boolean {
    const word = this.cells.storeKey(key, hash);
    const withTag = isCell(word) ? word | this.tags.of(hash) : word;
    if (Atomics.compareExchange(this.words, slot, EMPTY, withTag) !== EMPTY) {
      this.cells.free(word);
      return false;
    }
    this.tickets.count--;
    return true;
  }

  private takeTickets(root: number, table: number): boolean {
    const { tickets } = this;
    if (table !== root) return tickets.refill(table, false);
    this.resizer.renewSpare(root);
    if (tickets.refill(root, true)) return true;
    return Atomics.load(this.words, root + CRAMPED) !== 0 && tickets.refillCramped(root, this.size.sum());
  }

  /** Goes on from a table that has no ticket for `slot`. Returns whether it began a new table. */
  private makeWay(root: number, table: number, slot: number, starved: boolean): boolean {
    const { words, resizer } = this;
    if (Atomics.load(words, table + NEXT) !== 0) Atomics.compareExchange(words, slot, EMPTY, SEALED);
    else if (table !== root) resizer.settle(root);
    else {
      const began = resizer.makeRoom(root, this.size.sum(), starved);
      resizer.help(root);
      return began;
    }
    return false;
  }
}
