// Runs the commands of the example workflow in a shell, on the adapter that `init` writes.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { MAIN, ROOT, scratch } from '../support/cli.js';

const workflow = parse(readFileSync(join(ROOT, 'examples/github-actions/threadmill.yml'), 'utf8'));
const NPX = `npx() { shift; "$NODE" "$MAIN" "$@"; }`;
// Added to a command, to keep it short.
const BRIEFLY = { gate: '--time 1ms', check: '--schedules 20', run: '', report: '' };

test('the shards of the example workflow merge into a report that misses nothing', (t) => {
  const cwd = scratch(t, {
    [workflow.env.ADAPTER]: readFileSync(join(ROOT, 'templates/adapter.mjs')),
    [workflow.env.SCENARIO]:
      `{ subjects: [${workflow.env.ADAPTER}, private-map], keys: 64, duration: 5ms, warmup: 1ms, runs: 2, forks: 1 }`,
  });
  const shell = (command, more) => {
    const env = {
      ...process.env,
      ...workflow.env,
      NODE: process.execPath,
      MAIN,
      GITHUB_STEP_SUMMARY: 'summary.md',
      ...more,
    };
    return spawnSync('sh', ['-c', `${NPX}\n${command}`], { cwd, env, encoding: 'utf8' });
  };
  const exitCodes = (job, env) =>
    workflow.jobs[job].steps
      .filter(({ run }) => run?.startsWith('npx threadmill'))
      .map(({ run }) => shell(`${run} ${BRIEFLY[run.split(' ')[2]]}`, env).status);
  const read = (file) => readFileSync(join(cwd, file), 'utf8');

  shell('git init -q && git add . && git -c user.name=t -c user.email=t@example.com commit -qm First');
  assert.deepEqual(exitCodes('gate', { BASE: 'HEAD' }), [3]);
  assert.match(read('gate.xml'), /head \(.*\) \/ base/);

  const shards = workflow.jobs.shard.strategy.matrix.shard;
  for (const SHARD of shards) assert.deepEqual(exitCodes('shard', { SHARD, SHARDS: shards.length }), [0, 0]);
  assert.deepEqual(exitCodes('report'), [0, 0]);
  assert.match(read('summary.md'), /\| +1 \| +64 \|.*\n\| +2 \| +64 \|[\s\S]*2 of 2 passed/);
  assert.match(read('report.html'), /<svg/);

  rmSync(join(cwd, 'shards/check-2.json'));
  assert.deepEqual(exitCodes('report'), [0, 3]);
  assert.match(read('summary.md'), /Missing shards: check 2\/2/);
});
