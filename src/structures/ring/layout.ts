// The ring's memory. Buffers follow each other in the order of their allocation:
//
//   [ OWNER, CURSOR ]  [ guard, info | bytes ] [ guard, info | bytes ] [ window ] [ guard, info | bytes ]
//                      ^ FIRST                          newest       ^ cursor   ^ limit: the oldest
//
//   guard:   [ end: 30 bits ][ FROZEN ][ IN_USE ]    the next guard is at `end`, rounded up to 8
//   info:    the bytes written; or HELD while an object owns the buffer; or, if FROZEN, its clones
//   window:  free space that only the owner knows of, so it has no guard
//
// A buffer is named by the offset of its bytes. Its guard belongs to whoever holds the buffer. The
// owner only loads it, and never looks past one that is in use.

/** The word that is 1 while a handle owns the ring. */
export const OWNER = 0;
/** The word in which an owner leaves its cursor for the next one. */
export const CURSOR = 1;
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
