import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { ROOT, threadmill } from '../support/cli.js';

test("every command's help ends with examples", () => {
  const { stdout } = threadmill(['--help']);
  const commands = [...stdout.matchAll(/^ {2}(?!help|threadmill)([a-z]+) /gm)].map(([, name]) => name);
  assert.deepEqual(commands, [
    'run',
    'profile',
    'check',
    'stress',
    'verify',
    'gate',
    'report',
    'list',
    'init',
  ]);
  for (const words of [['--help'], ['help', 'run'], ...commands.map((name) => [name, '--help'])]) {
    assert.match(threadmill(words).stdout, /\nExamples:\n.*threadmill[^\n]*\n$/s, words.join(' '));
  }
});

test('a misspelt command gets a suggestion', () => {
  const { status, stderr } = threadmill(['chekc']);
  assert.equal(status, 2);
  assert.match(stderr, /Did you mean check/);
});

test('no command loads zod to declare its flags', () => {
  const hook = `export const resolve = (name, _, next) => next(name === 'zod' ? 'zod-is-forbidden' : name);`;
  const script = `(await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hook)}`)});
    for (const name of ['run', 'check', 'stress', 'verify', 'gate', 'report', 'list', 'init', 'main'])
      await import('#dist/cli/' + name + '.js');
    console.log(await import('#dist/api/schemas.js').catch(String));`;
  const words = ['--input-type=module', '-e', script, '--', 'threadmill', '--help'];
  const { stdout, stderr } = spawnSync(process.execPath, words, { cwd: ROOT, encoding: 'utf8' });
  assert.match(stdout, /Examples:.*zod-is-forbidden/s, stderr);
});
