import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { gate } from '#dist/gate/gate.js';
import { studentBound } from '#dist/results/student.js';
import { estimate, resultFile, row, SYSTEM } from '../report/sample.js';
import { scratch } from '../support/cli.js';

const ELSEWHERE = { system: { ...SYSTEM, cpu: 'Other CPU' } };

function compare(t, before, after, more = {}, options = {}) {
  const folder = scratch(t, {
    'a.json': resultFile(before),
    'b.json': resultFile(after, { seed: 8, ...more }),
  });
  return gate({ baseline: [join(folder, 'a.json')], current: [join(folder, 'b.json')], ...options });
}

const messages = ({ problems }) => problems.map(({ message }) => message).join('\n');

test("Student's bounds match the published tables", () => {
  const bounds = [1, 2, 5, 30].map((freedom) => studentBound(0.05, freedom).toFixed(3));
  assert.deepEqual(bounds, ['12.706', '4.303', '2.571', '2.042']);
  assert.equal(studentBound(0.01, 8).toFixed(3), '3.355');
});

test('a verdict needs the whole interval on one side of the threshold', async (t) => {
  const verdicts = [];
  for (const rate of [150, 100, 98, 95, 50])
    verdicts.push((await compare(t, [row('a', 100)], [row('a', rate)])).verdict);
  assert.deepEqual(verdicts, ['pass', 'pass', 'pass', 'inconclusive', 'regression']);
  assert.equal((await compare(t, [row('a', 100)], [row('a', 90)], {}, { threshold: 0.2 })).verdict, 'pass');
});

test('noise is inconclusive, with the smallest slow-down that could have been seen', async (t) => {
  const noisy = (rate) => [row('a', rate, { opsPerSec: estimate(rate, 0.3) })];
  const { verdict, comparisons } = await compare(t, noisy(100), noisy(88));
  assert.equal(verdict, 'inconclusive');
  const edge = 100 * (1 - comparisons[0].detectable);
  assert.equal((await compare(t, noisy(100), noisy(edge - 0.1))).verdict, 'regression');
  assert.equal((await compare(t, noisy(100), noisy(edge + 0.1))).verdict, 'inconclusive');
});

/** A row of five runs that were each followed by the same reference loop. */
function timedRow(rate, { loop = 1, share = 1, threads = 1, ...more } = {}) {
  const thread = { loopNs: Array(5).fill(1e6 * loop), processorShare: Array(5).fill(share) };
  return row('a', rate, { threads, reference: Array(threads).fill(thread), ...more });
}

async function assertVerdicts(t, cases) {
  for (const [name, [before, after, verdict, note = /^/]] of Object.entries(cases)) {
    const result = await compare(t, [before], [after]);
    assert.deepEqual([result.verdict, result.problems], [verdict, []], name);
    assert.match(result.notes.join(), note, name);
  }
}

test('without a reference loop, a loss that a machine can cause is inconclusive', (t) => {
  const bare = (rate) => row('a', rate, { threads: 1 });
  return assertVerdicts(t, {
    'a third': [bare(100), bare(67), 'inconclusive', /without a reference loop.*record both sides again/],
    half: [bare(100), bare(50), 'regression'],
    'half, on a quiet machine': [bare(100), timedRow(50), 'regression'],
    'half, with half a core': [bare(100), timedRow(50, { share: 0.5 }), 'inconclusive'],
  });
});

test('the reference loop tells a slow machine from slow code', async (t) => {
  const quiet = timedRow(100);
  await assertVerdicts(t, {
    'slow code': [quiet, timedRow(80), 'regression'],
    'a little slower': [quiet, timedRow(90), 'inconclusive', /does not show/],
    'a slightly slower core': [quiet, timedRow(100 / 1.1, { loop: 1.1 }), 'pass'],
    'a slow core': [quiet, timedRow(50, { loop: 2 }), 'inconclusive', /quiet machine/],
    'a busy neighbour': [quiet, timedRow(40, { share: 0.5 }), 'inconclusive', /quiet machine/],
    'slow code beside a busy neighbour': [quiet, timedRow(25, { share: 0.5 }), 'regression'],
    'slow code that a busy baseline hides': [timedRow(50, { share: 0.5 }), timedRow(50), 'regression'],
  });
  const [{ ratio, uncorrected }] = (await compare(t, [quiet], [timedRow(25, { loop: 2 })])).comparisons;
  assert.deepEqual([ratio.toFixed(3), uncorrected.toFixed(3)], ['0.500', '0.250']);
});

