import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fixture, runScenario, total } from './run-scenario.js';

const withFaults = (...faults) =>
  faults.map((fault) => ({ subject: fixture('faulty-map'), label: fault, options: { fault } }));

const EXPECTED = {
  throws: ['throw', /^thread 1, in remove\(\), threw RangeError: planted/],
  exits: ['exit', /^thread 1, in get\(\), exited with code 0/],
  'cannot be made': ['throw', /in create\(\), threw Error: no room/],
  'wrong value': ['invalid', /in get\(\), returned \d+ for key \d+, but no such value was ever written/],
  'null for absent': ['invalid', /undefined, not null/],
  'loses one insert': ['invalid', /it was lost/],
  'keeps what it removes': ['invalid', /in insert\(\), .* the key was absent/],
  'ignores updates': ['invalid', /had just been written/],
  miscounts: ['invalid', /in size\(\), returned \d+, but \d+ keys/],
  'shares nothing': ['invalid', /it was lost|in size/],
};

test('each planted fault is a finding and no score, and the sound subject keeps its row', async (t) => {
  const subjects = withFaults('none', 'no update', ...Object.keys(EXPECTED));
  const { results, findings, skipped } = await runScenario(t, { use: 'exchange', subjects });
  assert.deepEqual(
    results.map(({ subject }) => subject),
    ['none'],
  );
  assert.match(skipped[0].reason, /no update\(\), replace\(\) or compareAndSet\(\)/);
  assert.equal(findings.length, Object.keys(EXPECTED).length);
  for (const { subject, kind, message } of findings) {
    assert.equal(kind, EXPECTED[subject][0], subject);
    assert.match(message, EXPECTED[subject][1]);
  }
  const { stack, thread, operation } = findings.find(({ subject }) => subject === 'throws');
  assert.deepEqual([thread, operation], [1, 'remove']);
  assert.match(stack, /^at test\/bench\/fixtures\/faulty-map.js:\d+/);
  assert.doesNotMatch(stack, /driver/);
});

test('a thread that stands still is a hang, with its operation', async (t) => {
  const { findings } = await runScenario(
    t,
    { use: 'exchange', subjects: withFaults('hangs') },
    { timeout: 2000 },
  );
  assert.deepEqual(
    findings.map(({ kind, thread, operation }) => [kind, thread, operation]),
    [['hang', 1, 'update']],
  );
});

test('a subject that is slow but alive finishes its operations', async (t) => {
  const scenario = { mix: 'read=100', ops: 110, threads: 1, validate: false, subjects: withFaults('slow') };
  const { results, findings } = await runScenario(t, scenario, { timeout: 2000 });
  assert.deepEqual([findings, total(results[0])], [[], 110]);
});

test('a straggler is cut short, and says so, while the others finish', async (t) => {
  const scenario = { mix: 'read=100', ops: 10_000, threads: 1, warmup: '50ms', validate: false };
  const { results, warnings } = await runScenario(t, { ...scenario, subjects: withFaults('none', 'slow') });
  assert.deepEqual(
    results.map((row) => [row.cutShort, total(row) === 10_000]),
    [
      [undefined, true],
      [true, false],
    ],
  );
  assert.ok(warnings.some((warning) => /slow was too slow/.test(warning)));
});

test('a queue is measured, and one that loses an item is a finding', async (t) => {
  const subjects = [0, 500, 4000].map((drop) => ({
    subject: fixture('spsc-queue'),
    label: `${drop}`,
    options: { drop },
  }));
  const { results, findings } = await runScenario(t, { kind: 'queue', subjects });
  assert.deepEqual(
    results.map(({ subject, opCounts }) => [subject, opCounts]),
    [['0', { enqueue: 4000, dequeue: 4000 }]],
  );
  assert.deepEqual(
    findings.map(({ kind }) => kind),
    ['invalid', 'invalid'],
  );
});
