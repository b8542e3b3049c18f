// The ring's memory. Buffers follow each other in the order of their allocation:
//
//   [ OWNER, CURSOR, LIMIT ]  [ guard, info | bytes ] [ guard, info | bytes ] [ window ] [ guard, info | bytes ]
//                             ^ FIRST                          newest       ^ cursor   ^ limit: the oldest
//
//   guard:   [ end: 30 bits ][ FROZEN ][ IN_USE ]    the next guard is at `end`, rounded up to 8
//   info:    the bytes written; or HELD while an object owns the buffer; or, if FROZEN, its clones
//   window:  the owner's free space, which has no guard
//
// A buffer is named by the offset of its bytes. Its guard belongs to whoever holds the buffer. The
// owner only loads it, and never looks past one that is in use.

/** The word that is 0 while no handle owns the ring, and otherwise ANONYMOUS, or 1 more plus its `owner`. */
export const OWNER = 0;
export const ANONYMOUS = 1;
/** The words in which the owner keeps a copy of its window, for the next one. LIMIT is 0 while CURSOR has a guard. */
export const CURSOR = 1;
export const LIMIT = 2;
/** The offset of the first guard. */
export const FIRST = 64;
/** The bytes in front of each buffer. */
export const HEADER = 8;
/** Every `end` must fit its 30 bits. */
export const MAX_BYTES = 2 ** 30 - 1024;

export const IN_USE = 1;
export const FROZEN = 2;
export const HELD = -1;

/** The guard of free space that reaches up to `end`. */
export const freeUpTo = (end: number): number => end << 2;

export const endOf = (guard: number): number => guard >>> 2;

export const aligned = (offset: number): number => (offset + 7) & ~7;

/** The index of the guard of the buffer at `offset`. */
export const guardIndex = (offset: number): number => (offset >> 2) - 2;

export const infoIndex = (offset: number): number => (offset >> 2) - 1;
