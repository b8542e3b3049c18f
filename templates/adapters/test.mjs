// A test gives each thread a function, and `threadmill check` runs them in every order that matters.
// Put your own code in their place.
//
// To see a race caught, use plain reads and writes in place of Atomics.
import assert from 'node:assert/strict';

const raise = (own, other) => (flags) => {
  Atomics.store(flags, own, 1);
  return Atomics.load(flags, other);
};

export default {
  name: 'my-test',
  kind: 'test',
  // Each thread gets a structured clone of the result.
  create: () => new Int32Array(new SharedArrayBuffer(8)),
  // Each may be async, and returns plain data.
  threads: [raise(0, 1), raise(1, 0)],
  after(_flags, results) {
    assert.ok(results.includes(1), "neither thread saw the other's flag");
  },
};
