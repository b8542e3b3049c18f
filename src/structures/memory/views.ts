// A large heap is a growable buffer: it reserves `maxBytes` of addresses, and commits memory as it grows.
// A view that tracks the buffer's length is many times slower than one of fixed length, so a handle
// replaces its views instead. That asks two things of code that works in a map's heap:
//
//   - Before it uses an address that another thread made, it calls `catchUp`, after the atomic
//     operation or lock that handed the address over. Growth ends the era, so a pin's checks do as well.
//   - It reads `this.words` again after any allocation or `catchUp`. An older view still serves the
//     addresses that it covered, and silently drops accesses to all others.
//
// A heap that users can reach has its full length from the start, since they keep its views.
import { OutOfMemoryError } from '../errors.js';
import { assertSharedMemory } from '../shared-buffer.js';
import type { Layout } from './layout.js';
import * as layouts from './layout.js';
import { raiseTo } from './watermark.js';

// The compiler folds a module's own constants, but loads and checks an import at every use.
const { ERA, PAGES_GROWN } = layouts;

// A page has room for few large buffers of fixed length, and for many growable ones.
const MOST_FIXED_BYTES = 16 << 20;
const FIRST_PAGES = 64;

/** The buffer for a heap. One that `grows` begins small. Throws `OutOfMemoryError`. */
export function createHeapBuffer(layout: Layout, grows: boolean, poison: boolean): SharedArrayBuffer {
  const { maxBytes } = layout;
  assertSharedMemory();
  try {
    if (maxBytes <= MOST_FIXED_BYTES || !('grow' in SharedArrayBuffer.prototype))
      return new SharedArrayBuffer(maxBytes);
    // In tests, as many allocations as possible are the one that makes the heap grow.
    const length = grows ? endOf(layout, poison ? 0 : FIRST_PAGES) : maxBytes;
    return new SharedArrayBuffer(length, { maxByteLength: maxBytes });
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new OutOfMemoryError(
      `the system refused memory for a heap of ${maxBytes} bytes. Lower \`maxBytes\`, or let go of structures that are no longer used.`,
      { cause },
    );
  }
}

function endOf({ pagesStart, pageShift }: Layout, pages: number): number {
  return pagesStart + pages * 2 ** pageShift;
}

/** One handle's views of a heap, and the growth of its buffer. */
export class Views {
  words: Int32Array;
  /** Whether the system refused the latest growth. */
  refused = false;
  private era = 0;
  private readonly listeners: (() => void)[] = [];

  constructor(
    private readonly buffer: SharedArrayBuffer,
    private readonly layout: Layout,
    /** The pages that the buffer is known to have had before any thread could use one of them. */
    private pages: number,
  ) {
    this.words = new Int32Array(buffer, 0, buffer.byteLength / 4);
  }

  /** How many pages a new buffer has. */
  static pagesOf(buffer: SharedArrayBuffer, layout: Layout): number {
    return Math.floor((buffer.byteLength - layout.pagesStart) / 2 ** layout.pageShift);
  }

  get byteLength(): number {
    return 4 * this.words.length;
  }

  /** The words, for `holder` to keep as its field `words`, which is replaced when they are. */
  wordsFor(holder: object): Int32Array {
    this.onChange(() => {
      (holder as { words: Int32Array }).words = this.words;
    });
    return this.words;
  }

  onChange(listener: () => void): void {
    if (this.pages < this.layout.pageCount) this.listeners.push(listener);
  }

  /** Makes the views cover every address that this thread has been handed. */
  catchUp(): void {
    // A plain read is enough: the era ends before any block in the new pages is handed over.
    if (this.words[ERA] !== this.era) this.replace();
  }

  /** Makes the first `pages` pages usable. Returns false if the system refuses. */
  cover(pages: number): boolean {
    if (pages <= this.pages) return true;
    const { words, layout, buffer } = this;
    const grown = Math.max(this.pages, Atomics.load(words, PAGES_GROWN));
    const next = pages <= grown ? grown : Math.min(layout.pageCount, Math.max(pages, grown + (grown >> 2)));
    if (next > grown) {
      const length = endOf(layout, next);
      try {
        if (buffer.byteLength < length) buffer.grow(length);
      } catch (thrown) {
        // `grow` also throws if another thread has just made the buffer longer than that.
        if (!(thrown instanceof RangeError)) throw thrown;
      }
      this.refused = buffer.byteLength < length;
      if (this.refused) return false;
      Atomics.add(words, ERA, 1);
      raiseTo(words, PAGES_GROWN, next);
    }
    this.pages = next;
    this.catchUp();
    return true;
  }

  private replace(): void {
    const { buffer } = this;
    this.era = Atomics.load(this.words, ERA);
    const { byteLength } = buffer;
    if (byteLength === this.byteLength) return;
    this.words = new Int32Array(buffer, 0, byteLength / 4);
    for (const listener of this.listeners) listener();
  }
}
