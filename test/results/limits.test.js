import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { build } from 'hdr-histogram-js';
import { encodeHistogram } from '#dist/results/histogram.js';
import { readResultFile } from '#dist/results/read.js';
import { scratch } from '../support/cli.js';

const wide = encodeHistogram(build({ numberOfSignificantValueDigits: 5, highestTrackableValue: 2 ** 50 }));

for (const [what, row, count, message] of [
  ['empty rows', '{}', 300_000, /r.json:1: more than the limit of 250,000 lists and objects/],
  ['numbers', '0', 1_500_000, /r.json:1: more than the limit of 1,500,000 values/],
  ['wide histograms', JSON.stringify({ latencyNs: { histogram: wide } }), 1000, /limit of 2\^30 buckets/],
]) {
  test(`a result of very many ${what} is refused before it is checked`, (context) => {
    const text = `{"format":1,"results":[${`${row},`.repeat(count)}]}`;
    assert.throws(() => readResultFile(join(scratch(context, { 'r.json': text }), 'r.json')), message);
  });
}
