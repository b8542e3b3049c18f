// A slab is a page cut into blocks of one size class. Its free blocks that no thread has cached
// hang from its anchor, one word:
//
//   [ size class: 6 ][ count: 11 ][ first block, in 8-byte units from the page's start: 11 ]
//
// The anchor is 0 while there are none. Blocks are pushed in runs and taken all at once, so
// neither step suffers from ABA. For each class a bitmap hints at the slabs that have some.
import { HEADER_BYTES, LINK } from './block.js';
import { type Layout, PARTIAL_USED } from './layout.js';
import { lowestBit, type Pages } from './pages.js';
import { bytesOfClass } from './size-classes.js';
import type { Views } from './views.js';
import { raiseTo } from './watermark.js';

const FIELD = 0x7ff;
const COUNT_SHIFT = 11;
const CLASS_SHIFT = 22;

/** Hands out and takes back lists of small free blocks. The caller owns a list, so plain accesses are enough. */
export class Slabs {
  /** How many blocks the latest `take` or `giveBack` moved. */
  moved = 0;
  private readonly words: Int32Array;

  constructor(
    views: Views,
    private readonly layout: Layout,
    private readonly pages: Pages,
  ) {
    this.words = views.wordsFor(this);
  }

  blocksPerSlab(sizeClass: number): number {
    return ((1 << this.layout.pageShift) / (bytesOfClass(sizeClass) + HEADER_BYTES)) | 0;
  }

  /** The free blocks of one slab, or 0 when there is no memory. */
  take(sizeClass: number): number {
    return this.takePartial(sizeClass) || this.carve(sizeClass);
  }

  /** Gives the blocks of a list back to their slabs, until `least` have gone. Returns the rest of the list. */
  giveBack(list: number, sizeClass: number, least: number): number {
    const { words, pages } = this;
    let rest = list;
    for (this.moved = 0; rest !== 0 && this.moved < least; ) {
      const first = rest;
      const page = pages.pageOf(first);
      let last = first;
      let count = 0;
      for (; rest !== 0 && pages.pageOf(rest) === page; count++) {
        last = rest;
        rest = words[(rest >> 2) + LINK];
      }
      this.push(page, sizeClass, first, last, count);
      this.moved += count;
    }
    return rest;
  }

  private push(page: number, sizeClass: number, first: number, last: number, count: number): void {
    const { words, layout } = this;
    const base = this.pages.firstBlockOf(page);
    // A plain read is enough: it is a guess for the CAS.
    for (let anchor = words[layout.anchors + page]; ; ) {
      const total = ((anchor >> COUNT_SHIFT) & FIELD) + count;
      const whole = total === this.blocksPerSlab(sizeClass);
      const next = whole ? 0 : (sizeClass << CLASS_SHIFT) | (total << COUNT_SHIFT) | ((first - base) >> 3);
      words[(last >> 2) + LINK] = anchor === 0 ? 0 : base + ((anchor & FIELD) << 3);
      // Takes effect here.
      const seen = Atomics.compareExchange(words, layout.anchors + page, anchor, next);
      if (seen !== anchor) {
        anchor = seen;
        continue;
      }
      if (whole) this.pages.release(page, 1, 1);
      else if (anchor === 0) {
        raiseTo(words, PARTIAL_USED + sizeClass, (page >> 5) + 1);
        Atomics.or(words, layout.partialBitmaps + sizeClass * layout.bitmapWords + (page >> 5), 1 << page);
      }
      return;
    }
  }

  private takePartial(sizeClass: number): number {
    const { words, layout } = this;
    const bitmap = layout.partialBitmaps + sizeClass * layout.bitmapWords;
    // A plain read is enough: a stale mark only hides slabs that were given back by a call that does not
    // come before this one.
    for (let index = 0, used = words[PARTIAL_USED + sizeClass]; index < used; index++) {
      // A plain read is enough: a hint that it misses stays for the next search, and the anchor decides.
      for (let hints = words[bitmap + index]; hints !== 0; hints &= hints - 1) {
        const page = (index << 5) + lowestBit(hints);
        // The hint goes first: a push that comes after the take must find it clear, and set it.
        Atomics.and(words, bitmap + index, ~(1 << page));
        // The page may be part of a run by now, whose plain writes leave 0 or a negative length here.
        let anchor = Atomics.load(words, layout.anchors + page);
        while (anchor !== 0 && anchor >> CLASS_SHIFT === sizeClass) {
          // Takes effect here.
          const seen = Atomics.compareExchange(words, layout.anchors + page, anchor, 0);
          if (seen === anchor) {
            this.moved = (anchor >> COUNT_SHIFT) & FIELD;
            return this.pages.firstBlockOf(page) + ((anchor & FIELD) << 3);
          }
          anchor = seen;
        }
      }
    }
    return 0;
  }

  private carve(sizeClass: number): number {
    const page = this.pages.claim(1);
    if (page < 0) return 0;
    const first = this.pages.firstBlockOf(page);
    const stride = bytesOfClass(sizeClass) + HEADER_BYTES;
    const count = this.blocksPerSlab(sizeClass);
    const last = first + (count - 1) * stride;
    for (let block = first; block < last; block += stride) this.words[(block >> 2) + LINK] = block + stride;
    this.words[(last >> 2) + LINK] = 0;
    this.moved = count;
    return first;
  }
}
