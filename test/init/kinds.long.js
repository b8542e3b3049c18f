import assert from 'node:assert/strict';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { check, run } from 'threadmill';
import { KINDS } from '#dist/kinds/index.js';
import { ROOT, scratch, threadmill } from '../support/cli.js';

for (const kind of Object.keys(KINDS).filter((name) => name !== 'map')) {
  test(`the starter of kind ${kind} passes, and is measured if it can be`, async (context) => {
    const cwd = scratch(context, { 'package.json': '{}' });
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'dir');
    assert.equal(threadmill(['init', '--kind', kind], { cwd }).status, 0);
    const subject = join(cwd, 'threadmill.adapter.mjs');
    const { checks } = await check({ subject, mode: 'explore', seed: 1, schedules: 200 });
    assert.equal(checks[0].verdict, 'pass');

    const scenario = join(cwd, 'threadmill.scenario.yaml');
    const gates = readFileSync(join(cwd, '.github/workflows/threadmill.yml'), 'utf8').includes(' gate ');
    assert.deepEqual([existsSync(scenario), gates], [kind !== 'test', kind !== 'test']);
    if (!gates) return;
    const { results } = await run({ scenario, threads: 2, ops: 500, runs: 1, warmup: 0 });
    assert.equal(results[0].kind, kind);
  });
}

test('an unknown kind is refused', (context) => {
  const { status, stderr } = threadmill(['init', '--kind', 'lok'], { cwd: scratch(context) });
  assert.equal(status, 2);
  assert.match(stderr, /Did you mean "lock"/);
});
