// The STATE word of a thread slot:
//
//   [ owner + 1, or 0 for none: 27 ][ held: 1 ]
//
// A slot's private caches and its counters belong to whoever holds it, and stay in it for the next
// holder. The CAS that takes a slot follows the store that freed it, so its holder needs only plain
// accesses to them.
import { ReleasedError, ThreadSlotsError } from '../errors.js';
import { wholeNumber } from '../options.js';
import { FIRST_SLOT, type Layout, PIN, SHIELD, SHIELD_BYTES, SLOTS_USED, STATE } from './layout.js';
import {
  endAfterTurn,
  endLease,
  forgetAtExit,
  type Holding,
  isExiting,
  type Lease,
  releaseAtExit,
  releaseAtExitIfAlive,
} from './turn.js';
import { raiseTo } from './watermark.js';

const HELD = 1;
const OWNER_SHIFT = 1;
// A shield that may not stay up is refused this many more times before the others are counted again.
const REFUSALS = 256;
const MOST_OWNER = 2 ** 27 - 2;
/** The owner of handles that the library opens and closes within one call. */
export const RESERVED_OWNER = MOST_OWNER;

export interface AttachOptions {
  /**
   * A number for this thread, such as its `threadId`. The handle then keeps its thread slot until
   * `close()` or exit, and if the thread is killed, even within an operation, `recover(owner)` takes the slot back.
   */
  owner?: number | undefined;
}

/** One handle's hold on a thread slot. */
export class ThreadSlot implements Holding {
  /** The slot's first word, or 0 while none is held. */
  base = 0;
  /** The slot's number. */
  index = 0;
  /** Whether the slot is kept between operations. Half of them never are, so idle handles starve nobody. */
  kept = false;
  /** Operations and guards under way. */
  depth = 0;
  /** Called just before the slot goes. */
  onRelease: (() => void) | undefined = undefined;
  /** Called when the thread exits with a guard or an operation under way. */
  onAbandon: (() => void) | undefined = undefined;
  private readonly heldState: number;
  private readonly ownerless: boolean;
  private readonly turn: Lease = { releaseIfIdle: () => this.endTurn() };
  private watchesTurn = false;
  private watchesExit = false;
  private outlivedTurn = false;
  private shielded = 0;
  private refusals = 0;
  private closed = false;

  constructor(
    private readonly words: Int32Array,
    private readonly layout: Layout,
    owner: number | undefined,
  ) {
    this.ownerless = owner === undefined;
    this.heldState = owner === undefined ? HELD : (wholeNumber('owner', owner, 0, MOST_OWNER) + 1) * 2 + HELD;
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

  /** Sees to it that the slot goes at the end of this turn or, if a guard is still held then, at exit. */
  watchTurn(): void {
    if (this.watchesTurn) return;
    this.watchesTurn = true;
    endAfterTurn(this.turn);
  }

  releaseAtExit(): void {
    // A slot that was recovered in error is no longer this handle's to give.
    if (this.base === 0 || Atomics.load(this.words, this.base + STATE) !== this.heldState) return;
    Atomics.store(this.words, this.base + PIN, 0);
    this.depth = 0;
    this.onAbandon?.();
    this.release();
  }

  /** Names the one block that this handle uses between pins. Call it while pinned. */
  shield(pointer: number): void {
    this.shielded = pointer;
    Atomics.store(this.words, this.base + SHIELD, pointer);
  }

  /**
   * Whether a shield on a block of `bytes` may stay up between operations. A sleeping thread cannot
   * take its shield down, so the different blocks that are shielded so get a quarter of the heap, or an
   * eighth beside one large one.
   */
  mayKeepShield(pointer: number, bytes: number): boolean {
    if (!this.kept || this.refusals-- > 0) return false;
    this.refusals = 0;
    const { words } = this;
    const share = this.layout.maxBytes / 4;
    // Plain accesses are enough: it is an estimate.
    words[this.base + SHIELD_BYTES] = bytes;
    if (bytes * this.layout.slotCount <= share) return true;
    const others = new Map<number, number>();
    this.eachValue(SHIELD, (shielded, base) => {
      // Read once, since a second plain read could give an older size.
      const theirs = words[base + SHIELD_BYTES];
      if (base !== this.base && theirs > 0) others.set(shielded, theirs);
    });
    const total = [...others.values()].reduce((sum, each) => sum + each, bytes);
    if (others.has(pointer) || total <= share || total - bytes <= share / 2) return true;
    words[this.base + SHIELD_BYTES] = 0;
    this.refusals = REFUSALS;
    return false;
  }

  isShielded(pointer: number): boolean {
    for (let index = this.used - 1; index >= 0; index--) {
      if (Atomics.load(this.words, this.baseOf(index) + SHIELD) === pointer) return true;
    }
    return false;
  }

  /**
   * Adds up one counter of every slot, modulo 2^32. Holders count with plain writes, so it may miss the
   * operations that are under way.
   */
  sum(field: number): number {
    let total = 0;
    for (let index = this.used - 1; index >= 0; index--) {
      total = (total + Atomics.load(this.words, this.baseOf(index) + field)) | 0;
    }
    return total;
  }

  /** Visits one word of every slot in which it is not 0. */
  eachValue(field: number, visit: (value: number, base: number) => void): void {
    for (let index = this.used - 1; index >= 0; index--) {
      const value = Atomics.load(this.words, this.baseOf(index) + field);
      if (value !== 0) visit(value, this.baseOf(index));
    }
  }

  ownerOf(base: number): number | undefined {
    const owner = (Atomics.load(this.words, base + STATE) >>> OWNER_SHIFT) - 1;
    return owner < 0 ? undefined : owner;
  }

  /** Visits a slot if nobody holds it, holding it meanwhile. Returns whether it did. */
  ifFree(index: number, visit: (base: number) => void): boolean {
    if (!this.tryHold(index, 0)) return false;
    this.visitAndFree(this.baseOf(index), visit);
    return true;
  }

  /** Takes back each slot that a dead `owner` holds, and visits it. Returns how many there were. */
  eachOwnedBy(owner: number, visit: (base: number) => void): number {
    wholeNumber('owner', owner, 0, MOST_OWNER);
    let found = 0;
    for (let index = this.used - 1; index >= 0; index--) {
      const base = this.baseOf(index);
      const state = Atomics.load(this.words, base + STATE);
      if (base === this.base || state >>> OWNER_SHIFT !== owner + 1 || !this.tryHold(index, state)) continue;
      Atomics.store(this.words, base + PIN, 0);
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
    // A lease would keep the buffer alive for the rest of the turn.
    if (this.watchesTurn) endLease(this.turn);
    this.closed = true;
  }

  private endTurn(): void {
    this.watchesTurn = false;
    if (this.ownerless || this.depth > 0) this.releaseIfIdle();
    if (this.depth === 0) return;
    this.outlivedTurn = true;
    releaseAtExit(this);
  }

  private watchExit(): void {
    // The library's own handles close within the call that opens them.
    if (!this.watchesExit && this.heldState >>> OWNER_SHIFT <= RESERVED_OWNER) releaseAtExitIfAlive(this);
    this.watchesExit = true;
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
      this.kept = 2 * index < slotCount && !isExiting();
      if (!this.ownerless) this.watchExit();
      else if (this.kept) this.watchTurn();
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
    if (this.outlivedTurn) forgetAtExit(this);
    this.outlivedTurn = false;
  }
}
