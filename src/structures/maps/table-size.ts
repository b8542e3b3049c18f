// The sizes of the open-addressed tables, in slots of 8 bytes. A table is a power of two wherever the
// heap has room for one. Between two powers lie seven more sizes, for a heap that has not.

export const SLOT_BYTES = 8;
export const LEAST_SLOTS = 4;
export const MOST_SLOTS = 2 ** 27;

/** The entries that a table takes before it grows. */
export function capacityOf(slots: number): number {
  return (3 * slots) >> 2;
}

export const MOST_CAPACITY = capacityOf(MOST_SLOTS);

/** The slots that may ever be used, which leaves every probe an end. */
export function limitOf(slots: number): number {
  return slots - Math.max(1, slots >> 3);
}

/** The least power of two that takes `capacity` entries, or else the largest table. */
export function slotsFor(capacity: number): number {
  let slots = LEAST_SLOTS;
  while (capacityOf(slots) < capacity && slots < MOST_SLOTS) slots *= 2;
  return slots;
}

/** The next smaller size. */
export function sizeBelow(slots: number): number {
  return slots - (1 << Math.max(0, 28 - Math.clz32(slots - 1)));
}

/** The least size that takes `capacity` entries. */
export function tightSlotsFor(capacity: number): number {
  let slots = slotsFor(capacity);
  while (slots > LEAST_SLOTS && capacityOf(sizeBelow(slots)) >= capacity) slots = sizeBelow(slots);
  return slots;
}

/** The size for `entries` in a heap that is short of room. Some more fit, so that it does not grow again at once. */
export function snugSlotsFor(entries: number): number {
  return tightSlotsFor(entries + (entries >> 4) + 1);
}

/** The size to which a full table grows. */
export function sizeAbove(slots: number): number {
  return slotsFor(capacityOf(slots + (slots >> 1)) + 1);
}

/** The slot at which a hash's probe begins. It rises with the hash, read without its sign. */
export function homeOf(hash: number, slots: number): number {
  const shift = Math.clz32(slots);
  // A size has four significant bits, so the product fits in 32.
  return Math.imul(hash >>> 4, (slots << shift) >>> 28) >>> shift;
}

/** Whether giving up `slots` is worth it to a write that found no room in a heap of `maxBytes`. */
export function isWorthFreeing(slots: number, maxBytes: number): boolean {
  return 32 * SLOT_BYTES * slots >= maxBytes;
}
