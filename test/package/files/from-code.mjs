import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check } from 'threadmill';
import { LockFreeMap } from 'threadmill/structures';

test('the library imports', () => {
  assert.equal(LockFreeMap.create().set('a', 1).get('a'), 1);
});

test('a failed check is an assertion error', async () => {
  const checking = check({ subject: new URL('racy-map.cts', import.meta.url), mode: 'explore', seed: 1 });
  await assert.rejects(checking, assert.AssertionError);
});
