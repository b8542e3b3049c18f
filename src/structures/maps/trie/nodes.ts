// A trie is a wide root and three kinds of heap block, each named by the index of its first word:
//
//   root, branch:  [ slot ][ slot ] ...          picked by the next bits of the hash, from the top
//                                               after the root's: where iterations begin
//   leaf:          [ key ][ value ]              value: TOMBSTONE for good once the leaf is dead
//   bucket:        [ count ][ leaf ][ leaf ] ... keys that agree in every bit of the hash
//
//   slot:  [ pointer / 8 ][ bucket ][ branch ][ frozen ]     EMPTY, or with neither tag, a leaf
//
// A leaf is the one home of its entry: it moves between slots and is never copied. So overwriting and
// removing are one CAS on its value, wherever it hangs, and need no memory. A branch is replaced only
// after all its slots are frozen, which is final. A slot that is not frozen is thus still in the trie.
//
// Slots and values are atomic. Keys and buckets are written once, before the CAS that publishes
// them, and are reached through an atomic load, so plain accesses are enough for those.
import type { Cells, Plain } from '../../memory/cells.js';
import { isInline, isInlineKey, TOMBSTONE, toInline } from '../../memory/word.js';

export const FROZEN = 1;
export const BRANCH = 2;
export const BUCKET = 4;

export const VALUE = 1;
export const LEAF_BYTES = 8;

// The map's striped counters.
export const SIZE = 0;
export const BRANCHINGS = 1;
export const PRUNES = 2;
export const COLLISIONS = 3;

/** Where one trie lies in its heap, and how it divides a hash. */
export interface TrieShape {
  readonly root: number;
  readonly counter: number;
  readonly rootBits: number;
  readonly branchBits: number;
  /** No branch begins past this many bits. */
  readonly hashBits: number;
}

/** The block that a slot's word points to, or 0. */
export function blockOf(word: number): number {
  return (word >> 3) << 1;
}

/** Which of 2^bits slots a hash picks, after `used` of its bits. */
export function indexOf(hash: number, used: number, bits: number): number {
  return (hash << used) >>> (32 - bits);
}

export function isDead(words: Int32Array, leaf: number): boolean {
  return Atomics.load(words, leaf + VALUE) === TOMBSTONE;
}

/** The leaves, dead ones too, under a slot's word that is no branch. */
export function leavesOf(words: Int32Array, word: number): number[] {
  const block = blockOf(word);
  if ((word & BUCKET) === 0) return block === 0 ? [] : [block];
  return Array.from({ length: words[block] }, (_, index) => words[block + 1 + index]);
}

/** The key's leaf, perhaps dead, under a slot's word that is no branch; or 0. */
export function leafFor(cells: Cells, word: number, key: Plain, hash: number): number {
  const { words } = cells.heap;
  const block = blockOf(word);
  if ((word & BUCKET) !== 0) return leafInBucket(cells, block, key, hash);
  return block !== 0 && isKey(cells, words[block], key, hash) ? block : 0;
}

function leafInBucket(cells: Cells, bucket: number, key: Plain, hash: number): number {
  const { words } = cells.heap;
  for (let at = bucket + words[bucket]; at > bucket; at--) {
    if (isKey(cells, words[words[at]], key, hash)) return words[at];
  }
  return 0;
}

function isKey(cells: Cells, word: number, key: Plain, hash: number): boolean {
  return isInlineKey(key) ? word === toInline(key) : !isInline(word) && cells.holdsKey(word, key, hash);
}
