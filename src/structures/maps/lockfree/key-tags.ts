// A key word that points to a cell has bits that no pointer uses: bit 2, bit 31, and in a heap of up to
// 1 GiB bit 30. They hold bits of the key's hash, so a probe passes most other keys without reading their cells.
import type { Heap } from '../../memory/heap.js';
import { isInline } from '../../memory/word.js';

export class KeyTags {
  readonly mask: number;

  constructor(heap: Heap) {
    this.mask = (heap.shared.layout.maxBytes > 2 ** 30 ? 2 << 30 : 3 << 30) | 4;
  }

  /** The tag of a key that has a cell. It takes the lowest bits, which do not choose the key's home. */
  of(hash: number): number {
    return ((hash << 30) | (hash & 4)) & this.mask;
  }

  /** A key word as `Cells` knows it. */
  strip(key: number): number {
    return isInline(key) ? key : key & ~this.mask;
  }
}
