// Read, copy, update: a writer copies the current table, changes its copy and publishes it. It should
// start again if another writer published first, or that one's write is lost.
import { INTEGER_MAP, mapOver, sharedWords } from './parts/slots.mjs';

const CURRENT = 0;
const COPIES_MADE = 1;
const MOST_COPIES = 128;

export default {
  name: 'rcu-without-retry',
  ...INTEGER_MAP,
  create: ({ capacity }) => ({
    control: sharedWords(2),
    keys: sharedWords(capacity),
    tables: sharedWords(capacity * MOST_COPIES),
  }),
  attach({ control, keys, tables }, { capacity }) {
    function swap(slot, value) {
      const copy = (Atomics.add(control, COPIES_MADE, 1) + 1) * capacity;
      for (;;) {
        const current = Atomics.load(control, CURRENT);
        tables.copyWithin(copy, current, current + capacity);
        tables[copy + slot] = value;
        const replaced = Atomics.compareExchange(control, CURRENT, current, copy);
        if (replaced !== current) Atomics.store(control, CURRENT, copy);
        // Mend: if (replaced !== current) continue;
        return tables[current + slot];
      }
    }
    return mapOver(keys, (slot) => tables[Atomics.load(control, CURRENT) + slot], swap);
  },
};
