// An adapter tells threadmill how to make a structure and how each thread uses it. This one holds a
// small ring for one producer and one consumer, so that every command works at once. Put your own in its place.
//
// To see a race caught, move `TAIL` before the value is written.
const HEAD = 0;
const TAIL = 1;

/** @type {import('threadmill').QueueSubject<{ ends: Int32Array, slots: Int32Array }>} */
export default {
  name: 'my-queue',
  kind: 'queue',
  valueType: 'int', // 1 .. 2^30-1; or 'string', or 'bytes'
  // Leave the roles out if any thread may call anything.
  roles: [
    { name: 'producer', operations: ['enqueue'], maxThreads: 1 },
    { name: 'consumer', operations: ['dequeue'], maxThreads: 1 },
  ],

  // Runs once. Each thread gets a structured clone of the result.
  create: ({ capacity }) => ({
    ends: new Int32Array(new SharedArrayBuffer(8)),
    slots: new Int32Array(new SharedArrayBuffer(4 * (capacity + 1))),
  }),

  // Runs once on each thread. Any operation may be async. A queue that waits has `put` and `take`.
  attach: ({ ends, slots }) => ({
    // False when the queue is full.
    enqueue(value) {
      const tail = Atomics.load(ends, TAIL);
      const next = (tail + 1) % slots.length;
      if (next === Atomics.load(ends, HEAD)) return false;
      slots[tail] = value;
      Atomics.store(ends, TAIL, next);
      return true;
    },
    // The oldest value, or undefined.
    dequeue() {
      const head = Atomics.load(ends, HEAD);
      if (head === Atomics.load(ends, TAIL)) return undefined;
      const value = slots[head];
      Atomics.store(ends, HEAD, (head + 1) % slots.length);
      return value;
    },
  }),
};
