import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planRun } from '#dist/bench/plan.js';
import { threadPaces } from '#dist/kinds/thread-paces.js';
import { decodeHistogram } from '#dist/results/histogram.js';
import { mixOfWeights } from '#dist/scenario/fields.js';
import { keySpaceOf } from '#dist/scenario/key-space.js';
import { fixture, runScenario, total } from './run-scenario.js';

const samples = ({ histogram }) => decodeHistogram(histogram).totalCount;

test('each group runs its own mix, and a slow write shows in its group and its operation alone', async (t) => {
  const groups = [
    { name: 'readers', mix: 'read=100' },
    { name: 'writer', threads: 1, mix: 'read=50,upsert=50' },
  ];
  const scenario = {
    subjects: [fixture('slow-writes')],
    groups,
    keys: 10,
    threads: 3,
    ops: 3000,
    latency: true,
  };
  const { results, findings } = await runScenario(t, scenario);
  assert.deepEqual(findings, []);
  const [{ groups: measured, opCounts, latencyNs, latencyByOperation }] = results;
  const { read, upsert, ...others } = latencyByOperation;
  assert.deepEqual([opCounts.read, opCounts.upsert, others], [2500, 500, {}]);
  assert.deepEqual([samples(read), samples(upsert), samples(latencyNs)], [2500, 500, 3000]);
  assert.deepEqual(
    measured.map(({ name, threads, latencyNs }) => [name, threads, samples(latencyNs)]),
    [
      ['readers', 2, 2000],
      ['writer', 1, 1000],
    ],
  );
  assert.ok(
    decodeHistogram(upsert.histogram).getValueAtPercentile(0) >= 99_000,
    'every write spins for 100 µs',
  );
  assert.ok(read.p50 < 99_000 && measured[1].opsPerSec.median < 20_000);
});

test("one group's inserts and removes raise no alarm beside another's", async (t) => {
  const of = (...mixes) => ({ groups: mixes.map((mix, at) => ({ name: `g${at}`, threads: 1, mix })) });
  const workloads = [
    of('insert=100', 'remove=100', 'read=50,update=50'),
    of('upsert=100', 'remove=90,read=10', 'insert=50,remove=50'),
  ];
  const scenario = { subjects: ['lockfree-map'], threads: 3, keys: 600, ops: 900, workloads };
  const { results, findings } = await runScenario(t, scenario);
  assert.deepEqual([findings, results.map(total)], [[], [900, 900]]);
});

test('a paced group ends with the others, and takes none of their operations', async (t) => {
  const groups = [
    { name: 'writer', threads: 1, mix: 'upsert=100', rate: 1 },
    { name: 'readers', mix: 'read=100' },
  ];
  const { results } = await runScenario(t, { subjects: [{ subject: 'rcu-map', batch: 64 }], groups });
  assert.equal(results[0].opCounts.read, 4000);
  assert.equal(results[0].groups[0].rate, 1);
});

test('only the groups that write fill the map', () => {
  const groups = [{ mix: mixOfWeights({ read: 1 }) }, { threads: 1, mix: mixOfWeights({ update: 1 }) }];
  assert.deepEqual(keySpaceOf({ groups, keys: 10, prefill: 1, threads: [3] }, 3).fillers, [2]);
});

test('where all groups are paced, they share the operations by their rates', () => {
  const groups = [
    { threads: 2, rate: 100 },
    { threads: 1, rate: 900 },
  ];
  assert.deepEqual(
    threadPaces(groups, 1001).map(({ quota, arrivals }) => [quota, arrivals.intervalMs, arrivals.offsetMs]),
    [
      [51, 20, 0],
      [50, 20, 10],
      [900, 1000 / 900, 0],
    ],
  );
});

const one = { name: 'one', threads: 1, mix: 'read=100' };
const rest = { name: 'rest' };

for (const [options, message] of [
  [{ groups: [one, rest], threads: [1, 2] }, /with 1 thread, none is left for the group "rest"/],
  [{ groups: [one], threads: 2 }, /the groups have 1 thread in all, not 2/],
  [{ groups: [one, one] }, /two are named "one"/],
  [{ groups: [rest, { name: 'more' }] }, /only one group may leave out "threads"/],
  [{ groups: [one], rate: 5 }, /--rate: .*Give it to a group/],
  [{ groups: [one], sweep: 'reads=50%' }, /--sweep reads: .*every group has a mix of its own/],
]) {
  test(`groups that cannot run are refused: ${message.source}`, () =>
    assert.rejects(planRun({ subjects: ['private-map'], ...options }), { name: 'InputError', message }));
}
