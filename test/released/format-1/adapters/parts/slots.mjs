// A correct table of keys, for the maps whose bug lies elsewhere. Keys are never removed.

/** The slot of `key` in `keys`. A key that has none gets one if `claim` is set, and otherwise gives -1. */
export function slotOf(keys, key, claim) {
  for (let probe = 0; probe < keys.length; probe++) {
    const slot = (key + probe) % keys.length;
    const found = claim ? Atomics.compareExchange(keys, slot, 0, key + 1) : Atomics.load(keys, slot);
    if (found === key + 1 || (found === 0 && claim)) return slot;
    if (found === 0) break;
  }
  return -1;
}

/** A map's operations, from a way to read a slot's value and a way to swap it. Zero is no value. */
export function mapOver(keys, read, swap) {
  const onSlot = (slot, action) => (slot < 0 ? undefined : action(slot) || undefined);
  return {
    get: (key) => onSlot(slotOf(keys, key, false), read),
    insert: (key, value) => onSlot(slotOf(keys, key, true), (slot) => swap(slot, value)),
    remove: (key) => onSlot(slotOf(keys, key, false), (slot) => swap(slot, 0)),
  };
}

export const INTEGER_MAP = { kind: 'map', keyType: 'int', valueType: 'int' };

export function sharedWords(count) {
  return new Int32Array(new SharedArrayBuffer(4 * count));
}
