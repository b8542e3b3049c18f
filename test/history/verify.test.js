import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { verify } from '#dist/history/verify.js';
import { OUTSIDE_DATA, skipWithoutData } from '../support/cli.js';

/** Calls one after another, each `[f, value, the completion's value, its type, key]`. */
function calls(...rows) {
  return rows.flatMap(([f, value = null, answer = value, type = 'ok', key], process) => [
    { process, type: 'invoke', f, value, key },
    { process, type, f, value: answer, key },
  ]);
}

const keyed = (key, f, value = null, answer = value) => [f, value, answer, 'ok', key];
const read = (value) => ['read', null, value];
const judge = async (history, options) => (await verify({ history, ...options })).files[0];
const holds = async (history, options) => {
  const { verdict, error } = await judge(history, options);
  assert.equal(error, undefined);
  return verdict === 'linearizable';
};

test('every recorded history gets the verdict of its source', { skip: skipWithoutData }, async () => {
  const folder = join(OUTSIDE_DATA, 'histories');
  const rows = readFileSync(join(folder, 'verdicts.tsv'), 'utf8').trim().split('\n').slice(1);
  assert.ok(rows.length > 50);
  for (const [file, named, initial, expected] of rows.map((row) => row.split('\t'))) {
    for (const model of [named, undefined]) {
      const options = {
        files: [join(folder, file)],
        model,
        initial: initial ? JSON.parse(initial) : undefined,
      };
      assert.equal((await verify(options)).files[0].verdict, expected, file);
    }
  }
});

test('a failed operation had no effect', async () => {
  assert.equal(await holds(calls(['write', 1, 1, 'fail'], read(null))), true);
  assert.equal(await holds(calls(['write', 1, 1, 'fail'], read(1))), false);
});

test('a crashed operation takes effect once at any later time, or never', async () => {
  const crashed = ['write', 1, 'timed-out', 'info'];
  assert.equal(await holds(calls(crashed, read(null), ['write', 2], read(2))), true);
  assert.equal(await holds(calls(crashed, read(null), ['write', 2], read(1))), true);
  assert.equal(await holds(calls(crashed, read(1), ['write', 2], read(1))), false);
  assert.equal(await holds(calls(read(1), crashed)), false);
});

test('a register starts as nil or as given, and a read of nil is a real read', async () => {
  const model = 'register';
  assert.equal(await holds(calls(read(0)), { model }), false);
  assert.equal(await holds(calls(read(0)), { model, initial: 0 }), true);
  assert.equal(await holds(calls(['write', 0], read(null))), false);
  assert.equal(await holds(calls(['write', 1], read('1'))), false);
  assert.equal(await holds(calls(['write', 1], ['read', 2, 2])), false);
});

test('a history in which nothing took effect is linearizable, with a warning', async () => {
  const history = [{ process: 'nemesis', type: 'info', f: 'kill' }, ...calls(['read', null, null, 'fail'])];
  const { verdict, warnings, failed } = await judge(history);
  assert.deepEqual([verdict, failed], ['linearizable', 1]);
  assert.match(warnings[0], /nothing was checked/);
});

