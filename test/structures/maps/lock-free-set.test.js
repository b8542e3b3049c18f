import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { LockFreeSet, ReleasedError } from 'threadmill/structures';
import { inThreads } from '../../support/threads.js';

test('any sequence of operations agrees with Set', () => {
  const step = fc.tuple(
    fc.constantFrom('add', 'delete', 'has'),
    fc.oneof(fc.nat(20), fc.nat(20).map(String)),
  );
  const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
    const set = LockFreeSet.create({ maxBytes: 1 << 16 });
    const model = new Set();
    for (const [name, key] of steps) assert.equal(set[name](key) === true, model[name](key) === true);
    assert.deepEqual([new Set(set), set.size], [model, model.size]);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('a guard has every operation until it is released', () => {
  const guard = LockFreeSet.create().pin();
  guard.extend([1, 2, 3, 4]);
  guard.retain((key) => key > 1);
  assert.deepEqual([guard.removeIf(2, () => true), guard.removeIf(3, () => false)], [true, false]);
  assert.deepEqual(guard.drain().sort(), [3, 4]);
  guard.release();
  assert.throws(() => guard.has(1), ReleasedError);
});

test('of threads that insert one key, one is told that it is new', async () => {
  const set = LockFreeSet.create();
  const wins = await inThreads(
    3,
    ({ LockFreeSet }, shared) => {
      const set = LockFreeSet.attach(shared);
      return Array.from({ length: 20_000 }, (_, n) => set.insert(`k${n}`)).filter(Boolean).length;
    },
    set.shared,
  );
  assert.deepEqual([wins[0] + wins[1] + wins[2], set.size], [20_000, 20_000]);
});
