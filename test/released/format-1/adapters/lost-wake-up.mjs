// A lock that spins for a while and then sleeps. To save a system call, the holder notifies only if
// somebody is waiting, but it looks before it unlocks: a thread that arrives in between sleeps for ever.
import { INTEGER_MAP, mapOver, sharedWords } from './parts/slots.mjs';

const HELD = 0;
const WAITERS = 1;
const SPINS = 100;

export default {
  name: 'lost-wake-up',
  ...INTEGER_MAP,
  create: ({ capacity }) => ({
    lock: sharedWords(2),
    keys: sharedWords(capacity),
    values: sharedWords(capacity),
  }),
  attach({ lock, keys, values }) {
    function acquire() {
      for (let spin = 0; spin < SPINS; spin++) if (Atomics.exchange(lock, HELD, 1) === 0) return;
      Atomics.add(lock, WAITERS, 1);
      while (Atomics.exchange(lock, HELD, 1) === 1) Atomics.wait(lock, HELD, 1);
      Atomics.sub(lock, WAITERS, 1);
    }
    function release() {
      const [waiters] = [Atomics.load(lock, WAITERS), Atomics.store(lock, HELD, 0)];
      if (waiters > 0) Atomics.notify(lock, HELD, 1);
    }
    function swap(slot, value) {
      acquire();
      const previous = values[slot];
      values[slot] = value ?? previous;
      release();
      return previous;
    }
    return mapOver(keys, swap, swap);
  },
};
