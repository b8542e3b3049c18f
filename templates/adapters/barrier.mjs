// An adapter tells threadmill how to make a structure and how each thread uses it. This one holds a
// small barrier, so that every command works at once. Put your own in its place.
//
// To see a race caught, clear the count after starting the next round.
const ARRIVED = 0;
const ROUND = 1;

/** @type {import('threadmill').BarrierSubject<Int32Array>} */
export default {
  name: 'my-barrier',
  kind: 'barrier',

  // Runs once. Each thread gets a structured clone of the result.
  create: () => new Int32Array(new SharedArrayBuffer(8)),

  // Runs once on each of `threads` threads. `wait` may be async.
  attach: (words, { threads }) => ({
    wait() {
      const round = Atomics.load(words, ROUND);
      if (Atomics.add(words, ARRIVED, 1) === threads - 1) {
        Atomics.store(words, ARRIVED, 0);
        Atomics.add(words, ROUND, 1);
        Atomics.notify(words, ROUND);
      }
      while (Atomics.load(words, ROUND) === round) Atomics.wait(words, ROUND, round);
    },
  }),
};
