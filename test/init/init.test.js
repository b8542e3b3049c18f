import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { scratch, threadmill } from '../support/cli.js';

const ADAPTER = './threadmill.adapter.mjs';
const SMALL = ['threadmill.scenario.yaml', '--keys', '1000', '--threads', '1', '--json'];

test('what init writes runs, passes check and can be gated', (t) => {
  const cwd = scratch(t);
  assert.match(
    threadmill(['init'], { cwd }).stdout,
    /npx --no threadmill check --subject \.\/threadmill\.adapter\.mjs/,
  );
  const run = threadmill(['run', ...SMALL, '--ops', '5000', '--runs', '1', '--warmup', '1ms'], { cwd });
  assert.deepEqual(
    run.json.results.map(({ subject }) => subject),
    ['my-map', 'lockfree-map', 'mutex-map'],
  );
  assert.equal(
    threadmill(['check', '--subject', ADAPTER, '--seed', '1', '--schedules', '2000'], { cwd }).status,
    0,
  );
  const gate = threadmill(['gate', ...SMALL, '--base', ADAPTER, '--head', ADAPTER, '--threshold', '80%'], {
    cwd,
  });
  assert.equal(gate.json.verdict, 'pass');
  assert.ok(parse(readFileSync(join(cwd, '.github/workflows/threadmill.yml'), 'utf8')).jobs.threadmill);
});

test('the race that the adapter invites is caught', (t) => {
  const cwd = scratch(t);
  threadmill(['init'], { cwd });
  const racy = readFileSync(join(cwd, ADAPTER), 'utf8').replace(
    /return Atomics.exchange\(words, find.*/,
    'const at = find(key, true) + VALUE, old = words[at]; words[at] = value; return old || undefined;',
  );
  writeFileSync(join(cwd, ADAPTER), racy);
  const { json } = threadmill(['check', '--subject', ADAPTER, '--mode', 'explore', '--seed', '1', '--json'], {
    cwd,
  });
  assert.equal(json.checks[0].verdict, 'violation');
});

test('init overwrites nothing', (t) => {
  const cwd = scratch(t, { [ADAPTER]: 'mine' });
  const { files } = threadmill(['init', '--json'], { cwd }).json;
  assert.deepEqual(
    files.map(({ outcome }) => outcome),
    ['kept', 'written', 'written'],
  );
  assert.equal(readFileSync(join(cwd, ADAPTER), 'utf8'), 'mine');
});

test('init quotes an odd folder, and refuses a file in its place', (t) => {
  const cwd = scratch(t, { taken: '' });
  assert.match(
    threadmill(['init', 'a b;c'], { cwd }).stdout,
    /--subject (['"])\.\/a b;c\/threadmill\.adapter\.mjs\1/,
  );
  const { status, stderr } = threadmill(['init', 'taken'], { cwd });
  assert.equal(status, 2);
  assert.match(stderr, /not a folder/);
});
