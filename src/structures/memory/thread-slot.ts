// The STATE word of a thread slot:
//
//   [ owner + 1, or 0 for none: 27 ][ epoch: 2 ][ pinned: 1 ][ held: 1 ]
//
// A slot's caches, garbage and counters belong to whoever holds it, and stay in it for the next
// holder. The CAS that takes a slot follows the store that freed it, so its holder needs only plain
// accesses to them.
import { ReleasedError, ThreadSlotsError } from '../errors.js';
import { wholeNumber } from '../options.js';
import { FIRST_SLOT, type Layout, SHIELD, SLOTS_USED, STATE } from './layout.js';
import { endAfterTurn, type Lease } from './turn.js';
import { raiseTo } from './watermark.js';

const HELD = 1;
const OWNER_SHIFT = 4;
const MOST_OWNER = 2 ** 27 - 2;
/** The owner of handles that the library opens and closes within one call. */
export const RESERVED_OWNER = MOST_OWNER;

export interface AttachOptions {
  /**
   * A number for this thread, such as its `threadId`. The handle then keeps its thread slot until
   * `close()`, and if the thread dies, even within an operation, `recover(owner)` takes the slot back.
   */
  owner?: number | undefined;
}

/** One handle's hold on a thread slot. */
export class ThreadSlot implements Lease {
  /** The slot's first word, or 0 while none is held. */
  base = 0;
  /** The slot's number. */
  index = 0;
  /** Whether the slot is kept between operations. Half of them never are, so idle handles starve nobody. */
  kept = false;
  /** Operations and guards under way. */
  depth = 0;
  /** The STATE of the slot while it is held and not pinned. */
  readonly heldState: number;
  /** Called just before the slot goes. */
  onRelease: (() => void) | undefined = undefined;
  private readonly ownerless: boolean;
  private shielded = 0;
  private closed = false;

  constructor(
    private readonly words: Int32Array,
    private readonly layout: Layout,
    owner: number | undefined,
  ) {
    this.ownerless = owner === undefined;
    this.heldState =
      owner === undefined ? HELD : (wholeNumber('owner', owner, 0, MOST_OWNER) + 1) * 16 + HELD;
  }

  /** How many slots have ever been held. */
  get used(): number {
    return Atomics.load(this.words, SLOTS_USED);
  }

  baseOf(index: number): number {
    return FIRST_SLOT + index * this.layout.slotWords;
  }

  /** Starts an operation that needs a slot. Calls nest. */
  open(): void {
    if (this.base === 0) this.acquire();
    this.depth++;
  }

  /** Ends what `open` started. */
  done(): void {
    if (--this.depth === 0 && !this.kept) this.release();
  }

  releaseIfIdle(): void {
    if (this.base === 0) return;
    if (this.depth === 0) this.release();
    // A guard is held across an `await`: the slot goes with the guard.
    else this.kept = false;
  }

  /** Names the one block that this handle uses between pins. Call it while pinned. */
  shield(pointer: number): void {
    this.shielded = pointer;
    Atomics.store(this.words, this.base + SHIELD, pointer);
  }

  isShielded(pointer: number): boolean {
    for (let index = this.used - 1; index >= 0; index--) {
      if (Atomics.load(this.words, this.baseOf(index) + SHIELD) === pointer) return true;
    }
    return false;
  }

  /** Adds up one counter of every slot, modulo 2^32. Exact when no operation is under way. */
  sum(field: number): number {
    let total = 0;
    for (let index = this.used - 1; index >= 0; index--) {
      total = (total + Atomics.load(this.words, this.baseOf(index) + field)) | 0;
    }
    return total;
  }

  /** Visits each slot that nobody holds, holding it meanwhile. */
  eachFree(visit: (base: number) => void): void {
    for (let index = this.used - 1; index >= 0; index--) {
      if (this.tryHold(index, 0)) this.visitAndFree(this.baseOf(index), visit);
    }
  }

  /** Takes back each slot that a dead `owner` holds, and visits it. Returns how many there were. */
  eachOwnedBy(owner: number, visit: (base: number) => void): number {
    wholeNumber('owner', owner, 0, MOST_OWNER);
    let found = 0;
    for (let index = this.used - 1; index >= 0; index--) {
      const base = this.baseOf(index);
      const state = Atomics.load(this.words, base + STATE);
      if (base === this.base || state >>> OWNER_SHIFT !== owner + 1 || !this.tryHold(index, state)) continue;
      Atomics.store(this.words, base + SHIELD, 0);
      this.visitAndFree(base, visit);
      found++;
    }
    return found;
  }

  assertOpen(): void {
    if (this.closed) throw new ReleasedError('this handle is closed');
  }

  get isClosed(): boolean {
    return this.closed;
  }

  close(): void {
    this.assertOpen();
    this.releaseIfIdle();
    this.closed = true;
  }

  private tryHold(index: number, state: number): boolean {
    return Atomics.compareExchange(this.words, this.baseOf(index) + STATE, state, this.heldState) === state;
  }

  private visitAndFree(base: number, visit: (base: number) => void): void {
    try {
      visit(base);
    } finally {
      Atomics.store(this.words, base + STATE, 0);
    }
  }

  private acquire(): void {
    this.assertOpen();
    const { slotCount } = this.layout;
    for (let index = 0; index < slotCount; index++) {
      if (Atomics.load(this.words, this.baseOf(index) + STATE) !== 0) continue;
      // Raised first, so that no scan stops short of a slot that is held.
      raiseTo(this.words, SLOTS_USED, index + 1);
      if (!this.tryHold(index, 0)) continue;
      this.index = index;
      this.base = this.baseOf(index);
      this.kept = 2 * index < slotCount;
      if (this.kept && this.ownerless) endAfterTurn(this);
      return;
    }
    throw new ThreadSlotsError(
      `all ${slotCount} thread slots are in use. Release guards, recover dead threads, or raise \`threads\`.`,
    );
  }

  private release(): void {
    this.onRelease?.();
    if (this.shielded !== 0) this.shield(0);
    Atomics.store(this.words, this.base + STATE, 0);
    this.base = 0;
    this.kept = false;
  }
}
