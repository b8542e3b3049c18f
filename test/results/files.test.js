import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { bucketsOf, histogramOf } from '#dist/results/histogram.js';
import { mergeResults } from '#dist/results/merge.js';
import { readResultFile } from '#dist/results/read.js';
import { latency, resultFile, row, SYSTEM, TOUR } from '../report/sample.js';
import { scratch } from '../support/cli.js';

function merge(t, ...contents) {
  const files = Object.fromEntries(contents.map((content, at) => [`${at}.json`, content]));
  const folder = scratch(t, files);
  return mergeResults(Object.keys(files).map((file) => readResultFile(join(folder, file))));
}

test('a file reads the same with a BOM, in UTF-16, with CRLF, comments and trailing commas', (t) => {
  const clean = resultFile(TOUR);
  const edited = `\ufeff// mine\n${clean.replace(/\n}$/, ',\n}')}`.replaceAll('\n', '\r\n');
  assert.deepEqual(merge(t, edited), merge(t, clean));
  assert.deepEqual(merge(t, Buffer.from(edited, 'utf16le')), merge(t, clean));
});

test('a baseline written by hand needs only names and a median', (t) => {
  const bare = { scenario: 's', subject: 'a', threads: 1, opsPerSec: { median: 5 }, latencyNs: null };
  const { results } = merge(t, JSON.stringify({ format: 1, results: [bare] }));
  assert.deepEqual(results[0].opsPerSec, { median: 5, low: 5, high: 5, runs: [] });
});

test('a file that is cut off anywhere is called so', (t) => {
  const whole = resultFile([row('a', 1.5e6, { cutShort: true })]);
  for (let length = 1; length < whole.length; length += 7) {
    assert.throws(() => merge(t, whole.slice(0, length)), /0.json:\d+: the file is cut off/, `at ${length}`);
  }
});

test('other bad files are refused with their cause', (t) => {
  const cutHistogram = { histogram: latency([[5, 5]]).histogram.slice(0, 30) };
  const cases = [
    ['', /is empty/],
    ['// nothing', /is empty/],
    ['subject,ops\na,1', /:1: not valid JSON/],
    ['{"format": 2, "rows": []}', /format 2, which is newer/],
    ['{"format": 1, "comparisons": []}', /neither "results" nor "checks"/],
    ['{"format": 1,\n"results": [], "results": []}', /:2: .*"results" is given twice/],
    ['['.repeat(100_000), /nested deeper than/],
    [resultFile([row('a', 1, { threads: 'two' })]), /:13: threads: expected number/],
    [
      resultFile([row('a', 1)]).replace('opsPerSec', 'opsPerSecs'),
      /opsPerSec: it is missing. Is "opsPerSecs"/,
    ],
    [resultFile([row('a', 1, { latencyNs: cutHistogram })]), /histogram: not a whole HdrHistogram/],
  ];
  for (const [content, message] of cases)
    assert.throws(() => merge(t, content), { name: 'InputError', message });
});

test('merged histograms equal one that recorded every sample', (t) => {
  const counts = fc.array(
    fc.tuple(fc.integer({ min: 0, max: 2e9 }), fc.integer({ min: 1, max: 2 ** 31 - 1 })),
    { minLength: 1 },
  );
  const property = fc.property(counts, counts, (first, second) => {
    const files = [first, second].map((each, seed) =>
      resultFile([row('a', 1e6, { latencyNs: latency(each) })], { seed }),
    );
    const [merged] = merge(t, ...files).results;
    const latencyNs = latency([...first, ...second]);
    assert.deepEqual([...bucketsOf(histogramOf(merged))], [...bucketsOf(histogramOf({ latencyNs }))]);
    assert.deepEqual([merged.latencyNs.p99, merged.latencyNs.max], [latencyNs.p99, latencyNs.max]);
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test('repeats of a row pool their runs and counts, but a copy of a file counts once', (t) => {
  const [first, second] = [100, 200].map((rate) => resultFile([row('a', rate)]));
  const { results, warnings } = merge(t, first, second, first);
  assert.deepEqual(
    [results.length, results[0].opsPerSec.runs.length, results[0].opCounts.read],
    [1, 10, 1960],
  );
  assert.deepEqual([results[0].opsPerSec.low, results[0].opsPerSec.high], [99.5, 200 * 1.005]);
  assert.match(warnings[0], /0.json and .*2.json hold the same results/);
});

test('missing shards and differing machines are named', (t) => {
  const merged = merge(
    t,
    resultFile([row('a', 1)], { shard: { index: 3, count: 3 }, system: { ...SYSTEM, cpu: 'Other CPU' } }),
    resultFile([row('a', 1, { threads: 1 })], { shard: { index: 1, count: 3 } }),
    JSON.stringify({ format: 1, shard: { index: 2, count: 2 }, checks: [{ subject: 'a', verdict: 'pass' }] }),
  );
  assert.deepEqual(merged.missingShards, ['run 2/3', 'check 1/2']);
  assert.match(merged.warnings[0], /different machines.*Test CPU.*1.json.*Other CPU.*0.json/);
  assert.deepEqual(merge(t, JSON.stringify(merged)).machines, merged.machines);
});
