import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { check, InputError, run, VerdictError, verify } from 'threadmill';
import { installThreadmill, ROOT, scratch } from '../support/cli.js';

const RACY = new URL('../package/files/racy-map.cts', import.meta.url);
const EXPLORE = { mode: 'explore', seed: 1, schedules: 2000 };
const STALE_READ = [
  { process: 0, op: 'write', args: [1], start: 0, end: 1 },
  { process: 1, op: 'read', args: [], result: 2, start: 2, end: 3 },
];

test('a check that passes resolves to its result', async () => {
  const { checks } = await check({ subject: 'mutex-map', ...EXPLORE });
  assert.deepEqual([checks[0].verdict, checks[0].schedules], ['pass', 2000]);
});

test('a failed check is an assertion error that reads as the report', async () => {
  const error = await check({ subject: RACY, ...EXPLORE }).catch((thrown) => thrown);
  assert.ok(error instanceof assert.AssertionError);
  assert.match(error.message, /line 3 +Atomics\.store.*are in \S*racy-map\.cts.*--replay/s);
  const { checks } = await check({ subject: RACY, ...EXPLORE, assert: false });
  assert.deepEqual([checks[0].verdict, checks[0].replay], ['violation', error.result.checks[0].replay]);
});

test('a check that decides nothing is no pass', async () => {
  await assert.rejects(check({ subject: 'private-map', ...EXPLORE }), VerdictError);
  await assert.rejects(check({ subject: 'mutex-map', signal: AbortSignal.abort() }), { name: 'AbortError' });
});

test('wrong options say how to mend them', async () => {
  await assert.rejects(check({ subjet: 'mutex-map' }), /Did you mean "subject"/);
  await assert.rejects(check({}), /needs a subject/);
  await assert.rejects(check({ subject: { name: 'mine' } }), /a path or a file URL/);
  await assert.rejects(check({ subject: 'mutex-map', time: '10' }), InputError);
  await assert.rejects(run({ subject: 'mutex-map', thread: 2 }), /thread/);
  await assert.rejects(verify({ file: 'no-such-file' }), InputError);
});

test('an option out of its limits is refused by name', async () => {
  const wrong = {
    mode: 'both',
    threads: 9,
    time: 0,
    schedules: 0.5,
    preemptions: 7,
    seed: -1,
    shard: { index: 3, count: 2 },
  };
  for (const [name, value] of Object.entries(wrong)) {
    await assert.rejects(check({ subject: 'mutex-map', [name]: value }), {
      name: 'InputError',
      message: new RegExp(`^${name}: `),
    });
  }
  await assert.rejects(run({ timeout: -1 }), /timeout: -1 is not a duration above 0/);
  await assert.rejects(
    verify({ history: STALE_READ, time: 'soon' }),
    /time: "soon" is not a duration above 0/,
  );
  await assert.rejects(verify({ history: STALE_READ, memory: 0 }), /memory: 0 is not a size/);
  await assert.rejects(verify({ files: [1] }), /file: 1 is not/);
});

test('an option that is undefined is absent, and time may be endless', async () => {
  const { files } = await verify({ history: STALE_READ.slice(0, 1), time: Infinity, memory: undefined });
  assert.equal(files[0].verdict, 'linearizable');
});

test('verify rejects a history that is not linearizable', async () => {
  await assert.rejects(verify({ history: STALE_READ, model: 'register' }), /not linearizable/i);
  const { files } = await verify({ history: STALE_READ.slice(0, 1), model: 'register', time: '5s' });
  assert.equal(files[0].verdict, 'linearizable');
});

test('run measures, and rejects when a subject fails', async (t) => {
  const workload = { threads: 1, keys: 100, ops: 1000, runs: 1, warmup: 1, latency: false };
  const { results } = await run({ subject: 'mutex-map', ...workload });
  assert.ok(results[0].opsPerSec.median > 0);
  const folder = scratch(t, {
    'broken.mjs': `export default { name: 'broken', kind: 'map', create: () => new SharedArrayBuffer(4),
      attach: () => ({ get() {}, remove() {}, insert() { throw new Error('no room'); } }) };`,
  });
  await assert.rejects(run({ subject: join(folder, 'broken.mjs'), ...workload }), /broken failed.*no room/);
});

test('a failed check reads as the report under Vitest', (t) => {
  const folder = scratch(t, {
    'maps.test.mjs': `
      import { check } from 'threadmill';
      const options = ${JSON.stringify(EXPLORE)};
      test('correct', () => check({ subject: 'mutex-map', ...options }), 120_000);
      test('racy', () => check({ subject: new URL(${JSON.stringify(RACY)}), ...options }), 120_000);`,
  });
  installThreadmill(folder);
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  const { status, stdout, stderr } = spawnSync(process.execPath, [vitest, 'run', '--globals', '--no-cache'], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, NO_COLOR: '1' },
  });
  assert.equal(status, 1, stdout + stderr);
  assert.match(stderr, /AssertionError: .*racy-map.*The interleaving/s);
  assert.match(stdout, /1 failed \| 1 passed/);
});
