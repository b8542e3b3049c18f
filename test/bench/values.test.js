import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planRun } from '#dist/bench/plan.js';
import { optionsLike } from '#dist/gate/rerun.js';
import { stringKeys } from '#dist/kinds/map/bench/keys.js';
import { createValues, OBJECT_BYTES, sameValue } from '#dist/kinds/map/bench/values.js';
import { scratch, threadmill } from '../support/cli.js';

const valuesOf = (type, thread) => createValues(type, 20, { thread, capacity: 100 });

for (const type of ['string', 'bytes', 'object']) {
  test(`each ${type} value differs from the last under its key, and is whole to any thread`, () => {
    const threads = [0, 1, 31].map((thread) => valuesOf(type, thread));
    const last = new Map();
    for (let write = 0; write < 2000; write++) {
      const index = (write * write) % 100;
      const value = threads[(write >> 3) % 3].make(index);
      assert.ok(!sameValue(last.get(index), value), `write ${write}`);
      assert.ok(threads[0].isWhole(structuredClone(value), index));
      assert.ok(!threads[0].fits(value, index + 1));
      last.set(index, value);
    }
  });
}

test('integer values stay within the contract, and repeat only after 16,383 writes', () => {
  const values = valuesOf('int', 3);
  const made = Array.from({ length: 20_000 }, () => values.make(70_000));
  assert.equal(new Set(made.slice(0, 16_383)).size, 16_383);
  assert.ok(made.every((value) => value >= 1 && value < 2 ** 30 && values.isWhole(value, 70_000)));
});

test('an object has seven fields, and is not whole with one of them lost or from another write', () => {
  const values = valuesOf('object', 31);
  const [first, second] = [values.make(62), values.make(62)];
  assert.equal(Object.keys(first).length, 7);
  assert.ok(JSON.stringify(first).length <= OBJECT_BYTES);
  for (const field of Object.keys(first))
    assert.ok(!values.isWhole({ ...first, [field]: undefined }, 62), field);
  assert.ok(!values.fits({ ...first, updatedAt: second.updatedAt }, 62));
  assert.ok(!values.fits(null, 62) && !values.fits(JSON.stringify(first), 62));
});

test('keys that are built afresh spell the same as those made ahead', () => {
  for (const keyStyle of ['id', 'ycsb', 'path']) {
    const [fresh, ahead] = [true, false].map((freshKeys) => {
      const keyAt = stringKeys(50, { keyStyle, freshKeys }, () => {});
      return Array.from({ length: 50 }, (_, index) => keyAt(index));
    });
    assert.deepEqual(fresh, ahead);
    assert.equal(new Set(fresh).size, 50);
  }
});

test("the flags replace a scenario's types, are saved, and are repeated by a stored gate", async (t) => {
  const cwd = scratch(t, {});
  const brief = '--threads 1 --keys 50 --ops 500 --runs 1 --warmup 0ms --no-latency --subject private-map';
  const words = `run ycsb-a --fresh-keys --value-type object --out saved.json --json ${brief}`;
  const { json, stderr } = threadmill(words.split(' '), { cwd });
  const { keyType, freshKeys, valueType, valueSize } = json?.results[0].params ?? assert.fail(stderr);
  assert.deepEqual([keyType, freshKeys, valueType, valueSize], ['string', true, 'object', undefined]);
  assert.match(threadmill(['report', 'saved.json'], { cwd }).stdout, /string keys, built afresh/);
  const { cells } = await planRun(optionsLike(json, {}));
  assert.deepEqual(cells[0].params, json.results[0].params);
});

for (const [options, message] of [
  [{ freshKeys: true, keyType: 'int' }, /--fresh-keys: only string keys can be built afresh/],
  [{ valueType: 'object', valueSize: 100 }, /--value-size: object values have seven fields/],
  [{ valueType: 'object', subjects: ['channel'] }, /--value-type: objects are only for maps/],
]) {
  test(`${JSON.stringify(options)} is refused`, () =>
    assert.rejects(planRun({ subjects: ['private-map'], ...options }), message));
}
