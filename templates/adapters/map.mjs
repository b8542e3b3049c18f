// An adapter tells threadmill how to make a structure and how each thread uses it. This one holds a
// small lock-free table, so that every command works at once. Put your own structure in its place.
//
// To see a race caught, make `insert` read the old value and store the new one in two steps.

// One slot, two 32-bit words: [ key + 1 ][ value ]. 0 is "no key" in one and "absent" in the other.
const KEY = 0;
const VALUE = 1;

/** @type {import('threadmill').MapSubject<SharedArrayBuffer, number, number>} */
export default {
  name: 'my-map',
  kind: 'map', // `threadmill init --kind` writes a starter for each other kind
  keyType: 'int', // 0 .. 2^30-1; leave it out if strings work too
  valueType: 'int', // 1 .. 2^30-1; leave it out if strings and bytes work too

  // Runs once. `capacity` bounds the distinct keys. Each thread gets a structured clone of the result.
  create({ capacity }) {
    const slots = 2 ** Math.ceil(Math.log2(2 * capacity + 2));
    return new SharedArrayBuffer(8 * slots);
  },

  // Runs once on each thread, and returns that thread's operations.
  attach(shared) {
    const words = new Int32Array(shared);
    const mask = words.length - 1;
    const shift = Math.clz32(mask >> 1);

    // The key's slot, or -1 if it has none and `claim` is false.
    function find(key, claim) {
      for (let slot = 2 * (Math.imul(key, 0x9e3779b1) >>> shift); ; slot = (slot + 2) & mask) {
        let seen = Atomics.load(words, slot + KEY);
        if (seen === 0 && !claim) return -1;
        if (seen === 0) seen = Atomics.compareExchange(words, slot + KEY, 0, key + 1);
        if (seen === 0 || seen === key + 1) return slot;
      }
    }

    return {
      // The value, or undefined.
      get(key) {
        const slot = find(key, false);
        return slot < 0 ? undefined : Atomics.load(words, slot + VALUE) || undefined;
      },
      // The previous value, or undefined. A Map-like `set` works too.
      insert(key, value) {
        return Atomics.exchange(words, find(key, true) + VALUE, value) || undefined;
      },
      // The previous value, or undefined. A Map-like `delete` works too.
      remove(key) {
        const slot = find(key, false);
        return slot < 0 ? undefined : Atomics.exchange(words, slot + VALUE, 0) || undefined;
      },
    };
  },
};
