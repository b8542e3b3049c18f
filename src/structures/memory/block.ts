// Every block has two words before its pointer, of which its readers look only at the size class:
//
//   [ link ][ tag ][ payload ... ]
//                  ^ pointer
//
//   link: while live, the era of its birth. Otherwise the next block in a free list or a list of
//         retired blocks, so retiring needs no memory.
//   tag:  [ signature: 23               ][ shielded: 1 ][ state: 2 ][ size class: 6 ]   while live
//         [ birth era: 11 ][ stamp: 12 ][ shielded: 1 ][ state: 2 ][ size class: 6 ]   once retired
//         0 while free
//
// Plain accesses are enough for both: one thread at a time writes a block's header, and that right
// passes through an atomic operation.

export const HEADER_BYTES = 8;
export const LINK = -2;
export const TAG = -1;

export const CLASS_MASK = 0x3f;
/** The class of a block that is a run of whole pages. */
export const LARGE = 0x3f;

export const STATE_MASK = 0xc0;
export const LIVE = 0x40;
export const RETIRED = 0x80;
/** Retired, and stamped with an epoch. */
export const STAMPED = 0xc0;
/** Retired and past its grace. The stamp is the latest era whose pins may see it. */
export const HELD_BACK = 0;
/** Threads may hold this block in their SHIELD word. */
export const SHIELDED = 0x100;
export const STAMP_SHIFT = 9;
export const STAMP_MASK = 0xfff;
export const BIRTH_SHIFT = 21;
export const BIRTH_MASK = 0x7ff;

export const SIGNATURE = 0x5a6c0000;
export const SIGNATURE_MASK = ~0x1ff;
