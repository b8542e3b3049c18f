import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { check, run } from 'threadmill';
import { runScenario, total } from '../bench/run-scenario.js';

for (const name of ['sharedmap', 'ringbuf', 'thing-malloc']) {
  test(`the ${name} adapter can be run and explored`, async () => {
    const subject = new URL(`../../examples/third-party/${name}.mjs`, import.meta.url);
    const { results } = await run({ subject, ops: 2000, runs: 1, warmup: 1 });
    assert.ok(results.length > 0 && results.every(({ opsPerSec }) => opsPerSec.median > 0));
    const { checks } = await check({ subject, mode: 'explore', seed: 1, schedules: 500 });
    assert.ok(checks[0].switchPoints > 0);
  });
}

test('lmdb gives valid answers on two threads, with and without batches', async (t) => {
  const subject = fileURLToPath(new URL('../../examples/third-party/lmdb.mjs', import.meta.url));
  const workloads = [
    {
      name: 'bytes',
      use: 'workspace',
      keys: 50,
      mix: 'read=40,insert=10,remove=10,update=10,rmw=10,scan=20',
    },
    { name: 'objects', mix: 'read=50,upsert=25,rmw=25', valueType: 'object', batch: 8 },
  ];
  const { results, findings, skipped } = await runScenario(t, { subjects: [subject], ops: 1000, workloads });
  assert.deepEqual([findings, skipped, results.map(total)], [[], [], [1000, 1000]]);
});

const multithreading = (name) =>
  new URL(`../../examples/third-party/multithreading/${name}.mjs`, import.meta.url);

for (const [name, verdict, schedules] of [
  ['mutex', 'pass', 500],
  ['barrier', 'pass', 500],
  ['semaphore', 'deadlock', 50_000],
]) {
  test(`the explorer's verdict on multithreading's ${name} is ${verdict}`, async () => {
    const options = { mode: 'explore', seed: 1, schedules, assert: false };
    const [found] = (await check({ subject: multithreading(name), ...options })).checks;
    assert.equal(found.verdict, verdict, found.message);
  });
}

test("a run of multithreading's channel meets its old strings", async () => {
  const options = { ops: 20_000, runs: 1, warmup: 0, properties: ['capacity=32'], assert: false };
  const { findings } = await run({ subject: multithreading('channel'), ...options });
  assert.match(findings[0].message, /lost, repeated or overtaken/);
});
