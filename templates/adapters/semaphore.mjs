// An adapter tells threadmill how to make a structure and how each thread uses it. This one holds a
// small semaphore, so that every command works at once. Put your own in its place.
//
// To see a lost wake-up caught, make `release` wake only `count` waiters.

/** @type {import('threadmill').SemaphoreSubject<Int32Array>} */
export default {
  name: 'my-semaphore',
  kind: 'semaphore', // add `maxCount: 1` if yours takes one permit at a time

  // Runs once. Each thread gets a structured clone of the result.
  create: ({ permits }) => new Int32Array(new SharedArrayBuffer(4)).fill(permits),

  // Runs once on each thread. Any operation may be async.
  attach: (free) => ({
    // What it returns, such as a guard, is passed to `release` after the count.
    acquire(count) {
      for (;;) {
        const seen = Atomics.load(free, 0);
        if (seen < count) Atomics.wait(free, 0, seen);
        else if (Atomics.compareExchange(free, 0, seen, seen - count) === seen) return;
      }
    },
    release(count) {
      Atomics.add(free, 0, count);
      Atomics.notify(free, 0);
    },
  }),
};
