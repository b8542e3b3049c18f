// An adapter tells threadmill how to make a structure and how each thread uses it. This one holds a
// counter, so that every command works at once. Put your own structure and its model in its place.
//
// To see a race caught, make `add` read the count and store the sum in two steps.
import * as fc from 'fast-check';

// What the structure should behave like: a plain class with the same methods, for one thread.
class Counter {
  count = 0;

  add(amount) {
    const before = this.count;
    this.count += amount;
    return before;
  }

  read() {
    return this.count;
  }
}

/** @type {import('threadmill').CustomSubject<Int32Array>} */
export default {
  name: 'my-counter',
  kind: 'custom',
  model: Counter,
  // The arguments of each operation.
  operations: { add: fc.tuple(fc.integer({ min: 1, max: 9 })), read: fc.tuple() },

  // Runs once. Each thread gets a structured clone of the result.
  create: () => new Int32Array(new SharedArrayBuffer(4)),

  // Runs once on each thread. Any operation may be async.
  attach: (count) => ({
    add: (amount) => Atomics.add(count, 0, amount),
    read: () => Atomics.load(count, 0),
  }),
};
