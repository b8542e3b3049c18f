import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { verify } from '#dist/history/verify.js';
import { scratch } from '../../support/cli.js';

/** Two overlapping appends, which take effect in the order that the search tries last, and a read. */
const historyReading = (value) => [
  { process: 0, type: 'invoke', f: 'append', value: 1 },
  { process: 1, type: 'invoke', f: 'append', value: 2 },
  { process: 0, type: 'ok', f: 'append', value: 1 },
  { process: 1, type: 'ok', f: 'append', value: 2 },
  { process: 0, type: 'invoke', f: 'read', value: null },
  { process: 0, type: 'ok', f: 'read', value },
];

const STEP = `(s, input, output) => input.f === 'append' ? [true, [...s, input.value]] : [String(s) === String(output), s]`;
const CLASS =
  'class List { items = []; append(item) { return this.items.push(item); } read() { return this.items; } }';

const MODELS = {
  'object.mjs': `export default { init: () => [], step: ${STEP} };`,
  'named.mjs': `export const init = () => []; export const step = ${STEP};`,
  'porcupine.cjs': `module.exports = { Init: () => [], Step: ${STEP} };`,
  'value.mjs': `export const model = { initial: [], step: ${STEP} };`,
  'factory.mjs': `export default () => ({ init: () => [], step: ${STEP} });`,
  'mutating.mjs': `export default { init: () => ({ items: [] }), step(state, call) {
    if (call.op === 'append') state.items.push(...call.args);
    return { ok: call.op === 'append' || String(state.items) === String(call.result), state }; } };`,
  'class.mjs': `export default ${CLASS}`,
  'class.cjs': `module.exports = { List: ${CLASS} };`,
  'private.ts': `export class List { #items: number[] = [];
    append(item: number): void { this.#items.push(item); } read(): number[] { return this.#items; } }`,
};

for (const [name, source] of Object.entries(MODELS)) {
  test(`the model in ${name} tells a good history from a bad one`, async (context) => {
    const model = join(scratch(context, { [name]: source }), name);
    const verdictOf = async (value) =>
      (await verify({ history: historyReading(value), model })).files[0].verdict;
    assert.equal(await verdictOf([2, 1]), 'linearizable');
    assert.equal(await verdictOf([2]), 'not-linearizable');
  });
}

const WRONG = [
  ['', /exports nothing\. Export a class/],
  ['export const a = 1, b = 2;', /has no default export, only a, b/],
  ['export default 3;', /3 is not a model/],
  ['export default {', /model\.mjs:1: syntax error/],
  ['export default { init() {} };', /the model has no step\(\)/],
  ['export default { step() {} };', /the model has no init\(\)/],
  ['export default { init() {}, step: 1 };', /step must be a function, not 1/],
  [
    'export default { init() {}, step() {} };',
    /on "append" \(line 1 of the history\): step\(\) returned nothing/,
  ],
  ['export default { init() {}, async step() { throw 1; } };', /step\(\) is async/],
  ['export default { init() {}, step() { throw new Error("oops"); } };', /the model failed.*oops/],
  ['export default { init() {}, step() {}, operations: ["read"] };', /has no operation "append"/],
  ['export default class { constructor() { throw new Error("oops"); } }', /cannot be made: oops/],
  ['export default class { apend(x) {} read() {} }', /no operation "append".*Did you mean "apend"/],
  ['export default class { append(x) { this.items.push(x); } read() {} }', /the model failed on "append"/],
  ['export default class { async append(x) { throw 1; } read() {} }', /append\(\) is async/],
];

test('a wrong model is told how to mend it', async (context) => {
  for (const [source, message] of WRONG) {
    const model = join(scratch(context, { 'model.mjs': source }), 'model.mjs');
    const said = await verify({ history: historyReading([]), model }).then(
      ({ files }) => files[0].error,
      (error) => error.name === 'InputError' && error.message,
    );
    assert.match(said, message);
  }
});

test('a model that never returns is cut off by the budget', async () => {
  const model = {
    init: () => 0,
    step() {
      for (;;);
    },
  };
  const [{ verdict, reason }] = (await verify({ history: historyReading([]), model, time: 50 })).files;
  assert.deepEqual([verdict, reason], ['unknown', 'time']);
});

test('a class refuses a call by throwing, and a bare ok by returning false', async () => {
  class Tickets {
    constructor(left) {
      this.left = left;
    }
    take() {
      if (this.left-- === 0) throw new Error('none left');
    }
    tryTake(count) {
      return count <= this.left;
    }
  }
  const verdictOf = async (initial, f, value) => {
    const history = ['invoke', 'ok'].map((type) => ({ process: 0, type, f, value }));
    return (await verify({ history, model: Tickets, initial })).files[0].verdict;
  };
  assert.equal(await verdictOf(1, 'take'), 'linearizable');
  assert.equal(await verdictOf(0, 'take'), 'not-linearizable');
  assert.equal(await verdictOf(2, 'try-take', 2), 'linearizable');
  assert.equal(await verdictOf(1, 'try-take', 2), 'not-linearizable');
});

test("a class whose methods all take a key is given the entries' keys", async () => {
  const history = (answer) => [
    { process: 0, type: 'invoke', f: 'set', key: 'a', value: 1 },
    { process: 0, type: 'ok', f: 'set', key: 'a', value: 1 },
    { process: 0, type: 'invoke', f: 'get', key: 'a' },
    { process: 0, type: 'ok', f: 'get', key: 'a', value: answer },
  ];
  assert.equal((await verify({ history: history(1), model: Map })).files[0].verdict, 'linearizable');
  assert.deepEqual((await verify({ history: history(2), model: Map })).files[0].explanation.allowed, [1]);
});
