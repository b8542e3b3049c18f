// Each thread raises its flag, then looks at the other's. It fails: with plain accesses, both may see 0.
// With Atomics.store and Atomics.load, one always sees the other.
import assert from 'node:assert/strict';

export default {
  name: 'store-buffering',
  kind: 'test',
  create: () => new Int32Array(new SharedArrayBuffer(8)),
  threads: [
    (flags) => {
      flags[0] = 1;
      return flags[1];
    },
    (flags) => {
      flags[1] = 1;
      return flags[0];
    },
  ],
  after(_flags, results) {
    assert.ok(results.includes(1), 'neither thread saw the other');
  },
};
