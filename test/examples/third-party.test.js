import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check, run } from 'threadmill';

for (const name of ['sharedmap', 'ringbuf', 'thing-malloc']) {
  test(`the ${name} adapter can be run and explored`, async () => {
    const subject = new URL(`../../examples/third-party/${name}.mjs`, import.meta.url);
    const { results } = await run({ subject, ops: 2000, runs: 1, warmup: 1 });
    assert.ok(results.length > 0 && results.every(({ opsPerSec }) => opsPerSec.median > 0));
    const { checks } = await check({ subject, mode: 'explore', seed: 1, schedules: 500 });
    assert.ok(checks[0].switchPoints > 0);
  });
}
