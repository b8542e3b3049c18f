import type { Heap } from '../memory/heap.js';
import { spaced } from '../memory/layout.js';
import type { ThreadSlot } from '../memory/thread-slot.js';

/**
 * Up to 16 counters, with a cache line for each thread slot, so that counting contends with nobody.
 * Only a slot's holder writes its line, so plain writes are enough.
 */
export class StripedCounter {
  private readonly words: Int32Array;
  private readonly slot: ThreadSlot;
  private readonly first: number;
  private readonly spacing: number;

  /** Returns the pointer that each thread passes to the constructor. */
  static allocate(heap: Heap): number {
    const { spacing, slotCount } = heap.shared.layout;
    return heap.allocateZeroed(4 * spacing * (slotCount + 1));
  }

  constructor(heap: Heap, pointer: number) {
    this.words = heap.words;
    this.slot = heap.slot;
    this.spacing = heap.shared.layout.spacing;
    this.first = spaced(pointer >> 2, this.spacing);
  }

  /** The caller holds its thread slot, as it does while pinned. */
  add(amount: number, counter = 0): void {
    // A plain write is enough: `sum` reads the whole word, from before it or after.
    this.words[this.first + this.spacing * this.slot.index + counter] += amount;
  }

  /** Exact when no addition is under way, and never below 0. */
  sum(counter = 0): number {
    this.slot.assertOpen();
    let total = 0;
    for (let index = this.slot.used - 1; index >= 0; index--) {
      // It races with `add`, and may miss one that is under way. No entry depends on it, only sizes do.
      total = (total + Atomics.load(this.words, this.first + this.spacing * index + counter)) | 0;
    }
    return Math.max(0, total);
  }
}
