// The sampler against made-up rigs, whose speeds do not depend on this machine.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Random } from '#dist/base/random.js';
import { sampleDuels } from '#dist/gate/live.js';
import { changeClaim, verdictOf } from '#dist/gate/verdict.js';
import { WorkerFault } from '#dist/workers/fault.js';

/**
 * Runs a gate on a clock that only rounds advance. `compile(side)` is called for each fresh worker,
 * and returns its speed as a function of its round and the time. `pace.waits(side)` is the time for which
 * a round has no core.
 */
async function simulate(t, compile, seed = 1, { waits = () => 0, ...pace } = {}) {
  let now = 0;
  let open = 0;
  const clock = t.mock.method(performance, 'now', () => now);
  const sides = ['head', 'base'].map((label) => ({
    label,
    async open() {
      const speed = compile(label);
      let rounds = 0;
      open++;
      now += 200;
      return {
        async round() {
          const waitedMs = waits(label);
          now += 20 + waitedMs;
          return { operations: 1e6 * speed(rounds++, now), elapsedMs: 20 + waitedMs, waitedMs };
        },
        placements: async () => [undefined],
        finish: async () => {},
        close: async () => open--,
      };
    },
  }));
  const pair = {
    sides,
    claims: [changeClaim({ scenario: 's' }, 'head', 'base', 0.05)],
    limits: {},
    warmupMs: 70,
    ...pace,
  };
  const evidence = await sampleDuels([pair], { time: 30_000, random: new Random(seed) });
  clock.mock.restore();
  assert.equal(open, 0, 'every benchmark is closed');
  return { ...evidence, ...evidence.comparisons[0], verdict: verdictOf(evidence) };
}

test('equal code passes and a 15% slow-down fails, on a machine that drifts', async (t) => {
  const drift = (now) => 1 + 0.5 * Math.sin(now / 500);
  const equal = await simulate(t, () => (_, now) => drift(now));
  const slower = await simulate(t, (side) => (_, now) => drift(now) * (side === 'head' ? 0.85 : 1));
  assert.deepEqual([equal.verdict, slower.verdict], ['pass', 'regression']);
  assert.ok(equal.samples < 10 && Math.abs(slower.ratio - 0.85) < 0.01);
});

test('lucky compilations do not make a regression, however steady their rounds', async (t) => {
  for (let seed = 0; seed < 5; seed++) {
    const random = new Random(seed, 1);
    const compile = () => {
      const luck = random.below(3) === 0 ? 1.4 : 1;
      return () => luck;
    };
    assert.notEqual((await simulate(t, compile, seed)).verdict, 'regression');
  }
});

test('a pause in one round of five counts as a slow-down', async (t) => {
  const compile = (side) => (round) => (side === 'head' && round % 5 === 0 ? 0.1 : 1);
  assert.equal((await simulate(t, compile)).verdict, 'regression');
});

test('a side that is slow to be compiled is waited for', async (t) => {
  const compile = (side) => (round) => (side === 'head' ? Math.min(1, 0.05 * 1.15 ** round) : 1);
  assert.equal((await simulate(t, compile)).verdict, 'pass');
});

test('a change right at the threshold is inconclusive, and says what it could have seen', async (t) => {
  const random = new Random(3);
  const compile = (side) => () => (side === 'head' ? 0.95 : 1) * (0.8 + 0.4 * random.fraction());
  const { verdict, detectable } = await simulate(t, compile);
  assert.equal(verdict, 'inconclusive');
  assert.ok(detectable > 0.05 && detectable < 0.1, `${detectable}`);
});

test("a wait for a core counts only where the side's own threads may have caused it", async (t) => {
  const waits = (side) => (side === 'head' ? 10 : 0);
  const verdict = async (speed, discountsWaits) =>
    (await simulate(t, (side) => () => (side === 'head' ? speed : 1), 1, { waits, discountsWaits })).verdict;
  assert.deepEqual(
    [await verdict(1, true), await verdict(0.9, true), await verdict(1, false)],
    ['pass', 'regression', 'regression'],
  );
});

test('an undecided gate says when its sides could not be held on the same cores', async (t) => {
  const random = new Random(3);
  const compile = (side) => () => (side === 'head' ? 0.95 : 1) * (0.8 + 0.4 * random.fraction());
  const { notes } = await simulate(t, compile, 1, { threadsOnCores: 1 });
  assert.match(notes.join(), /could not be held on the same cores/);
});

test('a crash after good samples is no pass, and names its side', async (t) => {
  let workers = 0;
  const compile = (side) => {
    if (side === 'base' && ++workers === 5) throw new WorkerFault('exit', 'exited', { thread: 0 });
    return () => 1;
  };
  const { verdict, problems } = await simulate(t, compile);
  assert.deepEqual([verdict, problems[0].subject], ['regression', 'base']);
});
