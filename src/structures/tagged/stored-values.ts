// How `TaggedBox` and `AtomicOption` keep a value: in a cell, as the maps do.
import type { Codec } from '../maps/codec.js';
import { assertPlain, Cells, type Plain } from '../memory/cells.js';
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

export function encode<V>(value: V, codec: Codec<V> | undefined): Plain {
  const plain = codec === undefined ? value : codec.encode(value);
  assertPlain('value', plain);
  return plain;
}

export function decode<V>(plain: Plain, codec: Codec<V> | undefined): V {
  return codec === undefined ? (plain as V) : codec.decode(plain);
}
