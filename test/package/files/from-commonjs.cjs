const assert = require('node:assert/strict');
const { test } = require('node:test');

test('CommonJS requires both entries, where Node can', { skip: !process.features.require_module }, () => {
  assert.equal(typeof require('threadmill').check, 'function');
  assert.equal(require('threadmill/structures').LockFreeMap.create().size, 0);
});

test('CommonJS imports the library', async () => {
  const { LockFreeMap } = await import('threadmill/structures');
  assert.equal(LockFreeMap.create().set('a', 1).get('a'), 1);
});
