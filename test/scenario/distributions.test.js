import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '#dist/base/random.js';
import { intKey, stringKeys } from '#dist/kinds/map/bench/keys.js';
import { keySampler, scatter, zipfRanks } from '#dist/scenario/distributions.js';

const DRAWS = 200_000;

function tally(sampler, size) {
  const counts = new Array(size).fill(0);
  for (let draw = 0; draw < DRAWS; draw++) counts[sampler()]++;
  assert.equal(counts.length, size);
  return counts;
}

/** How many standard deviations the chi-square statistic lies above its mean. */
function misfit(counts, exponent) {
  const weights = counts.map((_, rank) => (rank + 1) ** -exponent);
  const total = weights.reduce((sum, weight) => sum + weight);
  const expected = weights.map((weight) => (DRAWS * weight) / total);
  const chiSquare = counts.reduce(
    (sum, count, rank) => sum + (count - expected[rank]) ** 2 / expected[rank],
    0,
  );
  return (chiSquare - (counts.length - 1)) / Math.sqrt(2 * (counts.length - 1));
}

for (const exponent of [0, 0.5, 0.99, 1, 1 + 1e-12, 1.5, 2]) {
  test(`zipfian ranks follow 1 / rank ** ${exponent}`, () => {
    const counts = tally(zipfRanks(100, exponent, new Random(1)), 100);
    assert.ok(misfit(counts, exponent) < 4);
    assert.ok(misfit(counts, exponent + 0.05) > 10, 'the test can tell a wrong exponent');
  });
}

test('a steep distribution over one key or many stays in range', () => {
  assert.equal(tally(zipfRanks(1, 10, new Random(1)), 1)[0], DRAWS);
  assert.ok(tally(zipfRanks(1000, 10, new Random(1)), 1000)[0] > 0.998 * DRAWS);
});

test('scattering is a bijection for every key count', () => {
  for (const keys of [1, 2, 3, 10, 64, 1000, 30_030, 65_536]) {
    const place = scatter(keys);
    const places = Array.from({ length: keys }, (_, rank) => place(rank));
    assert.deepEqual(
      places.toSorted((a, b) => a - b),
      [...places.keys()],
    );
  }
});

test('a hotspot sends its share of operations to its share of keys', () => {
  const choice = { keys: 1000, distribution: 'hotspot', hotKeys: 0.1, hotOps: 0.9 };
  const counts = tally(keySampler(choice, new Random(1)), 1000).sort((a, b) => b - a);
  const hot = counts.slice(0, 100).reduce((sum, count) => sum + count);
  assert.ok(Math.abs(hot / DRAWS - 0.9) < 0.005);
});

test("the hottest of 1,000 keys takes 13% under zipfian, and YCSB's 3.9% under ycsb-zipfian", () => {
  const hottest = (distribution) =>
    Math.max(...tally(keySampler({ keys: 1000, distribution, zipfConstant: 0.99 }, new Random(1)), 1000)) /
    DRAWS;
  assert.ok(Math.abs(hottest('zipfian') - 0.13) < 0.003);
  assert.ok(Math.abs(hottest('ycsb-zipfian') - 0.039) < 0.002);
});

test('exponential sends its share of operations to the newest keys, and stays in range', () => {
  const ages = (hotKeys, hotOps) =>
    tally(keySampler({ keys: 1000, distribution: 'exponential', hotKeys, hotOps }, new Random(1)), 1000);
  const newest = ages(0.1, 0.9)
    .slice(0, 100)
    .reduce((sum, count) => sum + count);
  assert.ok(Math.abs(newest / DRAWS - 0.9) < 0.005);
  assert.equal(ages(0, 1)[0], DRAWS);
  assert.ok(Math.min(...ages(0, 0)) > 0);
});

test('different indexes give different keys, within the promised range', () => {
  const keys = Array.from({ length: 100_000 }, (_, index) => intKey(index * 199));
  assert.equal(new Set(keys).size, keys.length);
  assert.ok(keys.every((key) => key >= 0 && key < 2 ** 30));
  for (const keyStyle of ['id', 'ycsb', 'path']) {
    const keyAt = stringKeys(20_000, { keyStyle }, () => {});
    assert.equal(new Set(Array.from({ length: 20_000 }, (_, index) => keyAt(index))).size, 20_000);
  }
});
