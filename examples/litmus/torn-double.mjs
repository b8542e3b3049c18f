// One thread writes a float while another reads it. It fails: only integers of up to 32 bits move in one piece.
import assert from 'node:assert/strict';

export default {
  name: 'torn-double',
  kind: 'test',
  create: () => new Float64Array(new SharedArrayBuffer(8)),
  threads: [
    (number) => {
      number[0] = 1.5;
    },
    (number) => number[0],
  ],
  after(_number, [, seen]) {
    assert.ok(seen === 0 || seen === 1.5, `nobody wrote ${seen}`);
  },
};
