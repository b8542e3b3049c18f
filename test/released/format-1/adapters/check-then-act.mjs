// A hash table that sees that a slot is free, and then takes it. Another key may take it in between.
import { INTEGER_MAP, sharedWords } from './parts/slots.mjs';

export default {
  name: 'check-then-act',
  ...INTEGER_MAP,
  create: ({ capacity }) => ({ keys: sharedWords(capacity), values: sharedWords(capacity) }),
  attach({ keys, values }) {
    function slotOf(key, claim) {
      for (let probe = 0; probe < keys.length; probe++) {
        const slot = (key + probe) % keys.length;
        if (claim && Atomics.load(keys, slot) === 0) {
          Atomics.store(keys, slot, key + 1);
        }
        if (Atomics.load(keys, slot) === key + 1) return slot;
      }
      return -1;
    }
    const swap = (slot, value) => (slot >= 0 && Atomics.exchange(values, slot, value)) || undefined;
    return {
      get(key) {
        const slot = slotOf(key, false);
        return (slot >= 0 && Atomics.load(values, slot)) || undefined;
      },
      insert: (key, value) => swap(slotOf(key, true), value),
      remove: (key) => swap(slotOf(key, false), 0),
    };
  },
};
