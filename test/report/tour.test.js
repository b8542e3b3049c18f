import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planRun } from '#dist/bench/plan.js';
import { renderTour } from '#dist/report/terminal.js';
import { threadmill } from '../support/cli.js';
import { estimate, latency, row, SYSTEM } from './sample.js';

/** The tour's own plan with made-up figures that take the most room: noisy, and decades apart. */
async function longestTour() {
  const { scenarios, cells, tasks } = await planRun({});
  const results = cells.flatMap(({ participants, scenario, workload, kind, threads, params, forks }) =>
    participants.map(({ label, info }, at) =>
      row(label, 1, {
        ...{ scenario, workload, kind, threads, params, sharing: info.sharing },
        opsPerSec: {
          ...estimate(20e6 - at, at === 0 ? 0.9 : 0.1),
          high: 90e6,
          forks: forks > 1 ? [2, 2, 1] : [5],
        },
        latencyNs: latency([30, 50, 10e6, 90e6].map((ns, rank) => [ns, rank < 3 ? 10_000 : 1])),
      }),
    ),
  );
  const checks = tasks
    .filter((task) => !cells.includes(task))
    .flatMap(({ participants }) => participants)
    .flatMap(({ label }) => ['stress', 'explore'].map((mode) => ({ subject: label, mode, verdict: 'pass' })));
  return { scenarios, results, checks, findings: [], skipped: [], system: SYSTEM, seed: 7 };
}

test('the tour has at most 130 lines, one set of histograms and a line for each finding', async () => {
  const result = await longestTour();
  for (const width of [80, 100, Number.POSITIVE_INFINITY]) {
    const text = renderTour(result, { width, colour: false });
    assert.ok(text.split('\n').length <= 130, text);
    assert.equal(text.match(/^Latency/gm).length, 1);
    if (width < 100) continue;
    assert.match(
      text,
      /Key Findings\n─+\n\n(- .* as fast as .*within noise\)\.\n){4}- Checks: 4 of 4 passed/,
    );
  }
});

test('--details prints the tables that the tour leaves out', () => {
  // A number of operations, since a short time on a busy machine may hold no timed write.
  const tiny = 'run quick --subject mutex-map --keys 100 --ops 100k --warmup 1ms --runs 1 --shard 1/9';
  const printed = (...more) => threadmill([...tiny.split(' '), ...more]).stdout;
  assert.doesNotMatch(printed().match(/^A quick tour.*/s)[0], /Latency by operation/);
  assert.match(printed('--details'), /Latency by operation/);
});
