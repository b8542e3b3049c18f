// A tower is one entry of the skip list, in one heap block:
//
//   [ key ][ value ][ claims: 27 | height: 5 ][ link 0 ][ hint 1 ][ link 1 ][ hint 2 ][ link 2 ] ...
//
//   key:    a tagged word. It never changes, and its cell is retired with the tower.
//   value:  a tagged word. TOMBSTONE once the entry is removed, and for ever after.
//   claims: the levels at which the tower is linked, or may yet be. Whoever ends the last one retires it.
//   link:   the next tower at this level, or 0. With MARK, the tower is leaving the level, and the link
//           never changes again.
//   hint:   the key of that next tower, so that a search can go down a level without fetching it. Plain
//           accesses are enough: a search that goes down too early is only slower.
//
// Towers are linked from the bottom up and marked from the top down, and unlinked only where marked. So
// once a tower has been reached, its unmarked links at that level and below lead to linked towers. A
// marked link further down may lead to memory that was freed before the search began.
//
// The head is a tower of full height without an entry. Its first two words have other uses.
//
// A new tower is filled with plain writes, before the CAS that publishes it. Each pointer to one is
// read atomically, so a plain read is enough for the key and the height, which never change.
import type { Heap } from '../../../memory/heap.js';

export const KEY = 0;
export const VALUE = 1;
export const SHAPE = 2;
const LINKS = 3;

/** In the head: the height of the tallest tower that there has been. */
export const TALLEST = 0;
/** In the head: how many handles have begun to draw heights. */
export const STREAMS = 1;

export const HEIGHT_MASK = 0x1f;
export const ONE_CLAIM = 0x20;

export function bytesOfTower(height: number): number {
  return 4 * (LINKS + 2 * height - 1);
}

/** The index of a tower's link at `level`. */
export function linkOf(tower: number, level: number): number {
  return (tower >> 2) + LINKS + 2 * level;
}

/** The index of a tower's hint at `level`, which is not the bottom one. */
export function hintOf(tower: number, level: number): number {
  return linkOf(tower, level) - 1;
}

export function createHead(heap: Heap, maxHeight: number): number {
  return heap.allocateZeroed(bytesOfTower(maxHeight));
}
