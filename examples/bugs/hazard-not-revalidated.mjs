// A reader publishes a hazard pointer, but does not check that the box is still linked. It may have
// been freed just before the hazard became visible.
import { attachBoxes, createBoxes } from './parts/boxes.mjs';
import { INTEGER_MAP, mapOver, sharedWords } from './parts/slots.mjs';

export default {
  name: 'hazard-not-revalidated',
  ...INTEGER_MAP,
  create: (context) => ({ ...createBoxes(context), hazards: sharedWords(context.threads) }),
  attach(shared, { thread }) {
    const { keys, pointers, hazards } = shared;
    const { box, open, free } = attachBoxes(shared, thread);
    const retired = new Set();

    function protect(slot) {
      const found = Atomics.load(pointers, slot);
      Atomics.store(hazards, thread, found);
      return found;
      // Mend: return Atomics.load(pointers, slot) === found ? found : protect(slot);
    }
    function read(slot) {
      const value = open(protect(slot));
      Atomics.store(hazards, thread, 0);
      return value;
    }
    function swap(slot, value) {
      const old = Atomics.exchange(pointers, slot, box(value));
      const previous = open(old);
      if (old !== 0) retired.add(old);
      const guarded = Array.from({ length: hazards.length }, (_, other) => Atomics.load(hazards, other));
      for (const garbage of retired) if (!guarded.includes(garbage) && retired.delete(garbage)) free(garbage);
      return previous;
    }
    return mapOver(keys, read, swap);
  },
};
