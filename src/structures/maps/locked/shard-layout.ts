// A locked map is a row of shards, each on a cache line of its own and named by its first word:
//
//   [ table descriptor ][ lock ][ resizes ][ grow at ][ shrink at ][ reserved ][ start ]
//
// The top bits of a key's hash pick its shard. Every access but those to LOCK and START is plain, and
// made while holding the lock.
import { DESCRIPTOR_WORDS } from './plain-table.js';

export const LOCK = DESCRIPTOR_WORDS;
export const RESIZES = LOCK + 1;
/** The sizes at which an insert first grows the table, and at which a removal shrinks it. */
export const GROW_AT = LOCK + 2;
export const SHRINK_AT = LOCK + 3;
/** The slots that `capacity` or `reserve` asked for. Removals leave them. */
export const RESERVED = LOCK + 4;
/** In the first shard: where iterations begin; see hash-order.ts. */
export const START = LOCK + 5;
