// Values are kept in two halves, under a sequence lock. A reader waits for an even sequence number,
// but does not look again afterwards, so it can join the halves of two different values.
import { INTEGER_MAP, mapOver, sharedWords } from './parts/slots.mjs';

export default {
  name: 'torn-read',
  ...INTEGER_MAP,
  create: ({ capacity }) => ({
    keys: sharedWords(capacity),
    sequences: sharedWords(capacity),
    halves: sharedWords(2 * capacity),
  }),
  attach({ keys, sequences, halves }) {
    const join = (slot) => Atomics.load(halves, 2 * slot) | (Atomics.load(halves, 2 * slot + 1) << 16);
    function read(slot) {
      for (;;) {
        const sequence = Atomics.load(sequences, slot);
        const value = join(slot);
        if (sequence % 2 === 0) return value;
        // Mend: if (sequence % 2 === 0 && Atomics.load(sequences, slot) === sequence) return value;
      }
    }
    function swap(slot, value) {
      while (Atomics.or(sequences, slot, 1) % 2 === 1);
      const previous = join(slot);
      Atomics.store(halves, 2 * slot, value & 0xffff);
      Atomics.store(halves, 2 * slot + 1, value >>> 16);
      Atomics.add(sequences, slot, 1);
      return previous;
    }
    return mapOver(keys, read, swap);
  },
};
