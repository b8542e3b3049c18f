// Peterson's lock guards a counter. It fails: on plain accesses both threads can get in, or one can wait for ever.
// With Atomics for the flags and the turn, it passes.
import assert from 'node:assert/strict';

const TURN = 2;
const COUNT = 3;

const increment = (me) => (words) => {
  const other = 1 - me;
  words[me] = 1;
  words[TURN] = other;
  while (words[other] === 1 && words[TURN] === other);
  words[COUNT]++;
  words[me] = 0;
};

export default {
  name: 'peterson',
  kind: 'test',
  create: () => new Int32Array(new SharedArrayBuffer(16)),
  threads: [increment(0), increment(1)],
  after(words) {
    assert.equal(words[COUNT], 2, 'an increment was lost');
  },
};
