import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { checkOut } from '#dist/gate/base-ref/worktree.js';
import { mapWith, READS } from '../profile/adapters.js';
import { MAIN, scratch, threadmill } from '../support/cli.js';
import { needs } from '../support/needs.js';

const refTo = (root, written) => ({ path: join(root, written), written });

/** A repository whose adapter and workspace package have both changed since the last commit. */
function repository(t, committed = {}) {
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
  for (const [file, text] of Object.entries(committed)) write(file, text);
  git('init', '-q', '-b', 'main');
  git('add', '.');
  git('commit', '-qm', 'First');
  for (const file of ['adapter.mjs', 'built.mjs', 'packages/own/index.js', 'node_modules/@a/b/index.js'])
    write(file, 'new');
  symlinkSync(join(root, 'packages/own'), join(root, 'node_modules/own'), 'junction');
  const state = () => [git('status', '--porcelain'), git('worktree', 'list'), git('branch', '--all')];
  return { root, state, git, write };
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
    setup: `node -e "fs.copyFileSync('adapter.mjs', 'built.mjs')"`,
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

const manifest = (dependencies) => JSON.stringify({ dependencies });

test("every workspace package's own node_modules is borrowed where the lock files agree", async (t) => {
  const lock = (version) => JSON.stringify({ packages: { '': { version } } });
  const { root, write } = repository(t, {
    'package-lock.json': lock('1'),
    'packages/own/package.json': '{}',
  });
  write('package-lock.json', lock('2'));
  write('packages/own/node_modules/c/index.js', 'nested');
  const { trees, notes, remove } = await checkOut('main', refTo(root, 'adapter.mjs'));
  t.after(remove);
  assert.equal(readFileSync(join(trees.base, 'packages/own/node_modules/c/index.js'), 'utf8'), 'nested');
  assert.match(
    notes[0],
    /borrowed your node_modules and packages.own.node_modules, since package-lock.json agrees/,
  );
});

test(
  'where the lock files differ, the base installs with its own package manager, or names --setup',
  needs('sh'),
  async (t) => {
    const { root, write } = repository(t, { 'package.json': manifest({ c: '1' }), 'pnpm-lock.yaml': 'c: 1' });
    write('pnpm-lock.yaml', 'c: 2');
    const tools = scratch(t);
    const { PATH } = process.env;
    process.env.PATH = `${tools}:${PATH}`;
    t.after(() => Object.assign(process.env, { PATH }));
    const install = (script) => writeFileSync(join(tools, 'pnpm'), `#!/bin/sh\n${script}`, { mode: 0o755 });

    install('exit 3');
    await assert.rejects(
      checkOut('main', refTo(root, 'adapter.mjs')),
      /pnpm-lock.yaml differs.*exit code 3.*--setup/,
    );
    install('mkdir -p node_modules/c && cp pnpm-lock.yaml node_modules/c');
    const { trees, remove } = await checkOut('main', refTo(root, 'adapter.mjs'));
    t.after(remove);
    assert.equal(readFileSync(join(trees.base, 'node_modules/c/pnpm-lock.yaml'), 'utf8'), 'c: 1');
    assert.ok(!existsSync(join(trees.base, 'node_modules/@a')));
  },
);

test('a submodule is at the commit that the base records', async (t) => {
  const inner = repository(t);
  const { root, git, state } = repository(t);
  git('-c', 'protocol.file.allow=always', 'submodule', '--quiet', 'add', inner.root, 'vendor/lib');
  git('commit', '-qm', 'Second');
  writeFileSync(join(root, 'vendor/lib/adapter.mjs'), 'new');
  git('-C', 'vendor/lib', 'commit', '-qam', 'Newer');
  const before = state();
  const { trees, remove } = await checkOut('main', refTo(root, 'adapter.mjs'));
  const seen = readFileSync(join(trees.base, 'vendor/lib/adapter.mjs'), 'utf8');
  remove();
  assert.deepEqual([seen, state()], ['old', before]);
});

test('a hang-up during the set-up command leaves no worktree', needs('sh', 'signals'), async (t) => {
  const { root, state } = repository(t);
  const before = state();
  const words = ['gate', '--base-ref', 'main', '--subject', './adapter.mjs', '--setup', 'echo up; sleep 600'];
  const child = spawn(process.execPath, [MAIN, ...words], { cwd: root });
  await once(child.stderr, 'data');
  child.kill('SIGHUP');
  assert.deepEqual([await once(child, 'exit'), state()], [[null, 'SIGHUP'], before]);
});

test('a base that does not load lets a sound head through on request, but one that lacks a build does not', (t) => {
  const gate = (old) => {
    const { root, write } = repository(t, { 'adapter.mjs': old });
    write('adapter.mjs', mapWith(''));
    const words = [
      '--base-ref',
      'main',
      '--subject',
      './adapter.mjs',
      '--threads',
      '1',
      '--allow-inconclusive',
    ];
    return threadmill(['gate', '--counts', ...words, ...READS, '--json'], { cwd: root });
  };
  const { status, json } = gate('throw new Error("broken");');
  assert.deepEqual([status, json.verdict, json.problems[0].kind], [0, 'inconclusive', 'broken-base']);
  const unbuilt = gate('import "./built.mjs";');
  assert.equal(unbuilt.status, 2);
  assert.match(unbuilt.stderr, /cannot find built.mjs.*--setup/);
  assert.doesNotMatch(unbuilt.stderr, /Did you mean/);
});
