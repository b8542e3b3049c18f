// How `TaggedBox` and `AtomicOption` keep a value: in a cell, as the maps do.
import { Cells } from '../memory/cells.js';
import type { Heap } from '../memory/heap.js';

const cellsByHeap = new WeakMap<Heap, Cells>();

/** One `Cells` for each heap handle, since its views cost more to make than a box does. */
export function cellsOf(heap: Heap): Cells {
  let cells = cellsByHeap.get(heap);
  if (cells === undefined) {
    if (heap?.shared?.kind !== 'Heap') throw new TypeError('expected a `Heap`');
    cells = new Cells(heap);
    cellsByHeap.set(heap, cells);
  }
  return cells;
}
