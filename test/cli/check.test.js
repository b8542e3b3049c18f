import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'node:test';
import { checksOf } from '#dist/check/check.js';
import { planVerdicts } from '#dist/kinds/verdicts.js';
import { scratch, threadmill } from '../support/cli.js';

const BUG = ['--subject', 'examples/bugs/check-then-act.mjs', '--mode', 'explore', '--seed', '1'];

test('a finding exits with 1, reads as a bug report, replays, and is saved in every form', (context) => {
  const file = (name) => join(folder, name);
  const folder = scratch(context);
  const saves = [
    '--junit',
    file('j.xml'),
    '--html',
    file('p.html'),
    '--save-history',
    file('h.jsonl'),
    '--out',
    file('r.json'),
  ];
  const { status, stdout } = threadmill(['check', ...BUG, '--schedules', '10k', ...saves]);
  assert.equal(status, 1);
  assert.match(stdout, /│ thread 0 +│ thread 1 +│/);
  assert.match(stdout, /but the model allows only/);
  assert.match(stdout, /stops before store keys\[\d+\] +line 13 +Atomics\.store\(keys, slot, key \+ 1\);/);
  assert.match(stdout, /Line numbers are in examples\/bugs\/check-then-act\.mjs\./);

  const [, command] = /^ {2}threadmill (check .*)$/m.exec(stdout);
  const replayed = threadmill([...command.split(' '), '--json']);
  const saved = JSON.parse(readFileSync(file('r.json'), 'utf8'));
  assert.equal(replayed.status, 1);
  assert.deepEqual(replayed.json.checks[0].counterexample, saved.checks[0].counterexample);
  assert.match(readFileSync(file('j.xml'), 'utf8'), /<failure message="no order/);
  assert.match(readFileSync(file('p.html'), 'utf8'), /The interleaving/);
  assert.equal(threadmill(['verify', file('h.jsonl'), '--json']).json.files[0].verdict, 'not-linearizable');
});

test('a subject that cannot be checked is undecided if it was named', () => {
  const { status, json } = threadmill(['check', '--subject', 'private-map', '--json']);
  assert.equal(status, 3);
  assert.match(json.checks[0].message, /not shared/);
});

test('with no subject, shards cover every check once, and what does not apply is skipped', async () => {
  const names = ({ planned }) => planned.map(({ subject, mode }) => `${subject} ${mode}`);
  const planChecks = (options) => planVerdicts(options, checksOf(options));
  const whole = await planChecks({});
  const parts = [
    await planChecks({ shard: { index: 1, count: 2 } }),
    await planChecks({ shard: { index: 2, count: 2 } }),
  ];
  assert.deepEqual(parts.flatMap(names).sort(), names(whole).sort());
  assert.ok(whole.planned.every(({ obstacle }) => obstacle === undefined));
  assert.ok(names(whole).includes('message-map stress') && !names(whole).includes('message-map explore'));
  assert.equal(whole.skipped.filter(({ subject }) => subject === 'private-map').length, 2);
});

test('bad usage exits with 2 and names the cause', () => {
  const cases = [
    [['--replay', 'tm1.ePlvUX9nQw781IrE'], /cut off or damaged/],
    [['--replay', 'hello'], /should start with/],
    [['--mode', 'explore', '--threads', '5'], /2 to 4 threads/],
    [['--threads', '1'], /from 2 to 8/],
    [['--subject', 'lockfre-map'], /Did you mean "lockfree-map"/],
  ];
  for (const [flags, cause] of cases) {
    const { status, stderr } = threadmill(['check', ...flags]);
    assert.equal(status, 2);
    assert.match(stderr, cause);
  }
});
