import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check } from 'threadmill';
import { encodeReplay } from '#dist/check/replay.js';
import { checkOne } from '../check/adapters.js';
import { planted } from './planted.js';

const BUGS = [
  ["lock('trusts its wake-up', 'async')", 'violation', /got the lock while a writer held it/],
  ["lock('ignores readers')", 'violation', /got the lock while a reader held it/],
  ["lock('wakes nobody')", 'deadlock', /nobody woke/],
  ["lock('always refuses')", 'violation', /tryLock\(\) refused/],
  ["lock('skips its callback')", 'violation', /before it had run its callback/],
  ["semaphore('takes one')", 'violation', /set maxCount: 1/],
  ["semaphore('wakes too few', 'async')", 'deadlock', /acquireAndKeep/],
  ["barrier('works once')", 'violation', /left round 2 before thread \d had come/],
  ["barrier('wakes one')", 'deadlock', /wait\(\)/],
  ["queue('holds one less')", 'deadlock', /put\(\)/],
  ["queue('overwrites')", 'violation', /no order/],
  ["queue('wakes no producer', 'async')", 'deadlock', /put\(\)/],
  ["queue('cuts long items', 'sync', 'string')", 'violation', /no order/],
];

for (const [expression, verdict, message] of BUGS) {
  test(`the explorer finds the bug in ${expression}`, async (context) => {
    const found = await checkOne(planted(context, expression), { schedules: 60_000 });
    assert.equal(found.verdict, verdict, found.message);
    assert.match(found.message, message);
  });
}

const MENDED = [
  "lock('none', 'async')",
  "semaphore('none', 'async')",
  "semaphore('takes one', 'sync', { maxCount: 1 })",
  "barrier('none', 'async')",
  "queue('none', 'async', 'bytes')",
];

for (const expression of MENDED) {
  test(`both modes pass ${expression}`, async (context) => {
    const { checks } = await check({ subject: planted(context, expression), seed: 1, schedules: 700 });
    assert.deepEqual(
      checks.map(({ verdict }) => verdict),
      ['pass', 'pass'],
    );
  });
}

test('a lock with no way out is refused', async (context) => {
  const checking = checkOne(planted(context, "lock('has no unlock')"));
  await assert.rejects(checking, { name: 'InputError', message: /lack unlock\(\)/ });
});

test('a token from when mutex was a custom subject replays', async () => {
  const race = [0, 1].map((thread) => ({ thread, op: 'increment', args: [] }));
  const types = { keyType: 'int', valueType: 'int', valueSize: 8 };
  const replay = encodeReplay({
    ...{ subject: 'mutex', kinds: ['custom', 'custom'], mode: 'explore', seed: 1 },
    program: {
      setup: { capacity: 64, threads: 2, initialCapacity: 2, ...types, seed: 0 },
      prefix: [],
      race,
      readBack: [],
    },
    schedule: { switches: [], patience: 12 },
  });
  for (const subject of [undefined, 'mutex']) {
    const [{ verdict, operations }] = (await check({ replay, subject })).checks;
    assert.deepEqual([verdict, operations], ['pass', 2]);
  }
});
