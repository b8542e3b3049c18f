// Epoch reclamation frees a box two epochs after it was unlinked. That is safe only if the epoch waits
// for every pinned thread. Here it lets a thread fall one epoch too far behind.
import { attachBoxes, createBoxes } from './parts/boxes.mjs';
import { INTEGER_MAP, mapOver, sharedWords } from './parts/slots.mjs';

export default {
  name: 'epoch-passes-pinned-thread',
  ...INTEGER_MAP,
  create: (context) => ({
    ...createBoxes(context),
    epoch: sharedWords(1).fill(1),
    pins: sharedWords(context.threads),
  }),
  attach(shared, { thread }) {
    const { keys, pointers, epoch, pins } = shared;
    const { box, open, free } = attachBoxes(shared, thread);
    const retired = [];

    function advance() {
      const now = Atomics.load(epoch, 0);
      for (let other = 0; other < pins.length; other++) {
        const pin = Atomics.load(pins, other);
        if (pin !== 0 && pin < now - 1) return;
        // Mend: if (pin !== 0 && pin < now) return;
      }
      Atomics.compareExchange(epoch, 0, now, now + 1);
    }
    function read(slot) {
      Atomics.store(pins, thread, Atomics.load(epoch, 0));
      const value = open(Atomics.load(pointers, slot));
      Atomics.store(pins, thread, 0);
      return value;
    }
    function swap(slot, value) {
      const old = Atomics.exchange(pointers, slot, box(value));
      const previous = open(old);
      if (old !== 0) retired.push({ old, safeFrom: Atomics.load(epoch, 0) + 2 });
      advance();
      while (retired[0]?.safeFrom <= Atomics.load(epoch, 0)) free(retired.shift().old);
      return previous;
    }
    return mapOver(keys, read, swap);
  },
};
