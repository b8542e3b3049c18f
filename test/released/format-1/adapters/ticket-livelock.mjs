// A ticket lock that hands out its tickets by a load and a store. The counter can slip back, and a
// thread then spins for a number that has already been served.
import { INTEGER_MAP, mapOver, sharedWords } from './parts/slots.mjs';

const NEXT = 0;
const SERVING = 1;

export default {
  name: 'ticket-livelock',
  ...INTEGER_MAP,
  create: ({ capacity }) => ({
    lock: sharedWords(2),
    keys: sharedWords(capacity),
    values: sharedWords(capacity),
  }),
  attach({ lock, keys, values }) {
    function swap(slot, value) {
      const ticket = Atomics.store(lock, NEXT, Atomics.load(lock, NEXT) + 1) - 1;
      while (Atomics.load(lock, SERVING) !== ticket);
      const previous = Atomics.exchange(values, slot, value);
      Atomics.add(lock, SERVING, 1);
      return previous;
    }
    return mapOver(keys, (slot) => Atomics.load(values, slot), swap);
  },
};
