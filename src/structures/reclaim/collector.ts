// Decides when a retired block is freed:
//
//   RETIRED ──> STAMPED ──────────────> HELD_BACK ─────────────────────> free, unless shielded
//               until GRACE advances    while a pin lasts whose era has
//               of the epoch            ended, and which it lived in
import {
  BIRTH_MASK,
  BIRTH_SHIFT,
  HELD_BACK,
  LINK,
  RETIRED,
  SHIELDED,
  STAMP_MASK,
  STAMP_SHIFT,
  STAMPED,
  STATE_MASK,
  TAG,
} from '../memory/block.js';
import type { Heap } from '../memory/heap.js';
import { HELD, LIMBO, PENDING, PENDING_BYTES } from '../memory/layout.js';
import type { ThreadSlot } from '../memory/thread-slot.js';
import { type Clocks, GRACE, OLDEST } from './clocks.js';
import { type Destination, FREE, Limbo } from './limbo.js';

function withStamp(tag: number, state: number, stamp: number): number {
  return (tag & ~((STAMP_MASK << STAMP_SHIFT) | STATE_MASK)) | state | ((stamp & STAMP_MASK) << STAMP_SHIFT);
}

/** One handle's retiring and freeing. The caller holds its thread slot. */
export class Collector {
  private readonly words: Int32Array;
  private readonly slot: ThreadSlot;
  private readonly limbo: Limbo;
  private readonly batchBytes: number;
  /** With this much of its own garbage waiting for the epoch, a thread ends the era. */
  private readonly mostWaiting: number;
  private waiting = 0;
  private sweptAt: number | undefined = undefined;
  /** The eras of the pins for which the latest sweeps held blocks back. */
  private readonly heldFor = new Set<number>();

  constructor(
    private readonly heap: Heap,
    private readonly clocks: Clocks,
    private readonly batch: number,
  ) {
    const share = heap.shared.layout.maxBytes >>> 6;
    this.words = heap.views.wordsFor(this);
    this.slot = heap.slot;
    this.limbo = new Limbo(heap, (base) => base);
    this.batchBytes = Math.min(1 << 18, share);
    // With no batching, nothing is to wait that could be freed.
    this.mostWaiting = batch === 1 ? 1 : Math.min(1 << 22, share);
  }

  /** Returns whether a collection is due. */
  add(pointer: number, shielded: boolean): boolean {
    const { words, heap } = this;
    const { base } = this.slot;
    // No pin is older than OLDEST, so all earlier births are alike.
    const birth = heap.era - Math.min(OLDEST, (heap.era - words[(pointer >> 2) + LINK]) | 0);
    const bytes = this.limbo.add(base, pointer, (birth << BIRTH_SHIFT) | (shielded ? SHIELDED : 0));
    this.waiting += bytes;
    // The slot's counts decide, not the handle's: short-lived handles add to the same garbage.
    return (
      (words[base + PENDING] >>> 0) % this.batch === 0 ||
      (words[base + PENDING_BYTES] >>> 0) % this.batchBytes < bytes
    );
  }

  /** Frees what it can of this thread's garbage. Returns whether some is left. */
  collectOwn(): boolean {
    const { words, clocks } = this;
    const { base } = this.slot;
    // While a pin holds the epoch still, garbage grows, and walking it again would free nothing.
    const { epoch } = clocks;
    if (epoch !== this.sweptAt || clocks.advance(epoch, 1) !== epoch) this.sweepOwn(GRACE);
    if (this.waiting >= this.mostWaiting && clocks.endEra()) this.sweepOwn(GRACE);
    // Plain reads are enough: another thread only ever takes the lists away.
    if (words[base + HELD] !== 0 && this.mayFreeHeld()) this.sweep(base + HELD, 0);
    return (words[base + LIMBO] | words[base + HELD]) !== 0;
  }

  /** Advances the epoch by up to `steps` and sweeps this thread's newer garbage. Returns whether it had any. */
  sweepOwn(steps: number): boolean {
    this.waiting = 0;
    return this.sweep(this.slot.base + LIMBO, steps);
  }

  /** Frees what it can of every thread's garbage, and keeps the rest as its own. */
  collectAll(): void {
    this.waiting = 0;
    this.heldFor.clear();
    this.limbo.eachRecord((record) => {
      this.sweep(record + HELD, 0);
      this.sweep(record + LIMBO, GRACE);
    });
  }

  private mayFreeHeld(): boolean {
    const { era } = this.clocks;
    const ages = this.clocks.agesOfOldPins(era);
    if (this.heldFor.size > 0 && [...this.heldFor].every((held) => ages.includes((era - held) | 0)))
      return false;
    this.heldFor.clear();
    return true;
  }

  private sweep(list: number, steps: number): boolean {
    if (!this.limbo.take(this.slot.base, list)) return false;
    const { words, clocks, heap, slot } = this;
    // In this order: the stamp follows the retirements, and the era follows every pin that was passed over.
    const stamp = clocks.epoch;
    const epoch = clocks.advance(stamp, steps);
    const { era } = clocks;
    const ages = clocks.agesOfOldPins(era);
    this.sweptAt = epoch;
    this.limbo.sweep(slot.base, (pointer): Destination => {
      const at = (pointer >> 2) + TAG;
      let tag = words[at];
      // Plain writes are enough, here and in `holdBack`: a pinned reader takes only the class, which stays.
      if ((tag & STATE_MASK) === RETIRED) words[at] = tag = withStamp(tag, STAMPED, stamp);
      if ((tag & STATE_MASK) === STAMPED && ((epoch - (tag >> STAMP_SHIFT)) & STAMP_MASK) < GRACE) {
        this.waiting += heap.footprintOf(pointer);
        return LIMBO;
      }
      if (ages.length > 0 && this.holdBack(at, era, ages)) return HELD;
      return (tag & SHIELDED) !== 0 && slot.isShielded(pointer) ? LIMBO : FREE;
    });
    return true;
  }

  /** Whether a pin of one of these `ages` may see the block whose tag is `at`. If so, it stamps the tag. */
  private holdBack(at: number, era: number, ages: number[]): boolean {
    const tag = this.words[at];
    const oldest = (era - (tag >> BIRTH_SHIFT)) & BIRTH_MASK;
    const youngest = (tag & STATE_MASK) === HELD_BACK ? (era - (tag >> STAMP_SHIFT)) & STAMP_MASK : 0;
    const age = ages.find((each) => each >= Math.min(OLDEST, youngest));
    if (age === undefined || age > oldest) return false;
    this.words[at] = withStamp(tag, HELD_BACK, era - age);
    this.heldFor.add((era - age) | 0);
    return true;
  }
}
