// What a write asks of a key's current value: one of these, or an exact unmarked word.
import { EMPTY, isPresent } from '../memory/word.js';

export const ABSENT = EMPTY;
// Marked words, which no current value is.
export const ANYTHING = 1;
export const PRESENT = 3;

/** Whether an unmarked value word meets an expectation. */
export function meets(value: number, expected: number): boolean {
  if (expected === ANYTHING) return true;
  return isPresent(value) ? expected === PRESENT || expected === value : expected === ABSENT;
}
