// Sizing a map from outside its writes: on request, as it empties, and when its heap is full.
import { OutOfMemoryError } from '../../errors.js';
import { raiseTo } from '../../memory/watermark.js';
import { capacityOf, isWorthFreeing, slotsFor, snugSlotsFor } from '../table-size.js';
import type { RawMap } from './raw-map.js';
import { COUNT, RESERVED } from './table.js';

/** A table shrinks once entries fill less than one slot in so many. */
const SPARSE = 16;
/** Tables up to this size stay, so that a few entries which come and go cause no resize. */
const SMALL_SLOTS = 1024;
const HEAP_BYTES_PER_SMALL_SLOT = 1024;
const MOST_REMOVALS_PER_LOOK = 256;

export class Sizing {
  private readonly words: Int32Array;
  private readonly maxBytes: number;
  private readonly reserved: number;
  private removalsToLook = 0;

  constructor(private readonly raw: RawMap) {
    const { heap } = raw.epochs;
    this.words = heap.views.wordsFor(this);
    this.maxBytes = heap.shared.layout.maxBytes;
    this.reserved = raw.settings.map + RESERVED;
  }

  get slots(): number {
    return this.raw.withRoot((root) => this.words[root + COUNT]);
  }

  /** Makes room for `capacity` entries, and keeps it through removals. */
  reserve(capacity: number): void {
    const { raw, words } = this;
    const wanted = slotsFor(capacity);
    while (this.slots < wanted) {
      this.replace((root) => {
        if (this.words[root + COUNT] < wanted) raw.resizer.enlarge(root, wanted);
      });
    }
    raiseTo(words, this.reserved, wanted);
  }

  /** Moves to the smallest table that holds the entries and has room for `capacity`. */
  fit(capacity: number): void {
    Atomics.store(this.words, this.reserved, 0);
    const wanted = slotsFor(Math.max(capacity, this.raw.size.sum()));
    // Tickets that other handles hold keep the first new table larger. They are void in the second.
    for (let round = 0; round < 2 && this.slots > wanted; round++) {
      this.replace((root) => this.raw.resizer.shrink(root, wanted));
    }
    if (capacity > 0) this.reserve(capacity);
  }

  /** Call it before an operation that may remove an entry: if it throws then, no entry has changed. */
  beforeRemoval(): void {
    if (--this.removalsToLook < 0) this.shrinkIfSparse();
  }

  /** For a write that found no room. Gives up the slots that the entries do not need, reserved or not. */
  squeeze(): void {
    const wanted = snugSlotsFor(this.raw.size.sum());
    if (!isWorthFreeing(this.slots - wanted, this.maxBytes)) return;
    if (this.tryShrink(wanted)) Atomics.store(this.words, this.reserved, 0);
  }

  private shrinkIfSparse(): void {
    const { raw, words } = this;
    this.removalsToLook = MOST_REMOVALS_PER_LOOK;
    const small = slotsFor(capacityOf(Math.min(SMALL_SLOTS, this.maxBytes / HEAP_BYTES_PER_SMALL_SLOT)));
    const least = Math.max(small, Atomics.load(words, this.reserved));
    // Not `slots`, which would make this one removal finish a migration.
    const slots = raw.epochs.retrying(() => this.words[raw.resizer.root + COUNT]);
    if (slots <= least) return;
    const size = raw.size.sum();
    const sparse = Math.floor(slots / SPARSE);
    if (size > sparse) this.removalsToLook = Math.min(MOST_REMOVALS_PER_LOOK, (size - sparse) >> 1);
    else this.removalsToLook = this.tryShrink(Math.max(least, slotsFor(3 * size))) ? 0 : sparse;
  }

  private tryShrink(wanted: number): boolean {
    const { raw } = this;
    return raw.withRoot((root) => {
      try {
        raw.resizer.shrink(root, wanted);
      } catch (thrown) {
        if (!(thrown instanceof OutOfMemoryError)) throw thrown;
      }
      return raw.follow(raw.resizer.settle(root)) !== root;
    });
  }

  private replace(begin: (root: number) => void): void {
    const { raw } = this;
    raw.withRoot((root) => {
      begin(root);
      raw.follow(raw.resizer.settle(root));
    });
  }
}
