import assert from 'node:assert/strict';
import { test } from 'node:test';
import { verify } from '#dist/history/verify.js';

/** Calls that are made one after another, each written as `[op, args, result]`. */
const inTurn = (...calls) =>
  calls.map(([op, args, result], at) => ({ process: 0, op, args, result, start: 2 * at, end: 2 * at + 1 }));

async function verdictOf(history, options) {
  const [file] = (await verify({ history, ...options })).files;
  return file.verdict;
}

const INITIAL = { 10: 'ten', 9: 'nine', a: 'letter' };

for (const [op, args, right, wrong] of [
  ['first', [], [9, 'nine'], [10, 'ten']],
  ['first', [], [9], [9, 'ten']],
  ['last', [], ['a', 'letter'], null],
  ['lowerBound', [10], [10, 'ten'], ['a', 'letter']],
  ['lowerBound', [11], ['a'], null],
  ['lowerBound', ['b'], null, ['a']],
  ['upperBound', [9.5], [9, 'nine'], [10, 'ten']],
  ['upperBound', [9], [9, 'nine'], null],
  ['popFirst', [], [9, 'nine'], [10, 'ten']],
  ['popLast', [], ['a', 'letter'], [10, 'ten']],
]) {
  test(`${op}(${args}) may give ${JSON.stringify(right)}, and not ${JSON.stringify(wrong)}`, async () => {
    assert.equal(await verdictOf(inTurn([op, args, right]), { initial: INITIAL }), 'linearizable');
    assert.equal(await verdictOf(inTurn([op, args, wrong]), { initial: INITIAL }), 'not-linearizable');
  });
}

test('pops and the operations of a map see each other', async () => {
  const calls = [
    ['insert', [2, 'b'], null],
    ['insert', [1, 'a'], null],
    ['popFirst', [], [1, 'a']],
    ['get', [1], null],
    ['remove', [2], 'b'],
  ];
  assert.equal(await verdictOf(inTurn(...calls, ['popLast', [], null])), 'linearizable');
  assert.equal(await verdictOf(inTurn(...calls, ['popLast', [], [2, 'b']])), 'not-linearizable');
});

test('a pop may pass over a smaller key only if it can take effect before that insert', async () => {
  const history = (seen) => [
    { process: 1, op: 'popFirst', args: [], result: [5, 'five'], start: -1, end: 9 },
    ...inTurn(['insert', [1, 'one'], null], ['get', [5], seen]),
  ];
  const initial = [[5, 'five']];
  assert.equal(await verdictOf(history(null), { initial }), 'linearizable');
  assert.equal(await verdictOf(history('five'), { initial }), 'not-linearizable');
});

test('a history with no bound or pop is checked as a map', async () => {
  const options = { model: 'ordered-map', initial: INITIAL };
  assert.equal(await verdictOf(inTurn(['get', [9], 'nine']), options), 'linearizable');
  assert.equal(await verdictOf(inTurn(['get', [9], 'ten']), options), 'not-linearizable');
});

test('a result that is no entry, and an initial state that has none, are refused', async () => {
  const errorOf = async (options) => (await verify(options)).files[0].error;
  assert.match(
    await errorOf({ history: inTurn(['first', [], 7]) }),
    /returns \[key, value\], \[key\] or nil/,
  );
  assert.match(await errorOf({ history: inTurn(['first', [], null]), initial: [1, 2] }), /a list of entries/);
});
