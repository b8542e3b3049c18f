// An adapter tells threadmill how to make a structure and how each thread uses it. This one holds a
// small pool of equal slots, so that every command works at once. Put your own allocator in its place.
//
// To see a race caught, make `allocate` read a slot's flag and set it in two steps.

/** @type {import('threadmill').AllocatorSubject<{ taken: Int32Array, bytes: Uint8Array }>} */
export default {
  name: 'my-allocator',
  kind: 'allocator',

  // Runs once. At most `capacity` buffers of up to `valueSize` bytes are held at a time.
  create: ({ capacity, valueSize }) => ({
    taken: new Int32Array(new SharedArrayBuffer(4 * capacity)),
    bytes: new Uint8Array(new SharedArrayBuffer(capacity * valueSize)),
  }),

  // Runs once on each thread. A buffer is named by a 32-bit integer that every thread understands.
  attach({ taken, bytes }, { capacity, valueSize }) {
    let slot = 0;
    return {
      // A buffer, or undefined when there is no room now.
      allocate() {
        for (let tries = 0; tries < capacity; tries++) {
          slot = (slot + 1) % capacity;
          if (Atomics.compareExchange(taken, slot, 0, 1) === 0) return slot;
        }
        return undefined;
      },
      write: (buffer, source, length) => bytes.set(source.subarray(0, length), buffer * valueSize),
      read: (buffer, index) => bytes[buffer * valueSize + index],
      release: (buffer) => Atomics.store(taken, buffer, 0),
    };
  },
};
