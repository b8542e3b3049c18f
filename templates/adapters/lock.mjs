// An adapter tells threadmill how to make a structure and how each thread uses it. This one holds a
// small mutex, so that every command works at once. Put your own lock in its place.
//
// To see a lost wake-up caught, take the `notify` out of `unlock`.

/** @type {import('threadmill').LockSubject<Int32Array>} */
export default {
  name: 'my-lock',
  kind: 'lock',

  // Runs once. Each thread gets a structured clone of the result.
  create: () => new Int32Array(new SharedArrayBuffer(4)),

  // Runs once on each thread. Any operation may be async. `withLock(body)` may stand in for the first two,
  // and a read-write lock adds `readLock` and `readUnlock`, or `withReadLock`.
  attach(word) {
    const tryLock = () => Atomics.compareExchange(word, 0, 0, 1) === 0;
    return {
      // What it returns, such as a guard, is passed to `unlock`.
      lock() {
        while (!tryLock()) Atomics.wait(word, 0, 1);
      },
      unlock() {
        Atomics.store(word, 0, 0);
        Atomics.notify(word, 0, 1);
      },
      tryLock,
    };
  },
};
