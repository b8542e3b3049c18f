import { HEADER_BYTES } from './block.js';
import type { Layout } from './layout.js';
import type { Views } from './views.js';

/** The bits `from .. to-1` of a word. */
function bits(from: number, to: number): number {
  return (-1 >>> (32 - (to - from))) << from;
}

/** The position of the lowest set bit; 32 for none. */
export function lowestBit(word: number): number {
  return word === 0 ? 32 : 31 - Math.clz32(word & -word);
}

/** How many pages from `page` on, whose bits are `ahead`, are alike, as far as their word goes. */
function runOf(ahead: number, page: number): number {
  return Math.min(lowestBit(ahead & 1 ? ~ahead : ahead), 32 - (page & 31));
}

/**
 * Hands out runs of pages, first fit, from a bitmap with one bit for each page in use. Free
 * neighbours are one run by nature, so memory freed at one size serves any other.
 */
export class Pages {
  private readonly words: Int32Array;

  constructor(
    private readonly views: Views,
    private readonly layout: Layout,
  ) {
    this.words = views.wordsFor(this);
  }

  /** The page that holds a pointer. */
  pageOf(pointer: number): number {
    return (pointer - this.layout.pagesStart) >>> this.layout.pageShift;
  }

  /** The pointer of a block that starts its page. */
  firstBlockOf(page: number): number {
    return this.layout.pagesStart + (page << this.layout.pageShift) + HEADER_BYTES;
  }

  /** Claims `count` pages in a row. Returns the first, or -1. */
  claim(count: number): number {
    const { pageBitmap, pageCount } = this.layout;
    // The last table but one of a growing map goes to the far end, so that the last fits beside it.
    const farEnd = pageCount - count;
    const goesFar = 4 * count > pageCount && 2 * count <= pageCount;
    if (goesFar && this.views.cover(pageCount) && this.tryClaim(farEnd, pageCount)) return farEnd;
    let start = 0;
    for (let page = 0; start + count <= pageCount; ) {
      // A plain read is enough: `tryClaim` decides about pages that seem free. Those that only seem used
      // were freed by a call that does not come before this one. Either way the scan moves on.
      const ahead = this.words[pageBitmap + (page >> 5)] >> (page & 31);
      page += runOf(ahead, page);
      if (ahead & 1) start = page;
      else if (page - start >= count) {
        if (!this.views.cover(start + count)) return -1;
        if (this.tryClaim(start, start + count)) return start;
        page = ++start;
      }
    }
    return -1;
  }

  /** How many pages are free, and the most of them in a row. Plain reads are enough: it is for a message. */
  survey(): { free: number; longest: number } {
    const { pageBitmap, pageCount } = this.layout;
    let free = 0;
    let longest = 0;
    for (let page = 0, run = 0; page < pageCount; ) {
      const ahead = this.words[pageBitmap + (page >> 5)] >> (page & 31);
      const length = Math.min(runOf(ahead, page), pageCount - page);
      page += length;
      run = ahead & 1 ? 0 : run + length;
      if (run > 0) free += length;
      longest = Math.max(longest, run);
    }
    return { free, longest };
  }

  /** Gives back `count` pages, of which the first `written` may no longer be all zeros. */
  release(first: number, count: number, written: number): void {
    // A plain write is enough: the pages are still ours, and clearing their bits publishes it.
    for (let page = first; page < first + written; page++) this.words[this.layout.writtenFlags + page] = 1;
    this.clear(first, first + count);
  }

  /** Zeroes a claimed run, its header aside. Pages that were never written stay uncommitted. */
  zero(first: number, count: number): void {
    const { writtenFlags, pageShift } = this.layout;
    for (let page = first; page < first + count; page++) {
      // A plain read is enough: the claim of a page comes after its last release.
      if (this.words[writtenFlags + page] === 0) continue;
      const start = (this.firstBlockOf(page) - HEADER_BYTES) >> 2;
      this.words.fill(0, page === first ? start + HEADER_BYTES / 4 : start, start + (1 << (pageShift - 2)));
    }
  }

  // Word by word in ascending order, so that of two threads which overlap, one goes through.
  private tryClaim(first: number, end: number): boolean {
    for (let page = first; page < end; page = (page | 31) + 1) {
      const at = this.layout.pageBitmap + (page >> 5);
      const wanted = bits(page & 31, Math.min(32, end - (page & ~31)));
      // A plain read is enough: it is a guess for the CAS, and only what the CAS saw makes a claim fail.
      for (let used = this.words[at] & ~wanted; ; ) {
        const seen = Atomics.compareExchange(this.words, at, used, used | wanted);
        if (seen === used) break;
        if ((seen & wanted) !== 0) {
          this.clear(first, page);
          return false;
        }
        used = seen;
      }
    }
    return true;
  }

  private clear(first: number, end: number): void {
    for (let page = first; page < end; page = (page | 31) + 1) {
      const held = bits(page & 31, Math.min(32, end - (page & ~31)));
      Atomics.and(this.words, this.layout.pageBitmap + (page >> 5), ~held);
    }
  }
}
