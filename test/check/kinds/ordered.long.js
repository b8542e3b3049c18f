import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { check } from '#dist/check/check.js';
import { verify } from '#dist/history/verify.js';
import { formatHistory } from '#dist/history/write.js';
import { orderedChecker, twoStepChecker } from '#dist/kinds/map/check/ordered.js';
import { scratch } from '../../support/cli.js';
import { plantMutant } from '../../support/mutant.js';

const checkOnce = async (subject, mode, schedules) =>
  (await check({ subject, mode, seed: 1, schedules })).checks[0];

for (const [subject, events] of [
  ['skip-map', ['linksRaised', 'linksLowered', 'reclaimed']],
  ['btree-map', ['splits', 'merges', 'branchSplits', 'branchMerges', 'reclaimed']],
]) {
  for (const mode of ['explore', 'stress']) {
    test(`${subject} passes ${mode} while it changes shape`, async () => {
      const { verdict, counters, notes = [] } = await checkOnce(subject, mode, 800);
      // A note would say that some type of key or value was left out.
      assert.deepEqual([verdict, notes], ['pass', []]);
      for (const event of events) assert.ok(counters[event] > 0, `no ${event}`);
    });
  }
}

for (const [bug, mutation] of Object.entries({
  'a skip list that swings a link with a load and a store': {
    subject: 'skip-map',
    file: 'maps/ordered/skip/levels.js',
    from: 'if (Atomics.compareExchange(this.words, linkOf(left, level), from, to) !== from) return false;',
    to: `if (Atomics.load(this.words, linkOf(left, level)) !== from) return false;
      Atomics.store(this.words, linkOf(left, level), to);`,
  },
  'a B+ tree that copies a branch without freezing it': {
    subject: 'btree-map',
    file: 'maps/ordered/btree/nodes.js',
    from: 'Atomics.or(this.words, item, MARK)',
    to: 'Atomics.load(this.words, item)',
  },
})) {
  test(`${bug} is caught`, async (context) => {
    const { verdict } = await checkOnce(plantMutant(scratch(context), mutation), 'explore', 100_000);
    assert.ok(['violation', 'crash'].includes(verdict), verdict);
  });
}

/** The keys 5 and 7 go in. Then `slow` is under way while another thread makes the calls of `meanwhile`. */
function historyOf(slow, ...meanwhile) {
  const inTurn = [['insert', [5, 50]], ['insert', [7, 70]], ...meanwhile];
  const calls = inTurn.map(([op, args, result], at) => ({
    process: 0,
    op,
    args,
    result,
    start: 10 * at,
    end: 10 * at + 1,
  }));
  const [op, args, result] = slow;
  return [...calls, { process: 1, op, args, result, start: 15, end: 100 }].map((one, call) => ({
    ...one,
    call,
  }));
}

const causesOf = (history) => [orderedChecker, twoStepChecker].map((kind) => kind.judge(history)?.cause);

test('only a two-step pop or bound may be overtaken by a smaller key', async (context) => {
  const overtaken = [
    ['insert', [1, 10]],
    ['insert', [5, 51], 50],
  ];
  for (const op of ['popFirst', 'first']) {
    assert.deepEqual(causesOf(historyOf([op, [], [5, 51]], ...overtaken)), ['not-linearizable', undefined]);
  }
  const { operations, model } = twoStepChecker.portable(historyOf(['popFirst', [], [5, 51]], ...overtaken));
  const folder = scratch(context, { 'history.jsonl': formatHistory(operations, model) });
  const { files } = await verify({ files: [join(folder, 'history.jsonl')] });
  assert.equal(files[0].verdict, 'linearizable');
});

for (const [fault, cause, ...calls] of [
  ['a pop from the wrong end', 'not-linearizable', ['popLast', [], [5, 50]]],
  [
    'a pop of an entry that another thread removed',
    'not-linearizable',
    ['popFirst', [], [5, 50]],
    ['remove', [5], 50],
  ],
  ['a bound with a value that its key never had', 'not-linearizable', ['lowerBound', [6], [7, 50]]],
  ['a bound that misses a lasting key', 'not-linearizable', ['upperBound', [6], undefined]],
  [
    'a falling scan that rises',
    'broken-promise',
    [
      'reverseRange',
      [],
      [
        [5, 50],
        [7, 70],
      ],
    ],
  ],
  ['a scan that misses a lasting key', 'broken-promise', ['reverseRange', [5, 8], [[7, 70]]]],
  [
    'a scan that gives a key twice',
    'broken-promise',
    [
      'range',
      [0, 6],
      [
        [5, 50],
        [5, 51],
      ],
    ],
    ['remove', [5], 50],
    ['insert', [5, 51]],
  ],
]) {
  test(`neither promise allows ${fault}`, () => {
    assert.deepEqual(causesOf(historyOf(...calls)), [cause, cause]);
  });
}
