import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compareCounts } from '#dist/gate/counts/compare.js';
import { verdictOf } from '#dist/gate/verdict.js';
import { mapWith, READS } from '../profile/adapters.js';
import { scratch, threadmill } from '../support/cli.js';

const COUNTS = { atomics: 2, plainAccesses: 0, steps: 10, lineTransfers: 0.02 };
const PLACE = { scenario: 's', workload: 's', subject: 'a', threads: 2 };
const row = (counts, more) => ({
  ...PLACE,
  params: {},
  unseen: [],
  sites: [],
  perOperation: { ...COUNTS, ...counts },
  ...more,
});
const side = (profiles, findings = []) => ({ profiles, findings, skipped: [], nameOf: (name) => name });
const verdict = (base, head) => verdictOf(compareCounts(side(base), side(head), 0.05));

test('a count fails when it grows by more than both the threshold and 0.01', () => {
  const heads = [
    { atomics: 2.1 },
    { atomics: 2.11 },
    { lineTransfers: 0.03 },
    { plainAccesses: 0.011 },
    { steps: 1 },
  ];
  assert.deepEqual(
    heads.map((counts) => verdict([row()], [row(counts)])),
    ['pass', 'regression', 'pass', 'regression', 'pass'],
  );
});

test('what is absent, unseen or counted otherwise never passes by itself', () => {
  const unseen = row({ atomics: undefined }, { unseen: ['native code'] });
  for (const [base, head] of [
    [[], []],
    [[row()], []],
    [[row()], [unseen]],
    [[unseen], [unseen]],
    [[row()], [row({}, { unseen: ['WebAssembly'] })]],
    [[row({}, { params: { keys: 1 } })], [row({}, { params: { keys: 2 } })]],
    [[row({}, { lineSize: 64 })], [row({}, { lineSize: 128 })]],
  ])
    assert.equal(verdict(base, head), 'inconclusive');
  const both = [unseen, row({}, { subject: 'b' })];
  assert.equal(verdict(both, both), 'pass');
});

test('a saved profile gates the same code to the digit, and names the line that grew though all have moved', (t) => {
  const body = 'Atomics.load(words, 0);';
  const cwd = scratch(t, {
    'old.mjs': mapWith(body),
    'new.mjs': `\n\n${mapWith(`${body}\nAtomics.add(words, 64, 1);`)}`,
  });
  const run = (...words) => threadmill([...words, '--no-validate', '--json'], { cwd });
  run(
    'profile',
    '--subject',
    './old.mjs',
    ...READS,
    '--threads',
    '1',
    '--seed',
    '7',
    '--counts-only',
    '--out',
    'p.json',
  );
  const gate = (subject) =>
    run('gate', '--counts', '--baseline', 'p.json', '--subject', subject, '--threshold', '0%');
  assert.equal(gate('./old.mjs').status, 0);
  const { status, json } = gate('./new.mjs');
  const { base, head, lines } = json.comparisons.find(({ metric }) => metric === 'atomics');
  assert.deepEqual([status, json.seed, base, head], [1, 7, 1, 2]);
  assert.deepEqual(lines, [{ site: 'new.mjs:10', code: 'Atomics.add(words, 64, 1);', base: 0, head: 1 }]);
});
