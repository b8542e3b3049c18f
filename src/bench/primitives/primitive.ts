/** Does the operation `count` times. Returns a number that depends on every result, so that none is optimised away. */
export type Loop = (count: number) => number;

/** One row of the `primitives` table. Each writes its own loop, so that no call site is shared. */
export interface Primitive {
  /** What one iteration does. */
  description: string;
  prepare(): Loop;
}

/** Enough for any primitive. */
export const HEAP = { maxBytes: 2 ** 24 };
