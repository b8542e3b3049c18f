import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { test } from 'node:test';
import { chooseCores, shareCores } from '#dist/gate/cores.js';
import { planPairs } from '#dist/gate/plan.js';
import { waitOf } from '#dist/kinds/tally.js';
import { allowedCores, placement } from '#dist/platform/scheduler.js';

const skip = (!placement() || spawnSync('taskset', ['-V']).status !== 0) && 'it needs Linux and taskset';

async function pairsOf(head, options) {
  return (await planPairs({ keys: 64, ...options }, { base: 'lockfree-map', head }, 0.05)).pairs;
}

test('threads keep the cores that they have, and never share one', () => {
  assert.deepEqual(chooseCores([5, 2], [2, 3, 5]), [5, 2]);
  assert.deepEqual(chooseCores([2, 2, 3], [2, 3, 5]), [2, 5, 3]);
  assert.equal(chooseCores([0, 0, 1], [0, 1]), undefined);
});

test('a late start counts as a wait', () => {
  const threads = [
    { start: 10, end: 20, waitedMs: 1 },
    { start: 13, end: 20, waitedMs: 2 },
  ];
  assert.equal(waitOf(threads), 3);
});

test('a thread that is done has waited only for as long as the last one was held up', () => {
  const done = { start: 0, end: 2, waitedMs: 0 };
  assert.equal(waitOf([done, { start: 0, end: 6, waitedMs: 4 }]), 4);
  assert.equal(waitOf([done, { start: 0, end: 6, waitedMs: 0 }]), 0);
});

test("waits are left out only where they cannot be the workload's own", async () => {
  const cores = availableParallelism();
  const pairs = [
    ...(await pairsOf('mutex-map', { threads: [cores, cores + 1] })),
    ...(await pairsOf('message-map', { threads: [cores] })),
    ...(await pairsOf('mutex-map', { threads: [1], rate: 1000 })),
  ];
  assert.deepEqual(
    pairs.map(({ threadsOnCores, discountsWaits = false }) => [threadsOnCores, discountsWaits]),
    [
      [cores, true],
      [undefined, false],
      [undefined, false],
      [1, false],
    ],
  );
});

test('the workers of both sides are held on one core, and the main thread stays free', {
  skip,
}, async (t) => {
  const allowed = allowedCores();
  const [{ sides }] = await pairsOf('mutex-map', { threads: [1] });
  const benchmarks = await Promise.all(sides.map((side) => side.open(1)));
  t.after(() => Promise.all(benchmarks.map((benchmark) => benchmark.close())));
  const placements = await Promise.all(benchmarks.map((benchmark) => benchmark.placements()));
  assert.equal(await shareCores(placements), true);
  for (const [{ id }] of placements) {
    const status = readFileSync(`/proc/self/task/${id}/status`, 'utf8');
    assert.match(status, new RegExp(`^Cpus_allowed_list:\\s*${placements[0][0].core}$`, 'm'));
  }
  assert.deepEqual(allowedCores(), allowed);
});
