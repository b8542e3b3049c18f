import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { compareStored } from '#dist/gate/stored.js';
import { report } from '#dist/report/report.js';
import { scratch } from '../support/cli.js';
import { estimate, latency, resultFile, row } from './sample.js';

const inForks = (median) => ({ ...estimate(median), forks: [2, 2, 1] });

function reportOf(t, texts, options = {}) {
  const folder = scratch(t, Object.fromEntries(texts.map((text, at) => [`${at}.json`, text])));
  return report({ files: texts.map((_, at) => join(folder, `${at}.json`)), ...options });
}

const swept = (subject, reads, rate) => row(subject, rate, { sweep: { reads }, opsPerSec: inForks(rate) });

test('shards of a sweep make one table in the planned order, a line chart, and say where the leader changes', (t) => {
  const workloads = [
    { name: 'read-heavy', subjects: ['locked', 'copying'], sweep: { reads: [1, 0.9999, 0.5] } },
  ];
  const shard = (index, rows) =>
    resultFile(rows, {
      shard: { index, count: 2 },
      ratios: [],
      scenarios: [{ name: 'read-heavy', workloads }],
    });
  const pair = (reads, rate) => [swept('locked', reads, 10e6), swept('copying', reads, rate)];
  const files = [shard(1, [...pair(1, 40e6), ...pair(0.5, 1e6)]), shard(2, pair(0.9999, 20e6))];
  const { text, results } = reportOf(t, files, { format: 'md' });
  assert.match(text, /Reads.*\n.*\n.* 100% .*0\.25x \(0\.25x to 0\.25x\).*\n.* 99\.99% .*\n.* 50% /);
  assert.match(text, /the leader changes from copying to locked between reads 99\.99% and 50%\./);
  assert.deepEqual(
    results.ratios.map(({ sweep, ratio }) => [sweep.reads, ratio]),
    [
      [1, 0.25],
      [0.5, 10],
      [0.9999, 0.5],
    ],
  );
  const html = reportOf(t, files, { format: 'html', part: ['throughput-chart'] }).text;
  assert.equal(html.match(/<polyline/g).length, 2);
  assert.match(reportOf(t, files, { format: 'csv' }).text, /sweep\.reads/);
});

test('an interval that spans many decades is not written out', (t) => {
  const twoRuns = (subject, runs) =>
    row(subject, 1e6, { opsPerSec: { ...estimate(1e6), runs, forks: [1, 1] } });
  const { text } = reportOf(t, [resultFile([twoRuns('a', [2e6, 5e5]), twoRuns('b', [5e5, 2e6])])]);
  assert.match(text, /1\.00x \(too wide to tell; within noise\)/);
  const wild = row('a', 1e6, {
    opsPerSec: { median: 1e6, low: 0.01, high: 1e14, runs: [1e5, 1e7], forks: [1, 1] },
  });
  assert.match(reportOf(t, [resultFile([wild])]).text, /1,000,000 \(too wide to tell\)/);
});

function grouped(subject, writes, count = 100) {
  const [read, upsert] = [latency([[70, 9 * count]]), latency([[900, count]])];
  const groups = [
    { name: 'writer', threads: 1, opsPerSec: inForks(writes), latencyNs: upsert },
    { name: 'readers', threads: 1, opsPerSec: inForks(30e6), latencyNs: read },
  ];
  return row(subject, 30e6, { groups, latencyByOperation: { read, upsert } });
}

test('every format shows groups and operations, and repeats of a row pool them', (t) => {
  const files = [100, 300].map((count) => resultFile([grouped('mine', 5000, count)]));
  for (const format of ['table', 'md', 'html']) {
    const { text } = reportOf(t, files, { format });
    for (const wanted of [/Group writer[\s\S]*5,000/, /writer.*900 ns/, /upsert.*900 ns/])
      assert.match(text, wanted);
  }
  const [titles, cells] = reportOf(t, files, { format: 'csv' })
    .text.split('\n')
    .map((line) => line.split(','));
  const cell = (title) => cells[titles.indexOf(title)];
  assert.deepEqual([cell('groups.writer.opsPerSec'), cell('upsert.p99Ns')], ['5000', '900']);
  const { stale } = reportOf(t, files, { format: 'hgrm', out: 'folder/' });
  assert.match(stale.find(([file]) => file.includes('upsert'))[1], /Total count += +400\b/);
});

test("a stored gate sees one group slow down, holds a group to its floor, and keeps a sweep's rows apart", (t) => {
  const read = (rows, more) => reportOf(t, [resultFile(rows, more)]).results;
  const verdicts = (...sides) =>
    compareStored(...sides, { threshold: 0.2 }).comparisons.map(
      ({ kind, group, sweep, verdict }) => `${kind} ${group ?? sweep?.reads ?? 'all'}: ${verdict}`,
    );
  const floors = [{ of: 'base', group: 'writer', atLeast: 0.3 }];
  assert.deepEqual(
    verdicts(
      read([grouped('a', 5000)]),
      read([grouped('a', 2000)], { scenarios: [{ name: 'read-heavy', floors }] }),
    ),
    ['change all: pass', 'change writer: regression', 'change readers: pass', 'floor writer: pass'],
  );
  assert.deepEqual(
    verdicts(read([swept('a', 1, 9e6), swept('a', 0, 1e6)]), read([swept('a', 0, 1e6), swept('a', 1, 4e6)])),
    ['change 1: regression', 'change 0: pass'],
  );
});

test("no bar of a histogram is finer than the clock's tick", (t) => {
  const latencyNs = latency([100, 200, 300].map((ns) => [ns, 1000]));
  const file = resultFile([row('a', 1e7, { latencyNs })], { system: { clockResolutionNs: 100 } });
  const { text } = reportOf(t, [file], { part: ['histogram', 'system'] });
  assert.deepEqual(text.match(/< \d+/g), ['< 200', '< 300', '< 400']);
  assert.match(text, /Clock resolution: 100 ns/);
});