test('a figure that does not follow the processor is not corrected by it', (t) => {
  const paced = (share) => timedRow(100, { share, params: { rate: 100 } });
  const threaded = (threads) => (rate, share) => timedRow(rate, { share, threads });
  const [two, eight] = [2, 8].map(threaded);
  return assertVerdicts(t, {
    'a fixed rate': [paced(0.5), paced(1), 'inconclusive'],
    'a lock that was uncontended for want of cores': [two(300, 0.5), two(100, 1), 'inconclusive'],
    'a queue whose threads seldom met': [two(100, 1), two(10, 0.5), 'inconclusive'],
    'two threads with a core each': [two(100, 0.95), two(50, 0.95), 'regression'],
    'threads that wait for each other': [eight(100, 0.25), eight(50, 0.25), 'regression'],
  });
});

test('more comparisons widen each interval', async (t) => {
  const rows = (count) => Array.from({ length: count }, (_, at) => row('a', 100, { threads: at + 1 }));
  const [one, ten] = [await compare(t, rows(1), rows(1)), await compare(t, rows(10), rows(10))];
  assert.ok(ten.comparisons[0].low < one.comparisons[0].low);
});

test('across machines, ratios to a reference are compared', async (t) => {
  const before = [row('private-map', 200), row('a', 100)];
  const slowerMachine = await compare(t, before, [row('private-map', 100), row('a', 50)], ELSEWHERE);
  assert.equal(slowerMachine.verdict, 'pass');
  assert.match(
    slowerMachine.notes.join(),
    /different machine.*reference subject private-map.*never absolute/,
  );
  const masked = await compare(t, before, [row('private-map', 400), row('a', 160)], ELSEWHERE);
  assert.deepEqual([masked.verdict, masked.comparisons[0].ratio.toFixed(3)], ['regression', '0.800']);
  const alone = await compare(t, [row('a', 100)], [row('a', 500)], ELSEWHERE);
  assert.equal(alone.verdict, 'inconclusive');
  assert.match(messages(alone), /need a second subject/);
});

test('no results, a missing row, another workload or a crash is never a pass', async (t) => {
  const both = [row('a', 100), row('b', 100)];
  const cases = [
    [[], [], {}, 'inconclusive', /no results/],
    [both, [both[0]], {}, 'inconclusive', /missing from the current/],
    [[both[0]], both, {}, 'inconclusive', /baseline has no such row/],
    [
      [both[0]],
      [row('a', 100, { params: { keys: 16 } })],
      {},
      'inconclusive',
      /^[^\n]*keys 16 against 65536$/,
    ],
    [both, both, { interrupted: true }, 'inconclusive', /stopped early/],
    [both, both, { shard: { index: 1, count: 2 } }, 'inconclusive', /run 2\/2/],
    [both, both, { findings: [{ scenario: 's', subject: 'c', message: 'threw' }] }, 'regression', /threw/],
  ];
  for (const [before, after, more, verdict, message] of cases) {
    const result = await compare(t, before, after, more);
    assert.equal(result.verdict, verdict, String(message));
    assert.match(messages(result), message);
  }
});

test('floors hold subjects against each other, and against the baseline', async (t) => {
  const rows = [row('a', 4e6), row('b', 1e6)];
  const verdictWith = async (floor, after = rows) =>
    (await compare(t, rows, after, { scenarios: [{ name: 'read-heavy', floors: [floor] }] })).verdict;
  assert.equal(await verdictWith({ subject: 'a', of: 'b', atLeast: 3 }), 'pass');
  assert.equal(await verdictWith({ subject: 'a', of: 'b', atLeast: 5 }), 'regression');
  assert.equal(await verdictWith({ subject: 'a', of: 'absent', atLeast: 1 }), 'inconclusive');
  assert.equal(await verdictWith({ subject: 'a', of: 'b', atLeast: 1, threads: 8 }), 'inconclusive');
  const tail = { of: 'base', metric: 'p99', atMost: 2 };
  assert.equal(await verdictWith(tail), 'pass');
  assert.equal(
    await verdictWith(tail, [{ ...rows[0], latencyNs: rows[1].latencyNs }, rows[1]]),
    'regression',
  );
});

test('results of two runtimes are compared only when a reference is named', async (t) => {
  const rows = [row('a', 100), row('mutex-map', 50)];
  const onBun = { system: { ...SYSTEM, runtime: 'bun', runtimeVersion: '1.5.0' } };
  const unasked = await compare(t, rows, rows, onBun);
  assert.deepEqual([unasked.verdict, unasked.comparisons], ['inconclusive', []]);
  assert.match(messages(unasked), /ran on Node and this on Bun.*--reference/);
  assert.equal((await compare(t, rows, rows, onBun, { reference: 'mutex-map' })).verdict, 'pass');
});
