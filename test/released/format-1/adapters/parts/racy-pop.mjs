// An ordered map whose popFirst reads a value and then clears it, so two threads can both get it.
import { INTEGER_MAP, mapOver, sharedWords } from './slots.mjs';

export const racyPop = (ordered) => ({
  name: `racy-pop-${ordered}`,
  ...INTEGER_MAP,
  ordered,
  create: ({ capacity }) => ({ keys: sharedWords(capacity), values: sharedWords(capacity) }),
  attach({ keys, values }) {
    const read = (slot) => Atomics.load(values, slot);
    return {
      ...mapOver(keys, read, (slot, value) => Atomics.exchange(values, slot, value)),
      popFirst() {
        const entries = Array.from(keys, (key, slot) => [key - 1, read(slot), slot]);
        const [first] = entries.filter(([, value]) => value !== 0).sort(([a], [b]) => a - b);
        if (first) Atomics.store(values, first[2], 0);
        return first?.slice(0, 2);
      },
    };
  },
});
