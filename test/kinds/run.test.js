import assert from 'node:assert/strict';
import { test } from 'node:test';
import { run } from 'threadmill';
import { decodeHistogram } from '#dist/results/histogram.js';
import { total } from '../bench/run-scenario.js';
import { planted } from './planted.js';

const BRIEF = { threads: 2, ops: 600, runs: 1, warmup: 0, seed: 1, assert: false };

async function rowOf(subject, options) {
  const { results, findings, skipped } = await run({ ...BRIEF, subject, ...options });
  assert.deepEqual([...findings, ...skipped], []);
  return results[0];
}

for (const expression of ["lock('none', 'async')", "semaphore('none')", "barrier('none', 'async')"]) {
  test(`a run of ${expression} gives its waits and each thread's share`, async (context) => {
    const row = await rowOf(planted(context, expression), { criticalSection: '20us' });
    assert.equal(total(row), 600);
    assert.equal(row.params.criticalSectionNs, 20_000);
    // However many cores there are, two threads cannot go faster than this.
    assert.ok(row.opsPerSec.median <= 2 / 20e-6);
    assert.ok(row.latencyNs.max > 0);
    assert.equal(Math.round(1000 * (row.threadShares[0] + row.threadShares[1])), 1000);
  });
}

test('a lock takes a mix of reads and writes', async () => {
  const { opCounts } = await rowOf('rw-lock', { mix: 'read=75,write=25', threads: 1, ops: 640 });
  assert.ok(Math.abs(opCounts.write - 160) <= 1 && opCounts.read + opCounts.write === 640);
});

test('a custom subject gets equal shares, or a mix by name', async (context) => {
  const subject = planted(context, "counter('none', 'async')");
  const { opCounts } = await rowOf(subject, { threads: 1, ops: 640 });
  assert.ok(Math.abs(opCounts.add - 320) <= 1);
  assert.deepEqual((await rowOf(subject, { mix: { read: 100 } })).opCounts, { read: 600 });
  await assert.rejects(
    rowOf(subject, { mix: 'ad=100' }),
    /--mix: unknown operation "ad". Did you mean "add"/,
  );
});

test('a queue that waits passes strings between several producers and consumers', async (context) => {
  const subject = planted(context, "queue('none', 'async', 'string')");
  const { opCounts, params } = await rowOf(subject, { threads: 4, properties: ['capacity=2'] });
  assert.deepEqual([opCounts, params.valueType], [{ put: 600, take: 600 }, 'string']);
});

for (const builtin of ['skip-map', 'heap', 'channel']) {
  test(`${builtin} can be measured when some of its calls return promises`, async (context) => {
    const mix = builtin === 'skip-map' ? 'read=20,insert=20,remove=20,update=10,rmw=10,scan=20' : undefined;
    const row = await rowOf(planted(context, 'altered(inner, 3)', builtin), { keys: 200, mix });
    assert.ok(total(row) >= 600);
  });
}

test('a map without remove is measured on what it has', async (context) => {
  const subject = planted(
    context,
    'altered(inner, Infinity, () => ({ remove: undefined, delete: undefined }))',
    'mutex-map',
  );
  assert.equal((await rowOf(subject, { keys: 200 })).opCounts.remove, 0);
});

const FAULTS = [
  ["lock('never settles')", 'hang', /in lock\(\), hung/],
  ["barrier('works once')", 'invalid', /left round/],
  ["queue('cuts long items', 'sync', 'bytes')", 'invalid', /never enqueued/],
];

for (const [expression, kind, message] of FAULTS) {
  test(`${expression} gets a finding, not a score`, async (context) => {
    const { results, findings } = await run({
      ...BRIEF,
      subject: planted(context, expression),
      timeout: 400,
    });
    assert.deepEqual([results, findings[0].kind], [[], kind]);
    assert.match(findings[0].message, message);
  });
}

test("a lock's share of reads can be swept, and its reads and writes have latencies of their own", async () => {
  const { sweep, opCounts, latencyByOperation } = await rowOf('rw-lock', { sweep: 'reads=75%', threads: 1 });
  const samples = Object.entries(latencyByOperation).map(([name, { histogram }]) => [
    name,
    decodeHistogram(histogram).totalCount,
  ]);
  assert.deepEqual([sweep, Object.fromEntries(samples)], [{ reads: 0.75 }, opCounts]);
  assert.ok(opCounts.read > 2 * opCounts.write);
});
