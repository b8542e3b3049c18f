import type { Heap } from './heap.js';

/**
 * Refuses a byte address that cannot hold a word of `width` bytes in one of the heap's blocks.
 * Whether that block is allocated is not checked: a reader may be in one that is retired.
 */
export function assertAddress(heap: Heap, address: number, width: 4 | 8): void {
  if (heap?.shared?.kind !== 'Heap') throw new TypeError('expected a `Heap`, such as `hazards.heap`');
  const { pagesStart, maxBytes } = heap.shared.layout;
  if ((address & -width) === address && address > pagesStart && address < maxBytes) return;
  throw new RangeError(
    `${String(address)} is not the address of a word in a block: it must be a block's pointer plus a multiple of ${width}`,
  );
}
