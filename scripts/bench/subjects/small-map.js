// A correct lock-free table of a few words, so that the explorer's own cost is what is measured.
import { INTEGER_MAP, mapOver, sharedWords } from '../../../examples/bugs/parts/slots.mjs';

export default {
  name: 'small-map',
  ...INTEGER_MAP,
  create: ({ capacity }) => sharedWords(2 * capacity),
  attach(words, { capacity }) {
    const read = (slot) => Atomics.load(words, capacity + slot);
    return mapOver(words.subarray(0, capacity), read, (slot, value) =>
      Atomics.exchange(words, capacity + slot, value),
    );
  },
};
