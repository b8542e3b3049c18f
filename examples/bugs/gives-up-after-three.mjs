// A counter that retries its compare-and-swap three times, and then drops the update. It takes five preemptions to see.
import fc from 'fast-check';
import { sharedWords } from './parts/slots.mjs';

const MOST_TRIES = 3;
// Mend: const MOST_TRIES = Number.POSITIVE_INFINITY;

class Counter {
  #total = 0;

  add(amount) {
    this.#total += amount;
  }

  read() {
    return this.#total;
  }
}

export default {
  name: 'gives-up-after-three',
  kind: 'custom',
  model: Counter,
  operations: { add: fc.tuple(fc.integer({ min: 1, max: 9 })), read: fc.tuple() },
  create: () => sharedWords(1),
  attach: (total) => ({
    add(amount) {
      for (let tries = 0; tries < MOST_TRIES; tries++) {
        const seen = Atomics.load(total, 0);
        if (Atomics.compareExchange(total, 0, seen, seen + amount) === seen) return;
      }
    },
    read: () => Atomics.load(total, 0),
  }),
};
