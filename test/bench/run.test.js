import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planRun } from '#dist/bench/plan.js';
import { decodeHistogram } from '#dist/results/histogram.js';
import { builtinScenarioNames } from '#dist/scenario/read.js';
import { fixture, runScenario, total } from './run-scenario.js';

const strict = (options) => [{ subject: fixture('strict-map'), options }];

test('a stream that repeats keeps inserts new, removes present and the map as full as it began', async (t) => {
  const scenario = {
    use: 'exchange',
    keys: 1000,
    threads: 1,
    ops: 1_200_000,
    subjects: strict({ least: 750, most: 766 }),
  };
  const { results, findings } = await runScenario(t, scenario);
  assert.deepEqual(findings, []);
  assert.equal(total(results[0]), 1_200_000);
  assert.equal(
    results[0].opCounts.remove,
    results[0].memory.bytesInUse,
    'the counts are of calls really made',
  );
});

test('mixes that fill or empty the map go on with a fresh one, and stay within its capacity', async (t) => {
  const workloads = [
    { name: 'shrinks', mix: 'read=50,insert=10,remove=40' },
    { name: 'latest', mix: 'read=95,insert=5', distribution: 'latest' },
    {
      name: 'latest, steady',
      mix: 'read=50,insert=25,remove=25',
      distribution: 'latest',
      keys: 1,
      prefill: 0,
    },
    { name: 'fills', mix: 'insert=100', ops: 'fill', keys: 777 },
  ];
  const { results, findings } = await runScenario(t, {
    subjects: strict(),
    threads: 3,
    ops: 5000,
    workloads,
  });
  assert.deepEqual(findings, []);
  assert.deepEqual(results.map(total), [5000, 5000, 5000, 777]);
});

test('correct maps raise no alarm under contended mixes of every type', async (t) => {
  const every = 'read=20,insert=15,remove=25,update=10,upsert=20,rmw=10';
  const workloads = [
    { name: 'every', mix: every, keys: 8, distribution: 'zipfian', valueSize: 1 },
    { name: 'strings', use: 'ycsb-f', keys: 50, valueType: 'string', valueSize: 20 },
    { name: 'documents', use: 'workspace', keys: 20 },
  ];
  const { results, findings, skipped } = await runScenario(t, {
    subjects: ['lockfree-map', 'message-map'],
    workloads,
  });
  assert.deepEqual([findings, skipped], [[], []]);
  assert.deepEqual(results.map(total), Array(6).fill(4000));
});

test('scans run on an ordered map, and any other is skipped with the reason', async (t) => {
  const { results, skipped, findings } = await runScenario(t, {
    use: 'ycsb-e',
    ops: 400,
    subjects: ['skip-map', 'private-map'],
  });
  assert.deepEqual([findings, results.map(({ subject }) => subject)], [[], ['skip-map']]);
  assert.ok(results[0].opCounts.scan > 350);
  assert.deepEqual(
    skipped.map(({ subject, reason }) => [subject, reason]),
    [['private-map', 'it has no range(), which scans need']],
  );
});

test('a row has a figure for each run, and a latency sample for each operation', async (t) => {
  const subjects = ['lockfree-map', { subject: 'lockfree-map', batch: 64 }];
  const result = await runScenario(t, { subjects, runs: 3, forks: 1, ops: 1001, latency: true });
  assert.deepEqual(
    result.results.map(({ subject }) => subject),
    ['lockfree-map', 'lockfree-map (batch)'],
  );
  for (const row of result.results) {
    const { opsPerSec, latencyNs } = row;
    assert.deepEqual(
      opsPerSec.runs.toSorted((a, b) => a - b),
      [opsPerSec.low, opsPerSec.median, opsPerSec.high],
    );
    assert.deepEqual([total(row), decodeHistogram(latencyNs.histogram).totalCount], [3003, 3003]);
    assert.ok(latencyNs.p50 > 0 && latencyNs.p50 <= latencyNs.p99 && latencyNs.p999 <= latencyNs.max);
  }
  assert.deepEqual(JSON.parse(JSON.stringify(result)), result);
});

test('a stalled reader holds back garbage under epochs', async (t) => {
  const workloads = [{ name: 'free' }, { name: 'stalled', stalledReader: true }];
  const scenario = {
    subjects: ['lockfree-map'],
    mix: 'update=100',
    valueSize: 100,
    threads: 1,
    ops: 20_000,
    workloads,
  };
  const [free, stalled] = (await runScenario(t, scenario)).results.map(
    ({ memory }) => memory.peakGarbageBytes,
  );
  assert.ok(stalled >= 20_000 * 100 && free < stalled / 10, `${free} and ${stalled}`);
});

test('a rate that cannot be reached gets a warning', async (t) => {
  const { warnings } = await runScenario(t, { subjects: ['private-map'], rate: '1G' });
  assert.ok(warnings.some((warning) => /did not reach the rate of 1,000,000,000/.test(warning)));
});

test('shards split the comparisons between them, and keep the subjects of each together', async () => {
  const options = {
    scenarios: ['read-heavy', 'exchange'],
    subjects: ['private-map', 'private-map'],
    threads: [1, 2],
  };
  const shards = await Promise.all(
    [1, 2, 3].map((index) => planRun({ ...options, shard: { index, count: 3 } })),
  );
  const cells = shards.flatMap((plan) => plan.cells);
  assert.deepEqual(cells.map(({ scenario, threads }) => `${scenario} ${threads}`).sort(), [
    'exchange 1',
    'exchange 2',
    'read-heavy 1',
    'read-heavy 2',
  ]);
  for (const { participants } of cells)
    assert.deepEqual(
      participants.map(({ label }) => label),
      ['private-map', 'private-map (2)'],
    );
});

test('every built-in scenario names subjects that exist', async () => {
  const { scenarios } = await planRun({ scenarios: builtinScenarioNames() });
  assert.deepEqual(
    scenarios.map(({ name }) => name),
    builtinScenarioNames(),
  );
});
