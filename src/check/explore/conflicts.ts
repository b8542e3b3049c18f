// Which accesses conflict. A switch just before an access that no other thread's remaining calls
// conflict with gives the same run as a switch just after it, so the search leaves it out.
//
// Words of memory are hashed into cells. Two words in one cell can only make a switch seem to matter.
import { CELLS } from './state.js';

/** Stands for a step at which a switch always matters. */
export const ALWAYS = -1;

/** The last word of `touches`: the racing calls whose writes another call could miss, had they not returned. */
export const RACY_CALLS = 2 * CELLS;

/** Stands for the step before the racing call `bit` returns, which matters only for those calls. */
export function returnOf(bit: number): number {
  return -1 - bit;
}

function cellOf(memory: number, address: number): number {
  const word = address >>> 2;
  return (word + Math.imul((word >>> 13) + memory * 61, 0x9e3779b1)) & (CELLS - 1);
}

/** Notes that the racing call `bit` touches `bytes` from `address` on. Returns the touch, for `conflicts`. */
export function noteTouch(
  touches: Int32Array,
  memory: number,
  address: number,
  bytes: number,
  writes: 0 | 1,
  bit: number,
): number {
  const touch = (cellOf(memory, address) << 1) | writes;
  touches[touch] |= bit;
  if ((address & 3) + bytes <= 4) return touch;
  for (let next = (address & ~3) + 4; next < address + bytes; next += 4) {
    touches[(cellOf(memory, next) << 1) | writes] |= bit;
  }
  // A whole 64-bit element, or a range: one cell cannot stand for it.
  return ALWAYS;
}

/** Whether any of the calls in `rivals` has been seen to conflict with a touch, in any run of this program. */
export function conflicts(touches: Int32Array, touch: number, rivals: number): boolean {
  if (touch <= ALWAYS) return touch === ALWAYS || (touches[RACY_CALLS] & (-1 - touch)) !== 0;
  return ((touches[touch | 1] | (touch & 1 ? touches[touch & ~1] : 0)) & rivals) !== 0;
}
