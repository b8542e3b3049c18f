import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '#dist/base/random.js';
import { fewestSamples, sequentialInterval } from '#dist/gate/sequential.js';

const normal = (random) =>
  Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());

const NOISES = {
  normal: (random) => 0.03 * normal(random),
  'heavy-tailed': (random) => (0.03 * normal(random)) / normal(random),
  'coming in bursts': (random, at) => (at % 10 < 4 ? 0.5 : 0.01) * normal(random),
};
const RISK = 0.2;
const TRIALS = 150;

/** The share of trials in which some look at a growing sample rules out its true centre, 0. */
function missRate(noise, interval) {
  const random = new Random(7);
  let misses = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    const samples = Array.from({ length: 24 }, (_, at) => noise(random, at));
    const looks = [2, 3, 4, 6, 8, 12, 16, 24].map((count) => interval(samples.slice(0, count)));
    if (looks.some(({ low, high }) => low > 0 || high < 0)) misses++;
  }
  return misses / TRIALS;
}

for (const [name, noise] of Object.entries(NOISES)) {
  test(`the interval keeps its risk over repeated looks, with noise that is ${name}`, () => {
    assert.ok(missRate(noise, (samples) => sequentialInterval(samples, RISK)) <= RISK);
  });
}

test('an ordinary interval, looked at as often, does not', () => {
  const ordinary = (samples) => {
    const mean = samples.reduce((sum, sample) => sum + sample) / samples.length;
    const margin = (1.282 * 0.03) / Math.sqrt(samples.length);
    return { low: mean - margin, high: mean + margin };
  };
  assert.ok(missRate(NOISES.normal, ordinary) > 2 * RISK);
});

test('the bounds are infinite until there are enough samples, and a lower risk needs more', () => {
  const fewest = fewestSamples(0.05);
  assert.equal(sequentialInterval(Array(fewest - 1).fill(0.1), 0.05).low, -Infinity);
  assert.ok(Number.isFinite(sequentialInterval(Array(fewest).fill(0.1), 0.05).low));
  assert.ok(fewestSamples(0.005) > fewest);
});

test('a wild sample does not hide a clear slow-down', () => {
  const random = new Random(1);
  const samples = [3, ...Array.from({ length: 13 }, () => Math.log(0.85) + 0.02 * normal(random))];
  const { low, high } = sequentialInterval(samples, 0.05);
  assert.ok(low < Math.log(0.85) && Math.log(0.85) < high && high < Math.log(0.95));
});
