import assert from 'node:assert/strict';
import { test } from 'node:test';
import { threadmill } from '../support/cli.js';

test("every command's help ends with examples", () => {
  const { stdout } = threadmill(['--help']);
  const commands = [...stdout.matchAll(/^ {2}(?!help|threadmill)([a-z]+) /gm)].map(([, name]) => name);
  assert.deepEqual(commands, ['run', 'check', 'stress', 'verify', 'gate', 'report', 'list', 'init']);
  for (const words of [['--help'], ['help', 'run'], ...commands.map((name) => [name, '--help'])]) {
    assert.match(threadmill(words).stdout, /\nExamples:\n.*threadmill[^\n]*\n$/s, words.join(' '));
  }
});

test('a misspelt command gets a suggestion', () => {
  const { status, stderr } = threadmill(['chekc']);
  assert.equal(status, 2);
  assert.match(stderr, /Did you mean check/);
});
