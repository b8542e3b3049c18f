// Hazard slots are blocks in a list that only grows, one cache line each. A free one is also on a stack:
//
//   head:  [ first slot ][ - ][ top of the stack ][ changes to it ]
//   slot:  [ hazard ][ holder ][ next ][ ordinal ][ stacked ][ below ]
//
//   hazard:   the pointer that must not be freed, or 0
//   holder:   0 while free; owner + 1; or ANONYMOUS
//   stacked:  1 while it is on the stack, where it may stay though it is held again
//
// Slots are named by the index of their first word.
import type { Heap } from '../memory/heap.js';

export const HAZARD = 0;
const HOLDER = 1;
const NEXT = 2;
const ORDINAL = 3;
const STACKED = 4;
const BELOW = 5;
const SLOT_BYTES = 56;

/** In the head. It is changed together with its count, so that a pop does not suffer from ABA. */
const TOP = 2;

const FREE = 0;
const ANONYMOUS = -1;

function slotIn(top: bigint): number {
  return Number(top & 0xffffffffn);
}

/** One handle's access to the hazard slots whose list starts at the word `head`. */
export class HazardSlots {
  private readonly words: Int32Array;
  private readonly top: BigInt64Array;
  private readonly holder: number;
  /** The slot that this handle gave back last: probably free, and in this core's cache. */
  private recent = 0;

  constructor(
    private readonly heap: Heap,
    private readonly head: number,
    owner: number | undefined,
  ) {
    this.words = heap.words;
    this.top = new BigInt64Array(heap.shared.buffer, 4 * (head + TOP), 1);
    this.holder = owner === undefined ? ANONYMOUS : owner + 1;
  }

  /** Takes a free slot, or adds one. Throws `OutOfMemoryError`. */
  acquire(): number {
    const { recent } = this;
    this.recent = 0;
    if (recent !== 0 && this.tryHold(recent, FREE)) return recent;
    for (let slot = this.pop(); slot !== 0; slot = this.pop()) {
      // Cleared first: if the slot is held, its holder then stacks it again.
      Atomics.store(this.words, slot + STACKED, 0);
      if (this.tryHold(slot, FREE)) return slot;
    }
    return this.grow();
  }

  release(slot: number): void {
    Atomics.store(this.words, slot + HAZARD, 0);
    Atomics.store(this.words, slot + HOLDER, FREE);
    this.recent = slot;
    const stacked = slot + STACKED;
    if (Atomics.load(this.words, stacked) === 0 && Atomics.exchange(this.words, stacked, 1) === 0)
      this.push(slot);
  }

  /** How many slots there are, held or free. */
  get length(): number {
    return this.ordinalOf(this.first());
  }

  /** Releases the slots of a dead `owner`, other than those in `spared`. Returns how many. */
  recover(owner: number, spared: ReadonlySet<number>): number {
    let found = 0;
    for (let slot = this.first(); slot !== 0; slot = this.after(slot)) {
      // Held first, so that of two threads which recover at once, one clears it.
      if (spared.has(slot) || !this.tryHold(slot, owner + 1)) continue;
      this.release(slot);
      found++;
    }
    return found;
  }

  /** Includes every pointer that was protected before the call and still is. */
  protectedPointers(): Set<number> {
    const pointers = new Set<number>();
    for (let slot = this.first(); slot !== 0; slot = this.after(slot)) {
      const pointer = Atomics.load(this.words, slot + HAZARD);
      if (pointer !== 0) pointers.add(pointer);
    }
    return pointers;
  }

  count(): { slots: number; shields: number } {
    const counts = { slots: 0, shields: 0 };
    for (let slot = this.first(); slot !== 0; slot = this.after(slot)) {
      counts.slots++;
      if (Atomics.load(this.words, slot + HOLDER) !== FREE) counts.shields++;
    }
    return counts;
  }

  private first(): number {
    return Atomics.load(this.words, this.head);
  }

  private after(slot: number): number {
    // A plain read is enough: it is written before the CAS that publishes the slot, and never again.
    return this.words[slot + NEXT];
  }

  private ordinalOf(slot: number): number {
    // A plain read, as in `after`.
    return slot === 0 ? 0 : this.words[slot + ORDINAL];
  }

  private push(slot: number): void {
    for (;;) {
      const top = Atomics.load(this.top, 0);
      Atomics.store(this.words, slot + BELOW, slotIn(top));
      if (this.replaceTop(top, slot)) return;
    }
  }

  private pop(): number {
    for (;;) {
      const top = Atomics.load(this.top, 0);
      const slot = slotIn(top);
      if (slot === 0 || this.replaceTop(top, Atomics.load(this.words, slot + BELOW))) return slot;
    }
  }

  private replaceTop(top: bigint, slot: number): boolean {
    return Atomics.compareExchange(this.top, 0, top, (((top >> 32n) + 1n) << 32n) | BigInt(slot)) === top;
  }

  private tryHold(slot: number, from: number): boolean {
    return Atomics.compareExchange(this.words, slot + HOLDER, from, this.holder) === from;
  }

  private grow(): number {
    const { words } = this;
    const slot = this.heap.allocate(SLOT_BYTES) >> 2;
    // Plain writes are enough: the CAS below publishes them.
    words[slot + HAZARD] = 0;
    words[slot + HOLDER] = this.holder;
    words[slot + STACKED] = 0;
    for (;;) {
      const first = this.first();
      words[slot + NEXT] = first;
      words[slot + ORDINAL] = this.ordinalOf(first) + 1;
      if (Atomics.compareExchange(words, this.head, first, slot) === first) return slot;
    }
  }
}
