// The command on real workers. Differences are made huge, so that no load can blur them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { planPairs } from '#dist/gate/plan.js';
import { scratch, threadmill } from '../support/cli.js';

const adapter = (name, inGet = '') => `export default {
  name: '${name}', kind: 'map', sharing: 'none', create: () => ({}),
  attach() {
    const map = new Map();
    return {
      get(key) { ${inGet}; return map.get(key); },
      set: (key, value) => map.set(key, value),
      delete: (key) => map.delete(key),
    };
  },
};`;
const DAWDLE = 'for (const end = performance.now() + 0.05; performance.now() < end; );';
const SMALL = ['--keys', '64', '--threads', '1'];

test('a slower working tree fails against its commit, in every output', (t) => {
  const cwd = scratch(t, { 'map.mjs': adapter('a|b'), 'step.md': 'earlier\n' });
  for (const command of ['init -q -b main', 'add map.mjs', 'commit -qm First']) {
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...command.split(' ')], {
      cwd,
    });
  }
  writeFileSync(join(cwd, 'map.mjs'), adapter('a|b', DAWDLE));
  const { status, json, stdout } = threadmill(
    [
      'gate',
      '--base-ref',
      'main',
      '--subject',
      './map.mjs',
      ...SMALL,
      '--time',
      '170s',
      '--junit',
      'j.xml',
      '--json',
    ],
    { cwd, env: { GITHUB_STEP_SUMMARY: 'step.md' } },
  );
  assert.deepEqual([status, json.verdict], [1, 'regression']);
  assert.ok(json.comparisons[0].ratio < 0.1 && !stdout.includes('threadmill-base-'));
  assert.match(
    readFileSync(join(cwd, 'step.md'), 'utf8'),
    /^earlier\n\n## Performance gate: regression[\s\S]*head \(a\\\|b\)/,
  );
  assert.match(readFileSync(join(cwd, 'j.xml'), 'utf8'), /tests="1" failures="1"/);
});

test('too little time is inconclusive, and a crash is a finding', (t) => {
  const cwd = scratch(t, { 'good.mjs': adapter('good'), 'bad.mjs': adapter('bad', 'throw new Error("no")') });
  const gate = (head, ...more) =>
    threadmill(['gate', '--base', './good.mjs', '--head', head, ...SMALL, '--time', '1ms', ...more], { cwd });
  const hurried = gate('./good.mjs', '--allow-inconclusive');
  assert.equal(hurried.status, 3);
  assert.match(hurried.stdout, /needs at least 6 pairs/);
  const crashed = gate('./bad.mjs');
  assert.equal(crashed.status, 1);
  assert.match(
    crashed.stdout.replace(/\s+/g, ' '),
    /head \(bad\): thread 0, in get\(\), threw Error: no at .*bad.mjs/,
  );
});

test('a baseline alone is enough to repeat its run', (t) => {
  const cwd = scratch(t);
  const flags = [
    '--subject',
    'private-map',
    ...SMALL,
    '--mix',
    'read=50,update=50',
    '--duration',
    '20ms',
    '--warmup',
    '1ms',
  ];
  assert.equal(threadmill(['run', ...flags, '--forks', '1', '--out', 'base.json'], { cwd }).status, 0);
  const { json } = threadmill(['gate', '--baseline', 'base.json', '--forks', '1', '--json'], { cwd });
  assert.deepEqual([json.problems, json.comparisons.length, json.comparisons[0].params.keys], [[], 1, 64]);
});

test("floors find their subjects among the sides, the scenario's labels and the built-in subjects", async (t) => {
  const floors = [
    { of: 'base', metric: 'p99', atMost: 2 },
    { subject: 'new', of: 'rival', atLeast: 3 },
    { of: 'private-map', atLeast: 0.5 },
    { of: 'nobody', atLeast: 1 },
  ];
  const folder = scratch(t, {
    'old.mjs': adapter('old'),
    'new.mjs': adapter('new'),
    's.json': JSON.stringify({ threads: 1, subjects: [{ subject: 'lockfree-map', label: 'rival' }], floors }),
  });
  const sides = { base: join(folder, 'old.mjs'), head: join(folder, 'new.mjs') };
  const { pairs, problems } = await planPairs({ scenarios: [join(folder, 's.json')] }, sides, 0.05);
  assert.deepEqual(
    pairs.map(({ claims }) => claims.map(({ metric, subject, of }) => `${metric}: ${subject} / ${of}`)),
    [
      ['throughput: head (new) / base (old)', 'p99: head (new) / base (old)'],
      ['throughput: head (new) / rival'],
      ['throughput: head (new) / private-map'],
    ],
  );
  assert.match(problems[0].message, /against nobody/);
});

test('requests that contradict themselves are refused', () => {
  const cases = [
    [[], /say what to compare/],
    [['--base', 'ring'], /go together/],
    [['--baseline', 'a.json', '--out', './a.json'], /will not write there/],
    [['--base', 'ring', '--head', 'heap', '--threshold', '5'], /such as 5%/],
    [['--base', 'ring', '--head', 'lockfree-map'], /different kinds/],
    [['--base-ref', 'main', '--subject', 'ring'], /is built in/],
  ];
  for (const [words, message] of cases) {
    const { status, stderr } = threadmill(['gate', ...words]);
    assert.equal(status, 2, stderr);
    assert.match(stderr, message);
  }
});
