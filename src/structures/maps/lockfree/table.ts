// A table is one heap block, named by the index of its first word:
//
//   [ header: 16 words ][ slot ][ slot ] ... [ a word for each chunk of slots ]
//
//   slot:   [ key ][ value ]
//   key:    EMPTY until claimed, then never another key. Marked once the slot is dead and its
//           key's cell is retired. SEALED (a marked EMPTY) when it can no longer be claimed.
//           The pointer to a key's cell carries a tag; see key-tags.ts.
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
/** How many slots it has; see table-size.ts. */
export const COUNT = 0;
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
// Words 6 and 7 belong to spare.ts.
/** 1 once the heap had no room for a larger table. */
export const CRAMPED = 12;

export const SLOTS = LINE;
export const VALUE = 1;

export function chunksOf(count: number, chunkSize: number): number {
  return Math.ceil(count / chunkSize);
}

export function bytesOf(count: number, chunkSize: number): number {
  return 4 * (SLOTS + 2 * count + chunksOf(count, chunkSize));
}

// The map's own block.
/** The oldest table in use. */
export const ROOT = 0;
/** A pointer to the spare table's block, or 0; see spare.ts. */
export const SPARE = 1;
/** How many tables were replaced by one of the same size. */
export const REBUILDS = 2;
/** The slots that `capacity` or `reserve` asked for. Removals leave them. */
export const RESERVED = 3;
/** Where iterations begin; see hash-order.ts. */
export const START = 4;
export const MAP_BYTES = 4 * LINE;
