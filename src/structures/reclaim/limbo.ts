// Retired blocks wait in lists, through their headers. Each thread slot has a record of them:
//
//   LIMBO, HELD:  two lists. Only the slot's holder pushes, and any thread may take a whole list, so
//                 there is no ABA, and a thread that sleeps or dies strands none of it.
//   SWEEPING:     the list that the holder has taken, and is sorting out. Plain accesses are enough.
//   COLLECTING:   set from before the taking until the last block is free, when SWEEPING has long been empty.
//   counters:     what was retired, less what was freed, through this slot. Only their sums over all
//                 slots have a meaning. A thread that dies between a step and its count leaves them low.
//                 Other threads read them, and COLLECTING, only for figures and to decide whether to wait.
//
// A block leaves one list before it joins another, so a thread that dies here leaks and never corrupts.
import { CLASS_MASK, LINK, RETIRED, TAG } from '../memory/block.js';
import type { Heap } from '../memory/heap.js';
import { COLLECTING, FREED, HELD, LIMBO, PENDING, PENDING_BYTES, SWEEPING } from '../memory/layout.js';

/** In place of a list: the block can be freed. */
export const FREE = -1;

export type Destination = typeof LIMBO | typeof HELD | typeof FREE;

/** The lists of retired blocks. `own` is the record of the thread slot that the caller holds. */
export class Limbo {
  private readonly words: Int32Array;

  constructor(
    private readonly heap: Heap,
    /** Finds the record of the thread slot at `base`. */
    private readonly recordOf: (base: number) => number,
  ) {
    this.words = heap.views.wordsFor(this);
  }

  /** Retires a block, with `marks` in its tag. Returns its size. */
  add(own: number, pointer: number, marks: number): number {
    const { words } = this;
    const at = pointer >> 2;
    const bytes = this.heap.footprintOf(pointer);
    words[at + TAG] = (words[at + TAG] & CLASS_MASK) | RETIRED | marks;
    this.push(own + LIMBO, pointer, pointer);
    words[own + PENDING]++;
    words[own + PENDING_BYTES] += bytes;
    return bytes;
  }

  /** Takes the list at the word `list`, of any record, for `sweep`. Returns whether it had any block. */
  take(own: number, list: number): boolean {
    this.repair(own);
    const { words } = this;
    if (Atomics.load(words, list) === 0) return false;
    words[own + COLLECTING] = 1;
    const first = Atomics.exchange(words, list, 0);
    words[own + SWEEPING] = first;
    if (first === 0) words[own + COLLECTING] = 0;
    else this.heap.views.catchUp();
    return first !== 0;
  }

  /** Sends each block that `take` took where `judge` says. Returns how many it freed. */
  sweep(own: number, judge: (pointer: number) => Destination): number {
    const { words, heap } = this;
    let freed = 0;
    let last = 0;
    for (let link = own + SWEEPING, pointer = words[link]; pointer !== 0; pointer = words[link]) {
      const destination = judge(pointer);
      if (destination === LIMBO) {
        last = pointer;
        link = (pointer >> 2) + LINK;
      } else if (destination === HELD) {
        this.push(own + HELD, pointer, pointer, link);
      } else {
        words[own + PENDING_BYTES] -= heap.footprintOf(pointer);
        words[own + PENDING]--;
        words[link] = words[(pointer >> 2) + LINK];
        heap.reclaim(pointer);
        freed++;
      }
    }
    words[own + FREED] += freed;
    if (last !== 0) this.putBack(own, last);
    words[own + COLLECTING] = 0;
    return freed;
  }

  /** Visits the record of every thread slot, the caller's first, so that no list is swept twice. */
  eachRecord(visit: (record: number) => void): void {
    const { slot } = this.heap;
    visit(this.recordOf(slot.base));
    for (let index = slot.used - 1; index >= 0; index--) {
      const base = slot.baseOf(index);
      if (base === slot.base) continue;
      const record = this.recordOf(base);
      // A plain read is enough: a list that it misses is put back by the slot's next holder.
      if (this.words[record + COLLECTING] !== 0) slot.ifFree(index, () => this.repair(record));
      visit(record);
    }
  }

  /** Puts back what an earlier holder of a record was sweeping when it died. */
  private repair(record: number): void {
    if (this.words[record + COLLECTING] === 0) return;
    this.heap.views.catchUp();
    const { words } = this;
    let last = words[record + SWEEPING];
    while (last !== 0 && words[(last >> 2) + LINK] !== 0) last = words[(last >> 2) + LINK];
    if (last !== 0) this.putBack(record, last);
    words[record + COLLECTING] = 0;
  }

  private putBack(record: number, last: number): void {
    this.push(record + LIMBO, this.words[record + SWEEPING], last, record + SWEEPING);
  }

  /** `from` is the link that leads to `first`, if the blocks are in another list. */
  private push(list: number, first: number, last: number, from = 0): void {
    const { words } = this;
    // They leave it here, and not in the caller: a thread is killed only as it enters a function or repeats a loop.
    if (from !== 0) words[from] = words[(last >> 2) + LINK];
    // A plain read is enough: it is a guess for the CAS. It cannot miss a push, which only the slot's
    // holder makes, so the CAS fails only if the list was taken.
    for (let top = words[list]; ; top = 0) {
      words[(last >> 2) + LINK] = top;
      if (Atomics.compareExchange(words, list, top, first) === top) return;
    }
  }
}
