import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ends } from '#dist/workers/hang-detector.js';

const never = new Promise(() => {});

test('progress at every sixth look is no standstill, however long the work takes', async () => {
  let looks = 0;
  let finish;
  const work = new Promise((resolve) => {
    finish = resolve;
  });
  // The looks drive the progress, so the test does not depend on the machine's speed.
  const progress = () => {
    if (++looks === 200) finish();
    return Math.floor(looks / 6);
  };
  assert.equal(await ends(work, { progress, limitMs: () => 20 }), true);
});

test('work without progress is stuck', async () => {
  assert.equal(await ends(never, { progress: () => 0, limitMs: () => 20 }), false);
});

test('a signal ends the wait with its reason', async () => {
  const signal = AbortSignal.abort('stop');
  await assert.rejects(ends(never, { progress: () => 0, limitMs: () => 60_000, signal }), /stop/);
});
