// A queue that makes no call of Atomics. Two threads can read the same position before either moves it.
// Even with one thread at each end, the reader can see the new tail and miss the item behind it.
const HEAD = 0;
const TAIL = 4;
const ITEMS = 12;

export default {
  name: 'plain-access-race',
  kind: 'queue',
  // Mend: kind: 'queue', roles: ['enqueue', 'dequeue'].map((op) => ({ name: op, operations: [op], maxThreads: 1 })),
  create: ({ capacity }) => new SharedArrayBuffer(ITEMS + 4 * capacity),
  attach(buffer, { capacity }) {
    const view = new DataView(buffer);
    // Mend: const ends = new Int32Array(buffer), view = { getInt32: (at) => Atomics.load(ends, at / 4), setInt32: (at, to) => Atomics.store(ends, at / 4, to) };
    const items = new Int32Array(buffer, ITEMS);
    return {
      enqueue(value) {
        const tail = view.getInt32(TAIL);
        items[tail % capacity] = value;
        view.setInt32(TAIL, tail + 1);
      },
      dequeue() {
        const head = view.getInt32(HEAD);
        if (head >= view.getInt32(TAIL)) return undefined;
        const value = items[head % capacity];
        view.setInt32(HEAD, head + 1);
        return value;
      },
    };
  },
};
