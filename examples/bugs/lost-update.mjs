// A counter whose load and store are each atomic, though the pair is not.
import * as fc from 'fast-check';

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
  name: 'lost-update',
  kind: 'custom',
  model: Counter,
  operations: { add: fc.tuple(fc.integer({ min: 1, max: 9 })), read: fc.tuple() },
  create: () => new SharedArrayBuffer(4),
  attach(buffer) {
    const total = new Int32Array(buffer);
    return {
      add(amount) {
        Atomics.store(total, 0, Atomics.load(total, 0) + amount);
        // Mend: Atomics.add(total, 0, amount);
      },
      read: () => Atomics.load(total, 0),
    };
  },
};
