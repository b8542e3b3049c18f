// Even a removal copies a node, so a tree keeps a few aside for when the heap is full:
//
//   [ short ][ node ][ node ] ...       short: 1 if a node may be missing; node: a block, or 0
//
// Removals may draw on the reserve. Writes that add data first make it whole again.
import { OutOfMemoryError } from '../../../errors.js';
import type { Heap } from '../../../memory/heap.js';
import type { Epochs } from '../../../reclaim/epochs.js';

const SHORT = 0;
const FIRST_NODE = 1;
const END = 9;

export class Reserve {
  private readonly words: Int32Array;
  private readonly heap: Heap;
  private readonly base: number;
  private borrowed = false;

  /** Returns the pointer that each thread passes to the constructor. */
  static create(heap: Heap, nodeBytes: number): number {
    const reserve = heap.allocateZeroed(4 * END);
    // Plain writes are enough: no other thread has the tree yet.
    for (let at = FIRST_NODE; at < END; at++) heap.words[(reserve >> 2) + at] = heap.allocate(nodeBytes);
    return reserve;
  }

  constructor(
    private readonly epochs: Epochs,
    reserve: number,
    private readonly nodeBytes: number,
  ) {
    this.heap = epochs.heap;
    this.words = epochs.heap.words;
    this.base = reserve >> 2;
  }

  /** A block for a change that may make the tree larger. Throws `OutOfMemoryError`. */
  allocate(): number {
    if (!this.refill()) throw this.heap.outOfMemory(this.nodeBytes);
    return this.heap.allocate(this.nodeBytes);
  }

  /** A block for a change that retires as many as it takes. Throws `OutOfMemoryError`. */
  borrow(): number {
    const { words, base } = this;
    let node = this.heap.tryAllocate(this.nodeBytes) ?? 0;
    for (let at = FIRST_NODE; node === 0 && at < END; at++) {
      node = Atomics.exchange(words, base + at, 0);
      Atomics.store(words, base + SHORT, 1);
      this.borrowed = true;
    }
    this.heap.views.catchUp();
    if (node !== 0) return node;
    const { message } = this.heap.outOfMemory(this.nodeBytes);
    throw new OutOfMemoryError(`a pin holds back what earlier removals freed, so there is ${message}`);
  }

  /**
   * Once unpinned, gives back what this handle borrowed, before another writer takes the blocks for data.
   */
  repay(): void {
    if (!this.borrowed) return;
    this.epochs.flush();
    this.borrowed = !this.refill();
  }

  /** Returns whether the reserve is whole. */
  private refill(): boolean {
    const { words, base, heap } = this;
    // A plain read is enough: a stale 0 leaves the work to the borrower.
    if (words[base + SHORT] === 0) return true;
    // Cleared first, so that a node taken behind this loop sets it again.
    Atomics.store(words, base + SHORT, 0);
    for (let at = FIRST_NODE; at < END; at++) {
      if (Atomics.load(words, base + at) !== 0) continue;
      const node = heap.tryAllocate(this.nodeBytes);
      if (node === undefined) {
        Atomics.store(words, base + SHORT, 1);
        return false;
      }
      if (Atomics.compareExchange(words, base + at, 0, node) !== 0) heap.free(node);
    }
    return true;
  }
}
