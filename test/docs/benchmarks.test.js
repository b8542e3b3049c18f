import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { savedIn } from '../../scripts/publish/saved.js';
import { sideBySide, TABLES } from '../../scripts/publish/tables.js';
import { targetsTable } from '../../scripts/publish/targets.js';
import { scratch } from '../support/cli.js';

test('the page of benchmarks has at most 300 lines', () => {
  const lines = readFileSync(new URL('../../docs/benchmarks.md', import.meta.url), 'utf8').split('\n');
  assert.ok(lines.length - 1 <= 300, `it has ${lines.length - 1}`);
});

test('without results, no target has a figure or a verdict', (t) => {
  const saved = savedIn(scratch(t, {}));
  for (const line of targetsTable(saved).split('\n').slice(2)) assert.match(line, /\| not measured \| +\|$/);
  assert.match(sideBySide(TABLES.records, saved), /not measured/);
});

test("a target sets our best map against lmdb's best, and judges a script's worst line", (t) => {
  const speeds = { 'lockfree-map': 3e6, 'sharded-map': 6e6, lmdb: 1e6, 'lmdb (batch)': 4e6 };
  const results = Object.entries(speeds).map(([subject, median]) => ({
    workload: 'ycsb-a',
    threads: 2,
    subject,
    opsPerSec: { median, low: median / 2, high: median },
  }));
  const saved = savedIn(
    scratch(t, {
      'records.json': JSON.stringify({ results }),
      'harness.txt': 'one: 3.00 ns an operation\nanother: 4.50 ns an operation\n',
    }),
  );
  assert.match(targetsTable(saved), /`ycsb-a`.* \| 1\.50x \| \*\*missed\*\* \|/);
  assert.match(targetsTable(saved), /at most 5 ns \| 4\.50 ns \| met \|/);
  assert.match(sideBySide(TABLES.records, saved), /\| lmdb \| 1\.00 ±50% \| not measured \|/);
});
