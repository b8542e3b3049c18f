// Blocks are aligned to 8, so a 32-bit word that holds a pointer has its three low bits to spare:
//
//   [ pointer / 8: 29 ][ tag: 3 ]
//
// The maps' words (word.ts) and `TaggedPointer` are two uses of those bits.

export const ALIGNMENT = 8;
export const TAG_MASK = ALIGNMENT - 1;

/** The mask of one of the tag's bits, counted from the lowest. */
export function tagBit(position: 0 | 1 | 2): number {
  return 1 << position;
}
