// A map that moves its values to a table twice the size when a key does not fit. The mover does not
// mark a value as moved, so a write that lands in the old table just after the copy is lost.
import { withLock } from './parts/lock.mjs';
import { INTEGER_MAP, sharedWords, slotOf } from './parts/slots.mjs';

const LOCK = 0;
/** The table of size n lies at n .. 2n-1 of `values`. */
const SIZE = 1;
const MOVED = -1;

export default {
  name: 'write-lost-in-resize',
  ...INTEGER_MAP,
  create({ capacity, initialCapacity }) {
    const control = sharedWords(2);
    control[SIZE] = initialCapacity;
    return { control, keys: sharedWords(capacity), values: sharedWords(4 * capacity) };
  },
  attach({ control, keys, values }) {
    function grow(size) {
      if (Atomics.load(control, SIZE) !== size) return;
      for (let slot = 0; slot < size; slot++) {
        const value = Atomics.load(values, size + slot);
        // Mend: const value = Atomics.exchange(values, size + slot, MOVED);
        Atomics.store(values, 2 * size + slot, value);
      }
      Atomics.store(control, SIZE, 2 * size);
    }
    /** Returns the key's value, and replaces it with `next` if that is given. */
    function access(key, next) {
      const slot = slotOf(keys, key, next > 0);
      while (slot >= 0) {
        const size = Atomics.load(control, SIZE);
        if (slot >= size) {
          withLock(control, LOCK, () => grow(size));
          continue;
        }
        const value = Atomics.load(values, size + slot);
        if (value === MOVED) continue;
        if (Atomics.compareExchange(values, size + slot, value, next ?? value) === value)
          return value || undefined;
      }
      return undefined;
    }
    return { get: (key) => access(key), insert: access, remove: (key) => access(key, 0) };
  },
};
