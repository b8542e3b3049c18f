// Two threads write a word each, and two read both. It passes: all threads see atomic writes in one order.
import assert from 'node:assert/strict';

export default {
  name: 'independent-reads',
  kind: 'test',
  create: () => new Int32Array(new SharedArrayBuffer(8)),
  threads: [
    (words) => Atomics.store(words, 0, 1),
    (words) => Atomics.store(words, 1, 1),
    (words) => Atomics.load(words, 0) > Atomics.load(words, 1),
    (words) => Atomics.load(words, 1) > Atomics.load(words, 0),
  ],
  after(_words, [, , firstCameFirst, secondCameFirst]) {
    assert.ok(!(firstCameFirst && secondCameFirst), 'the readers disagree on the order');
  },
};
