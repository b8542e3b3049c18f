import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { expectedMs } from '#dist/bench/duration.js';
import { planRun } from '#dist/bench/plan.js';
import { optionsLike } from '#dist/gate/rerun.js';
import { scratch } from '../support/cli.js';
import { runScenario } from './run-scenario.js';

const plan = (options) => planRun({ subjects: ['private-map'], threads: 1, ...options });
const sweeps = ({ cells }) => cells.map(({ sweep }) => sweep);

test('a sweep of reads leaves the other operations their proportions, and a stored gate repeats it', async (t) => {
  const scenario = {
    name: 'custom',
    subjects: ['private-map'],
    threads: 1,
    mix: 'read=20,insert=20,remove=20,update=40',
  };
  const result = await runScenario(t, scenario, { sweep: 'reads=100%,60%' });
  assert.deepEqual(
    result.results.map(({ sweep, params, opCounts: { read, update } }) => [
      sweep,
      params.prefill,
      read,
      update,
    ]),
    [
      [{ reads: 1 }, 0.75, 4000, 0],
      [{ reads: 0.6 }, 0.75, 2400, 800],
    ],
  );
  const work = ({ sweep, params }) => ({ sweep, params });
  assert.deepEqual((await planRun(optionsLike(result, {}))).cells.map(work), result.results.map(work));
});

test("a flag's sweep makes a grid with the scenario's, and a flag for the field ends its sweep", async () => {
  const grid = await plan({ scenarios: ['read-share'], sweep: ['reads=1,0', 'value-size=8,1KiB'] });
  assert.deepEqual(
    sweeps(grid),
    [1, 0].flatMap((reads) => [8, 1024].map((valueSize) => ({ reads, valueSize }))),
  );
  assert.equal(grid.cells[1].params.valueSize, 1024);
  assert.deepEqual(sweeps(await plan({ scenarios: ['read-share'], properties: ['reads=5%'] })), [undefined]);
});

test('a sweep applies to whichever kinds have the field, and shards by its values', async () => {
  const options = {
    subjects: ['ring', 'private-map'],
    sweep: { maxBuffers: [2, 4] },
    shard: { index: 2, count: 2 },
  };
  const { cells } = await plan(options);
  assert.deepEqual(
    cells.map(({ sweep, params }) => [sweep.maxBuffers, params.maxBuffers]),
    [
      [2, 2],
      [4, 4],
    ],
  );
});

test('a sweep that changes nothing gets a warning, and the expected time counts every run', async () => {
  const { warnings, tasks } = await plan({ sweep: 'zipfConstant=0.5,1', duration: '1min', runs: 2 });
  assert.match(warnings.join(), /zipfConstant has no effect/);
  assert.equal(Math.round(expectedMs(tasks) / 60_000), 8);
});

const upTo = (most) => Array.from({ length: most }, (_, at) => at + 1);

for (const [options, message] of [
  [{ sweep: 'keys' }, /--sweep: "keys" is not a field with its values/],
  [{ sweep: 'kyes=1' }, /not a numeric field. Did you mean "keys"/],
  [{ sweep: 'keys=1,x' }, /--sweep keys: "x" is not a whole number/],
  [{ sweep: 'keys=1,000' }, /write 1,000 as 1000/],
  [{ sweep: ['keys=1', 'keys=2'] }, /swept twice/],
  [{ sweep: 'ops=fill' }, /"fill" is not a number/],
  [{ sweep: 'capacity=1,2' }, /--sweep capacity: it cannot be swept for kind: map/],
  [{ sweep: 'reads=1,0.5', mix: 'read=100' }, /--sweep reads: the mix has only reads/],
  [{ sweep: { keys: upTo(5000), rate: upTo(5000) } }, /25,000,000 rows, and the limit is 1,000/],
  [{ sweep: { keys: upTo(501) }, threads: [1, 2] }, /1,002 rows/],
]) {
  test(`a bad sweep is refused: ${message.source}`, () =>
    assert.rejects(plan(options), { name: 'InputError', message }));
}

test('a sweep replaces a value of a YCSB file that is past the limit', async (t) => {
  const folder = scratch(t, { 'big.properties': 'recordcount=900000000\noperationcount=100' });
  const planned = await plan({ scenarios: [join(folder, 'big.properties')], sweep: 'keys=100,200' });
  assert.deepEqual(sweeps(planned), [{ keys: 100 }, { keys: 200 }]);
});
