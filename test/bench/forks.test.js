import assert from 'node:assert/strict';
import { test } from 'node:test';
import { resultWarnings } from '#dist/bench/warnings.js';
import { estimate } from '#dist/results/estimate.js';
import { ratioOf } from '#dist/results/ratios.js';
import { fixture, runScenario } from './run-scenario.js';

const near = (found, wanted) => assert.ok(Math.abs(found / wanted - 1) < 1e-3, `${found} is not ${wanted}`);

test('runs are spread over fresh workers, with a reference loop after each and a ratio for each pair', async (t) => {
  const subjects = [fixture('counts-rounds'), 'private-map'];
  const { results, ratios } = await runScenario(t, { subjects, threads: 1, runs: 3, forks: 2, ops: 1000 });
  const [{ opsPerSec, reference, memory }, other] = results;
  assert.deepEqual(opsPerSec.forks, [2, 1]);
  assert.equal(memory.bytesInUse, 1, 'the last fork had seen one round');
  assert.equal(reference.length, 1);
  assert.equal(reference[0].loopNs.filter((ns) => ns > 0).length, 3);
  assert.equal(reference[0].processorShare.filter((share) => share > 0 && share <= 1).length, 3);
  const [{ subject, of, threads, ratio, low, high }, ...rest] = ratios;
  assert.deepEqual([subject, of, threads, rest], ['counts-rounds', 'private-map', 1, []]);
  assert.equal(ratio, opsPerSec.median / other.opsPerSec.median);
  assert.ok(low <= ratio && ratio <= high && low < high);
});

test("an interval is Student's across forks, however many runs agree within each", () => {
  const runs = [90, 100, 100 / 0.9].flatMap((figure) => Array(20).fill(figure));
  const { median, low, high } = estimate(runs, [20, 20, 20]);
  const margin = (4.3027 * -Math.log(0.9)) / Math.sqrt(3);
  assert.equal(median, 100);
  near(low, 100 * Math.exp(-margin));
  near(high, 100 * Math.exp(margin));
});

test("drift that hits both subjects alike leaves a ratio's interval narrow, and one subject's luck widens it", () => {
  const speeds = [100, 104, 60, 62, 150];
  const forks = [2, 2, 1];
  const scaled = (factors) =>
    estimate(
      speeds.map((speed, at) => speed * factors[at]),
      forks,
    );
  const steady = ratioOf(scaled([2, 2, 2, 2, 2]), estimate(speeds, forks));
  for (const figure of Object.values(steady)) near(figure, 2);
  const lucky = ratioOf(scaled([2, 2, 1.5, 1.5, 2.5]), estimate(speeds, forks));
  assert.ok(lucky.low < 1.5 && lucky.high > 2.5);
});

test('a machine is called unsteady when the reference loop drifts, or others take the processor', () => {
  const warnings = (loopNs, share, threads = 1) => {
    const reference = [{ loopNs, processorShare: loopNs.map(() => share) }];
    const results = [{ workload: 'w', threads, params: {}, opsPerSec: { median: 1 }, reference }];
    return resultWarnings({ results, system: { cores: 2 } }).filter((text) => text.includes('unsteady'));
  };
  assert.deepEqual(warnings([100, 103, 101], 0.99), []);
  assert.match(warnings([100, 150, 100, 150], 0.99)[0], /reference loop varied by 50%/);
  assert.match(warnings([100, 103, 101], 0.5)[0], /got 50% of the processor/);
  assert.deepEqual(warnings([100, 103, 101], 0.5, 4), [], "the run's own threads were the crowd");
});
