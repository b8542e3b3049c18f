import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { checkOut } from '#dist/gate/worktree.js';
import { scratch } from '../support/cli.js';

const refTo = (root, written) => ({ path: join(root, written), written });

/** A repository whose adapter and workspace package have both changed since the last commit. */
function repository(t) {
  const root = scratch(t, { 'adapter.mjs': 'old', '.gitignore': 'node_modules\nbuilt.mjs\n' });
  const git = (...words) =>
    execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...words], {
      cwd: root,
      encoding: 'utf8',
    });
  const write = (file, text) => {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), text);
  };
  write('packages/own/index.js', 'old');
  git('init', '-q', '-b', 'main');
  git('add', '.');
  git('commit', '-qm', 'First');
  for (const file of ['adapter.mjs', 'built.mjs', 'packages/own/index.js', 'node_modules/@a/b/index.js'])
    write(file, 'new');
  symlinkSync('../packages/own', join(root, 'node_modules/own'));
  const state = () => [git('status', '--porcelain'), git('worktree', 'list'), git('branch', '--all')];
  return { root, state };
}

test('the base has the old code and the installed packages, and leaves no trace', async (t) => {
  const { root, state } = repository(t);
  const before = state();
  const { adapter, remove } = await checkOut('main', refTo(root, 'adapter.mjs'));
  const read = (file) => readFileSync(join(dirname(adapter), file), 'utf8');
  const seen = ['adapter.mjs', 'node_modules/own/index.js', 'node_modules/@a/b/index.js'].map(read);
  remove();
  assert.deepEqual(seen, ['old', 'old', 'new']);
  assert.deepEqual(state(), before);
  assert.ok(!existsSync(adapter) && existsSync(join(root, 'node_modules/@a/b/index.js')));
});

test('a set-up command can build the adapter', async (t) => {
  const { root } = repository(t);
  const { adapter, remove } = await checkOut('main', refTo(root, 'built.mjs'), {
    setup: 'cp adapter.mjs built.mjs',
  });
  const built = readFileSync(adapter, 'utf8');
  remove();
  assert.equal(built, 'old');
});

test('a wrong ref, a failed set-up and an absent adapter are refused, and leave no trace', async (t) => {
  const { root, state } = repository(t);
  const before = state();
  const adapter = refTo(root, 'adapter.mjs');
  await assert.rejects(checkOut('--help', adapter), /knows no commit "--help"/);
  await assert.rejects(checkOut('main', adapter, { setup: 'exit 7' }), /ended with exit code 7/);
  await assert.rejects(checkOut('main', refTo(root, 'built.mjs')), /no such file at "main".*--setup/);
  assert.deepEqual(state(), before);
});