// For each model, calls that are legal, and a last one that is not.
const SEQUENCES = [
  ['register', [['write', [1, { a: 2 }]], read([1, { a: 2 }])], read([1, { a: 3 }])],
  ['cas-register', [['cas', [null, 1]], ['compare-and-set', [2, 3], false], read(1)], ['cas', [2, 3]]],
  [
    'cas-register',
    [
      ['write', ['a', 1]],
      ['cas', ['a', [1, 2]]],
      ['read', ['b', null]],
    ],
    ['read', ['a', null], ['a', 1]],
  ],
  ['register', [keyed('a', 'write', 1), keyed('b', 'read')], keyed('b', 'read', null, 1)],
  [
    'multi-register',
    [
      [
        'txn',
        [
          ['w', 'x', 1],
          ['w', 'y', 2],
        ],
      ],
      ['txn', [['r', 'y', null]], [['r', 'y', 2]]],
    ],
    ['txn', [['r', 'x', null]]],
  ],
  [
    'kv',
    [keyed('k', 'get', null, ''), keyed('k', 'put', 'a'), keyed('k', 'append', 'b')],
    keyed('k', 'get', null, 'a'),
  ],
  [
    'map',
    [keyed(1, 'insert', 5, null), keyed(1, 'insert', 6, 5), keyed(1, 'remove', null, 6)],
    keyed(1, 'get', null, 6),
  ],
  [
    'map',
    [
      ['put', [1, 5]],
      ['get', 1, 5],
      ['get', 2, null],
    ],
    ['get', 1, 1],
  ],
  ['set', [['add', 1], ['add', 2], read([2, 1])], read([1])],
  [
    'set',
    [
      ['add', 1, true],
      ['add', 1, false],
      ['contains', 1],
      ['remove', 1],
    ],
    ['contains', 1, true],
  ],
  [
    'queue',
    [
      ['enqueue', 1],
      ['enqueue', 2],
      ['enqueue', 3, false],
      ['dequeue', null, 1],
    ],
    ['dequeue'],
  ],
  [
    'stack',
    [
      ['push', 1],
      ['push', 2],
      ['pop', null, 2],
    ],
    ['pop', null, 2],
  ],
  ['counter', [['add', 2], ['increment'], read(3)], read(2)],
  ['mutex', [['acquire'], ['release'], ['acquire']], ['acquire']],
];

for (const [model, legal, illegal] of SEQUENCES) {
  test(`the ${model} model is inferred, and refuses ${JSON.stringify(illegal)}`, async () => {
    assert.equal(await holds(calls(...legal), { model }), true);
    const result = await judge(calls(...legal, illegal));
    assert.deepEqual([result.model, result.inferred], [model, true]);
    assert.deepEqual(
      [result.explanation.culprit.process, result.explanation.culprit.line],
      [legal.length, 2 * legal.length + 1],
    );
  });
}

test('operations that fit several models make it ask', async () => {
  assert.match(
    (await judge(calls(['add', 1]))).error,
    /fit more than one model: set, counter\. Choose one with --model/,
  );
  assert.match((await judge(calls(read(0)))).error, /more than one model/);
});

test('an operation that the model lacks is refused, even if it failed', async () => {
  const { error } = await judge(calls(['write', 1], ['cas', [1, 2], null, 'fail']), { model: 'register' });
  assert.match(error, /^<history>:3: the register model has no operation "cas".*Try --model cas-register/);
  assert.match(
    (await judge(calls(['constructor']), { model: 'register' })).error,
    /no operation "constructor"/,
  );
});

test('bad options are thrown', async () => {
  const history = calls(['add', 1]);
  await assert.rejects(verify({ history, model: 'countr' }), /Did you mean "counter"/);
  await assert.rejects(
    verify({ history, model: 'counter', initial: 'x' }),
    /initial state of the counter model is a number/,
  );
  await assert.rejects(verify({}), /nothing to verify/);
});

test('whole operations with their times are a history too', async () => {
  const write = { process: 0, op: 'write', args: [1], start: 0.5, end: 2 };
  const stale = (start) => ({ process: 1, op: 'read', result: undefined, start, end: 3 });
  assert.equal(await holds([stale(2), write]), true);
  assert.equal(await holds([stale(2.5), write]), false);
  assert.equal(await holds([stale(2.5), { ...write, end: undefined }]), true);
  assert.match((await judge([write, stale(4)])).error, /^<history>:2: an operation has/);
});

test('the explanation has the prefix, the culprit, the states and the right results', async () => {
  const { explanation } = await judge(calls(['write', 1], ['write', 2, 2, 'info'], read(3)));
  assert.deepEqual(explanation, {
    culprit: { process: 2, op: 'read', args: [], result: 3, line: 5, endLine: 6 },
    allowed: [1, 2],
    causes: ['Nothing wrote 3.'],
    states: ['1', '2'],
    allStates: true,
    prefixLength: 1,
    prefix: [{ process: 0, op: 'write', args: [1], line: 1, endLine: 2 }],
  });
});

test('what a culprit should have returned includes what it could have seen at its start', async () => {
  const history = [
    { process: 0, op: 'read', args: [], result: 7, start: 0, end: 3 },
    { process: 1, op: 'write', args: [1], start: 1, end: 2 },
  ];
  const { files } = await verify({ history, model: 'register', initial: 0 });
  assert.deepEqual(files[0].explanation.allowed.sort(), [0, 1]);
});
