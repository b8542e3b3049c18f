import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fixture } from '../bench/run-scenario.js';
import { MAIN, scratch, threadmill } from '../support/cli.js';
import { needs } from '../support/needs.js';

const BRIEF = ['--threads', '1', '--keys', '100', '--ops', '1k', '--runs', '1', '--warmup', '0ms'];
const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

for (const [words, message] of [
  [['--subject', 'lockfre-map'], /unknown subject "lockfre-map". Did you mean "lockfree-map"\?/],
  [['read-hevy'], /unknown scenario "read-hevy". Did you mean "read-heavy"\?/],
  [['missing.yaml'], /missing.yaml: cannot read: no such file/],
  [['--mix', 'read=90,insert=5'], /--mix: the mix adds up to 95, not 100/],
  [['--threads', '0'], /--threads: "0" is not a whole number from 1 to 256/],
  [['read-heavy', '--subject', 'ring'], /ring is of kind allocator/],
]) {
  test(`run ${words.join(' ')} exits with 2 and the cause`, () => {
    const { status, stdout, stderr } = threadmill(['run', ...words]);
    assert.deepEqual([status, stdout], [2, '']);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /^\s+at /m);
  });
}

test('--json prints one document, though the subject prints too', () => {
  const { status, json, stderr } = threadmill([
    'run',
    '--subject',
    fixture('faulty-map'),
    ...BRIEF,
    '--seed',
    '7',
    '--json',
  ]);
  assert.deepEqual([status, json.format, json.seed, json.results[0].params.keys], [0, 1, 7, 100]);
  assert.match(stderr, /a subject may print/);
});

test('a finding exits with 1, and what was measured is printed and saved', (t) => {
  const subjects = ['private-map', { subject: fixture('faulty-map'), options: { fault: 'wrong value' } }];
  const folder = scratch(t, { 'two.json': JSON.stringify({ subjects }) });
  const { status, stdout, stderr } = threadmill(['run', 'two.json', ...BRIEF, '--out', 'out.json'], {
    cwd: folder,
  });
  assert.equal(status, 1);
  assert.match(stdout, /private-map/);
  assert.match(stderr, /faulty failed in two: thread 0, in get\(\), returned/);
  assert.deepEqual(
    readJson(join(folder, 'out.json')).results.map(({ subject }) => subject),
    ['private-map'],
  );
});

test('a run in which every subject is skipped exits with 3', () => {
  assert.equal(threadmill(['run', 'ycsb-e', '--subject', 'private-map', ...BRIEF]).status, 3);
});

test('Ctrl-C stops the workers, and keeps what was measured', needs('signals'), async (t) => {
  const workloads = [
    { name: 'brief', ops: 1000 },
    { name: 'endless', duration: '1h' },
  ];
  const scenario = { subjects: ['private-map'], threads: 1, keys: 100, runs: 1, warmup: '0ms', workloads };
  const folder = scratch(t, { 'long.json': JSON.stringify(scenario) });
  const child = spawn(process.execPath, [MAIN, 'run', 'long.json', '--out', 'out.json'], { cwd: folder });
  t.after(() => child.kill('SIGKILL'));
  child.stdout.resume();
  child.stderr.on('data', (text) => text.includes('endless') && child.kill('SIGINT'));
  assert.deepEqual(await once(child, 'exit'), [130, null]);
  const { interrupted, results } = readJson(join(folder, 'out.json'));
  assert.deepEqual([interrupted, results.map(({ workload }) => workload)], [true, ['brief']]);
});

test('list names the subjects and the scenarios', () => {
  const { subjects, scenarios } = threadmill(['list', '--json']).json;
  assert.deepEqual([subjects[0].name, subjects[0].kind], ['lockfree-map', 'map']);
  assert.ok(scenarios.some(({ name }) => name === 'ycsb-e'));
});
