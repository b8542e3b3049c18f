import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { nanBoxing, StuffedWord, TagError } from 'threadmill/structures';

const doubleOf = (bits) => new Float64Array(new BigUint64Array([bits]).buffer)[0];
const stored = ({ strategy, bits }) => StuffedWord.fromBits(strategy, new BigUint64Array([bits])[0]);

test('NaN-boxing gives back every number and constant, and takes none for a pointer', () => {
  const anyDouble = fc.bigInt(0n, 2n ** 64n - 1n).map(doubleOf);
  const awkward = [
    -0,
    Infinity,
    -Infinity,
    Number.NaN,
    doubleOf(0xfffc000000000008n),
    doubleOf(0x7ffc000000000003n),
  ];
  const examples = [...awkward, true, false, null, undefined].map((other) => [other]);
  const property = fc.property(anyDouble, (other) => {
    const word = stored(StuffedWord.ofOther(nanBoxing, other));
    assert.deepEqual(
      [word.unstuff(), word.other, word.pointer],
      [{ kind: 'other', other }, other, undefined],
    );
  });
  fc.assert(property, { seed: 1, numRuns: 1000, examples });
});

test('NaN-boxing gives back every 48-bit pointer, from inside a NaN', () => {
  const property = fc.property(fc.nat(2 ** 48 - 1), (pointer) => {
    const word = stored(StuffedWord.ofPointer(nanBoxing, pointer));
    assert.deepEqual(
      [word.unstuff(), word.pointer, word.other],
      [{ kind: 'pointer', pointer }, pointer, undefined],
    );
    assert.ok(Number.isNaN(doubleOf(word.bits)));
    assert.ok(word.equals(stored(word)) && !word.equals(StuffedWord.ofOther(nanBoxing, pointer)));
  });
  fc.assert(property, { seed: 1, numRuns: 300, examples: [[0], [2 ** 48 - 1]] });
});

test('what does not fit is refused', () => {
  for (const pointer of [-8, 0.5, 2 ** 48, '8'])
    assert.throws(() => StuffedWord.ofPointer(nanBoxing, pointer), TagError);
  for (const other of ['text', 1n, {}]) assert.throws(() => StuffedWord.ofOther(nanBoxing, other), TagError);
  for (const bits of [-1n, 2n ** 64n, 5])
    assert.throws(() => StuffedWord.fromBits(nanBoxing, bits), TagError);
});

test('a strategy of one’s own works, and is stopped where it would confuse the two kinds', () => {
  const oddIsOther = {
    stuffPointer: BigInt,
    stuffOther: (other) => other,
    isPointer: (bits) => bits % 2n === 0n,
    extractPointer: Number,
    extractOther: (bits) => bits,
  };
  assert.equal(StuffedWord.ofPointer(oddIsOther, 8).pointer, 8);
  assert.equal(StuffedWord.ofOther(oddIsOther, 9n).other, 9n);
  assert.throws(() => StuffedWord.ofPointer(oddIsOther, 9), TagError);
  assert.throws(() => StuffedWord.ofOther(oddIsOther, 8n), TagError);
});
