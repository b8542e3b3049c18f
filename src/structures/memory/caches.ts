// A thread slot caches free blocks, with two words for each size class:
//
//   [ first block ][ count ]
//
// A cached block keeps its whole page from other sizes, and a sleeping thread cannot give it up. So
// caches are private, with plain accesses, only while all their blocks lie in the first 32nd of the
// heap. From then on the slot's caches are open: its holder changes `first` atomically, and any
// thread may take a whole list. Only the holder makes `first` other than 0, so there is no ABA.
//
// A block leaves one list before it joins another, so a thread that dies here leaks and never corrupts.
import * as block from './block.js';
import type { Layout } from './layout.js';
import * as layouts from './layout.js';
import type { Pages } from './pages.js';
import type { Slabs } from './slabs.js';
import type { Views } from './views.js';

// The compiler folds a module's own constants, but loads and checks an import at every use.
const { LINK } = block;
const { CACHE, CACHES_OPEN } = layouts;

const COUNT = 1;

/** Methods take the base of a thread slot, which the caller holds unless they say otherwise. */
export class Caches {
  private readonly words: Int32Array;
  private readonly mostBytes: number;
  private readonly privateEnd: number;

  constructor(
    private readonly views: Views,
    private readonly layout: Layout,
    pages: Pages,
    private readonly slabs: Slabs,
  ) {
    this.words = views.wordsFor(this);
    this.mostBytes = 2 << layout.pageShift;
    this.privateEnd = pages.firstBlockOf(layout.pageCount >> 5);
  }

  /** A free block, or 0 when there is no memory. */
  pop(base: number, sizeClass: number): number {
    // The slot's last holder may have cached blocks that this handle's views do not cover.
    this.views.catchUp();
    const { words } = this;
    const cache = base + CACHE + 2 * sizeClass;
    // Plain reads are enough: in an open cache they are a guess for the CAS. If the list was taken, the
    // link may be anything, and the CAS fails.
    const first = words[cache];
    if (first === 0 || !this.swing(base, cache, first, words[(first >> 2) + LINK])) {
      return this.refill(base, cache, sizeClass);
    }
    words[cache + COUNT]--;
    return first;
  }

  push(base: number, sizeClass: number, pointer: number, footprint: number): void {
    const { words } = this;
    const cache = base + CACHE + 2 * sizeClass;
    if (pointer >= this.privateEnd) this.open(base);
    // A plain read is enough: it can only miss that the list was taken, and the second round sees to that.
    let first = words[cache];
    for (; ; first = 0) {
      words[(pointer >> 2) + LINK] = first;
      if (this.swing(base, cache, first, pointer)) break;
    }
    const count = first === 0 ? 1 : words[cache + COUNT] + 1;
    words[cache + COUNT] = count;
    if (count * footprint > this.mostBytes) this.halve(base, cache, sizeClass, count);
  }

  /** Gives every cached block back to its slab. */
  drain(base: number): void {
    for (let sizeClass = 0; sizeClass < this.layout.classCount; sizeClass++) {
      const first = this.takeAll(base, base + CACHE + 2 * sizeClass);
      this.slabs.giveBack(first, sizeClass, Number.POSITIVE_INFINITY);
    }
  }

  /** As `drain`, for a slot that another thread may hold. */
  drainIfOpen(base: number): void {
    if (Atomics.load(this.words, base + CACHES_OPEN) !== 0) this.drain(base);
  }

  private open(base: number): void {
    if (this.words[base + CACHES_OPEN] === 0) Atomics.store(this.words, base + CACHES_OPEN, 1);
  }

  /** Returns false if another thread has taken the list. */
  private swing(base: number, cache: number, from: number, to: number): boolean {
    const { words } = this;
    if (words[base + CACHES_OPEN] !== 0) return Atomics.compareExchange(words, cache, from, to) === from;
    words[cache] = to;
    return true;
  }

  private takeAll(base: number, cache: number): number {
    // A plain read is enough: what it misses was cached a moment ago.
    let first = this.words[cache];
    if (first === 0) return 0;
    if (this.words[base + CACHES_OPEN] === 0) this.words[cache] = 0;
    else first = Atomics.exchange(this.words, cache, 0);
    this.views.catchUp();
    return first;
  }

  private refill(base: number, cache: number, sizeClass: number): number {
    const first = this.slabs.take(sizeClass);
    if (first === 0) return 0;
    this.views.catchUp();
    if (first >= this.privateEnd) this.open(base);
    this.words[cache + COUNT] = this.slabs.moved - 1;
    this.swing(base, cache, 0, this.words[(first >> 2) + LINK]);
    return first;
  }

  private halve(base: number, cache: number, sizeClass: number, count: number): void {
    const rest = this.slabs.giveBack(this.takeAll(base, cache), sizeClass, count - (count >> 1));
    this.words[cache + COUNT] = count - this.slabs.moved;
    this.swing(base, cache, 0, rest);
  }
}
