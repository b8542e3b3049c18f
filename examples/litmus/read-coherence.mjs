// One thread reads a word twice. It fails: a plain read may return an older value than the read before it did.
import assert from 'node:assert/strict';

export default {
  name: 'read-coherence',
  kind: 'test',
  create: () => new Int32Array(new SharedArrayBuffer(4)),
  threads: [
    (word) => {
      word[0] = 1;
    },
    (word) => [word[0], word[0]],
  ],
  after(_word, [, [first, second]]) {
    assert.ok(first <= second, 'the second read went back in time');
  },
};
