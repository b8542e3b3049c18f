import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { MAIN, scratch, threadmill } from '../support/cli.js';
import { needs } from '../support/needs.js';

const BLOCKED = ['stress', '--subject', 'mutex-map', '--fault', 'stall', '--patience', '300ms'];

test('a blocked subject exits with 1, and its files can be read', (context) => {
  const [out, junit] = ['out.json', 'junit.xml'].map((name) => join(scratch(context), name));
  const { status, stdout } = threadmill([...BLOCKED, '--out', out, '--junit', junit]);
  assert.equal(status, 1);
  assert.match(stdout, /mutex-map: blocked\nThread 0 was stalled in \w+\(\) at\ssrc\//);
  assert.match(readFileSync(junit, 'utf8'), /<failure message="thread 0 was stalled/);
  assert.match(threadmill(['report', out]).stdout, /mutex-map.*soak.*blocked/);
});

test('what cannot be soaked is undecided, with the reason', () => {
  const subjects = ['barrier', 'private-map', 'message-map'].flatMap((name) => ['--subject', name]);
  const { status, json } = threadmill(['stress', ...subjects, '--fault', 'kill', '--json']);
  assert.equal(status, 3);
  assert.deepEqual(
    json.checks.map(({ verdict }) => verdict),
    ['unknown', 'unknown', 'unknown'],
  );
  assert.match(json.checks[0].message, /meant to wait for every thread/);
});

test('bad flags are refused', () => {
  for (const flags of [
    ['--fault', 'melt'],
    ['--threads', '1'],
    ['--subject', 'lockfre-map'],
  ]) {
    assert.equal(threadmill(['stress', ...flags]).status, 2);
  }
});

test('Ctrl-C keeps what was found', needs('signals'), async () => {
  const child = spawn(process.execPath, [MAIN, ...BLOCKED, '--subject', 'heap', '--time', '1h', '--json']);
  child.stderr.on('data', (chunk) => String(chunk).includes('soaking heap') && child.kill('SIGINT'));
  const [stdout, [status]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  const { interrupted, checks } = JSON.parse(stdout);
  assert.deepEqual([status, interrupted, checks[0].verdict], [1, true, 'blocked']);
});
