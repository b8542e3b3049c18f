// The tagged word in which maps keep a key or a value. It is a tagged pointer (tag-bits.ts), unless
// its second tag bit says that it is an integer:
//
//   [ integer, 0 .. 2^30-1 ][ 1 ][ mark ]     inline
//   [ pointer / 8 ][ 0 ]    [ 0 ][ mark ]     a cell in the heap
//   [ 0 ][ sentinel ]       [ 0 ][ mark ]     nothing: EMPTY or TOMBSTONE
//
// What the mark means is up to each structure.
import { TAG_MASK, tagBit } from './tag-bits.js';

export const MARK = tagBit(0);
const INLINE = tagBit(1);
const MOST_INLINE = 0x3fffffff;

export const EMPTY = 0;
export const TOMBSTONE = tagBit(2);

// Not exported, so that the compiler folds them into their uses.
const POINTER_BITS = ~TAG_MASK;
const PRESENT_BITS = POINTER_BITS | INLINE;

/** Whether a key fits in a word. As on `Map`, the key -0 is 0. */
export function isInlineKey(key: unknown): key is number {
  return typeof key === 'number' && (key & MOST_INLINE) === key;
}

/** Whether a value fits in a word. The value -0 does not. */
export function isInlineValue(value: unknown): value is number {
  return isInlineKey(value) && (value !== 0 || 1 / value > 0);
}

export function toInline(integer: number): number {
  return (integer << 2) | INLINE;
}

export function fromInline(word: number): number {
  return word >>> 2;
}

export function isInline(word: number): boolean {
  return (word & INLINE) !== 0;
}

/** Whether the word holds an integer or a cell, marked or not. */
export function isPresent(word: number): boolean {
  return (word & PRESENT_BITS) !== 0;
}

/** Whether the word points to a cell, marked or not. */
export function isCell(word: number): boolean {
  return (word & INLINE) === 0 && (word & POINTER_BITS) !== 0;
}
