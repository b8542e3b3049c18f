// A table is one heap block, named by the index of its first word:
//
//   [ header: 16 words ][ slot ][ slot ] ... [ a word for each chunk of slots ]
//
//   slot:   [ key ][ value ]
//   key:    EMPTY until claimed, then never another key. Marked once the slot is dead and its
//           key's cell is retired. SEALED (a marked EMPTY) when it can no longer be claimed.
//   value:  EMPTY until first written, then a value or TOMBSTONE. Marked, it is frozen for good:
//           a frozen value belongs to the next table, and DEAD (a marked TOMBSTONE) matches no key.
//
// A key's home is the top bits of its hash, and probing is linear. A key has at most one slot that
// is not DEAD, and lies in the next table only if its probe here ends at a frozen value or a seal.
import { LINE } from '../../memory/layout.js';
import { EMPTY, MARK, TOMBSTONE } from '../../memory/word.js';

export const SEALED = EMPTY | MARK;
export const DEAD = TOMBSTONE | MARK;

// Written once, before the CAS that publishes the table, so plain reads are enough.
/** The table has 2^BITS slots. */
export const BITS = 0;
/** One more than that of the table before. It tells tables apart when memory is used again. */
export const GENERATION = 1;

/** The table that takes over, or 0. */
export const NEXT = 2;
/** Slots set aside for the entries of the table before: a bound while they move, then their count. */
export const INHERITED = 3;
/** Tickets handed out. Claiming a slot takes one, so a table never fills. */
export const TICKETS = 4;
/** In TICKETS: no more are handed out. */
export const CLOSED = 1 << 30;
/** The next chunk to migrate. */
export const CURSOR = 5;

export const SLOTS = LINE;
export const VALUE = 1;

export const LEAST_BITS = 2;
export const MOST_BITS = 27;

/** The entries that a table takes before it is replaced. */
export function capacityOf(bits: number): number {
  return 3 << (bits - 2);
}

export function bitsFor(capacity: number): number {
  let bits = LEAST_BITS;
  while (capacityOf(bits) < capacity) bits++;
  return bits;
}

/** Masks an offset from the first slot, in words. */
export function maskOf(bits: number): number {
  return (2 << bits) - 1;
}

/** The offset of a hash's home from the first slot, in words. */
export function homeOf(hash: number, bits: number): number {
  return (hash >>> (32 - bits)) << 1;
}

export function chunksOf(bits: number, chunkSize: number): number {
  return Math.ceil((1 << bits) / chunkSize);
}

export function bytesOf(bits: number, chunkSize: number): number {
  return 4 * (SLOTS + (2 << bits) + chunksOf(bits, chunkSize));
}

// The map's own block.
/** The oldest table in use. */
export const ROOT = 0;
/** A pointer to the spare table's block, or 0; see spare.ts. */
export const SPARE = 1;
/** How many tables were replaced by one of the same size. */
export const REBUILDS = 2;
export const MAP_BYTES = 4 * LINE;
