// One thread writes data and raises a flag. It passes: a reader that sees an atomic flag sees the plain data too.
// With a plain flag, it may not.
import assert from 'node:assert/strict';

export default {
  name: 'message-passing',
  kind: 'test',
  create: () => new Int32Array(new SharedArrayBuffer(8)),
  threads: [
    (words) => {
      words[0] = 42;
      Atomics.store(words, 1, 1);
    },
    (words) => (Atomics.load(words, 1) === 1 ? words[0] : 'not yet'),
  ],
  after(_words, [, data]) {
    assert.notEqual(data, 0, 'the flag came before its data');
  },
};
