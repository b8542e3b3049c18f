// Runs the steps of the workflow that `init` writes, and of the example, in scratch repositories.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { writeFileSafely } from '#dist/base/write-file.js';
import { init } from '#dist/init/init.js';
import { MAIN, ROOT, scratch } from '../support/cli.js';
import { needs } from '../support/needs.js';

const WORKFLOW = '.github/workflows/threadmill.yml';
const EXAMPLE = join(ROOT, 'examples/github-actions/threadmill.yml');
const ADAPTER = 'threadmill.adapter.mjs';
const SCENARIO = 'threadmill.scenario.yaml';
const SMALL_SCENARIO = `{ subjects: [./${ADAPTER}, private-map], mix: { read: 100 }, threads: 1, keys: 64, duration: 5ms, warmup: 1ms, runs: 2 }`;
const REPOSITORY = { '.git/HEAD': '' };

const read = (...path) => readFileSync(join(...path), 'utf8');

function initIn(folder) {
  return init(folder, (files) =>
    files.map(({ file, content }) => {
      writeFileSafely(file, content);
      return file;
    }),
  );
}

function git(cwd, ...lines) {
  const as = ['-c', 'user.name=t', '-c', 'user.email=t@example.com'];
  for (const line of lines) execFileSync('git', [...as, ...line.split(' ')], { cwd, stdio: 'pipe' });
}

/** Stand-ins on PATH: an npm that only insists on its lock file, and an npx that keeps each command short. */
function tools(t) {
  const folder = scratch(t, {
    npm: '#!/bin/sh\n[ "$1" != ci ] || [ -f package-lock.json ]\n',
    npx: `#!/bin/sh
      [ "$1 $2" = "--no threadmill" ] || exit 99
      shift 2
      case "$*" in
        check*) set -- "$@" --schedules 20 ;;
        *--allow-inconclusive*) set -- "$@" --threshold 90% ;;
      esac
      exec "${process.execPath}" "${MAIN}" "$@"`,
  });
  for (const name of ['npm', 'npx']) chmodSync(join(folder, name), 0o755);
  return folder;
}

/** The exit code of each `run` step of a job, up to the first that fails, and what they printed. */
function runJob(t, workflow, name, { root, event, env: more }) {
  const { steps, defaults } = workflow.jobs[name];
  const PATH = `${tools(t)}:${process.env.PATH}`;
  const env = { ...process.env, ...workflow.env, ...more, PATH, GITHUB_STEP_SUMMARY: 'summary.md' };
  const outcome = { codes: [], printed: '' };
  for (const step of steps) {
    if (!step.run || (step.if?.includes('pull_request') && event !== 'pull_request')) continue;
    const cwd = join(root, step['working-directory'] ?? defaults?.run['working-directory'] ?? '.');
    const { status, stdout, stderr } = spawnSync('sh', ['-ec', step.run], { cwd, env, encoding: 'utf8' });
    outcome.codes.push(status);
    outcome.printed += stdout + stderr;
    if (status !== 0) break;
  }
  return outcome;
}

/** Commits what `change` does on a branch, and checks its merge out as GitHub does: shallow, with no other ref. */
function pullRequest(t, origin, change) {
  git(origin, 'switch -qC topic');
  change();
  git(origin, 'add .', 'commit -qm Change', 'switch -q main', 'merge -q --no-ff -m Merge topic');
  const root = scratch(t);
  git(root, `clone -q --depth 2 ${pathToFileURL(origin).href} .`);
  return { root, event: 'pull_request' };
}

function repository(t) {
  const manifest = '{ "workspaces": ["packages/*"] }';
  const origin = scratch(t, {
    'package.json': manifest,
    'package-lock.json': '{}',
    "packages/it's/package.json": '{}',
  });
  git(origin, 'init -q -b main', 'add .', 'commit -qm First');
  return origin;
}

function start(folder) {
  initIn(folder);
  writeFileSync(join(folder, SCENARIO), SMALL_SCENARIO);
}

function assertCodes({ codes, printed }, expected) {
  assert.deepEqual(codes, expected, printed);
  return printed;
}

test("a workspace package's workflow is green until a change adds work", needs('sh'), (t) => {
  const origin = repository(t);
  const folder = join(origin, "packages/it's");
  const edit = (from, to) => () =>
    writeFileSync(join(folder, ADAPTER), read(folder, ADAPTER).replace(from, to));
  const job = (change) => {
    const checkout = pullRequest(t, origin, change);
    return runJob(t, parse(read(origin, WORKFLOW)), 'threadmill', checkout);
  };
  assert.match(
    assertCodes(
      job(() => start(folder)),
      [0, 0, 0, 0],
    ),
    /no adapter yet/,
  );
  assert.doesNotMatch(assertCodes(job(edit('// An', '// This')), [0, 0, 0, 0]), /no adapter yet/);
  assertCodes(job(edit('get(key) {', 'get(key) { Atomics.load(words, 0);')), [0, 0, 1]);
});

test('the example copes with a new adapter, and its shards merge into a whole report', needs('sh'), (t) => {
  const workflow = parse(read(EXAMPLE));
  const origin = repository(t);
  const checkout = pullRequest(t, origin, () => start(origin));
  const job = (name, env) => runJob(t, workflow, name, { ...checkout, env });
  assert.match(assertCodes(job('gate'), [0, 0, 0]), /no adapter yet/);

  const shards = workflow.jobs.shard.strategy.matrix.shard;
  for (const SHARD of shards) assertCodes(job('shard', { SHARD, SHARDS: shards.length }), [0, 0, 0]);
  assertCodes(job('report'), [0, 0, 0]);
  assert.match(read(checkout.root, 'summary.md'), /\| +1 \| +64 \|[\s\S]*passed/);
  assert.match(read(checkout.root, 'report.html'), /<svg/);

  rmSync(join(checkout.root, 'shards/check-2.json'));
  assertCodes(job('report'), [0, 0, 3]);
  assert.match(read(checkout.root, 'summary.md'), /Missing shards: check 2\/2/);

  const busier = read(origin, ADAPTER).replace('get(key) {', 'get(key) { Atomics.load(words, 0);');
  const slower = pullRequest(t, origin, () => writeFileSync(join(origin, ADAPTER), busier));
  assertCodes(runJob(t, workflow, 'gate', slower), [0, 1]);
});

const manifest = (fields) => ({ 'package.json': JSON.stringify(fields) });
const USES_US = { devDependencies: { threadmill: '*' } };

// The files of a project, and the commands that its workflow must start with when `init` runs in core/.
const PROJECTS = {
  'npm with no lock file': [manifest({}), ['npm install', 'npx --no threadmill']],
  'npm with a build': [
    { ...manifest({ scripts: { build: 'tsc' } }), 'package-lock.json': '', '.nvmrc': '22' },
    ['npm ci', 'npm run build', 'npx --no threadmill'],
  ],
  'pnpm by its lock file': [
    { ...manifest({}), 'pnpm-lock.yaml': "lockfileVersion: '6.0'" },
    ['npm install --global pnpm@8', 'pnpm install --frozen-lockfile', 'pnpm exec threadmill'],
  ],
  'pnpm by name, beside a stray lock file': [
    { ...manifest({ packageManager: 'pnpm@9.15.9+sha512.0a' }), 'package-lock.json': '' },
    ['npm install --global corepack && corepack enable', 'pnpm install', 'pnpm exec threadmill'],
  ],
  'Yarn 1': [
    { ...manifest({}), 'yarn.lock': '# yarn lockfile v1' },
    ['npm install --global yarn', 'yarn install --frozen-lockfile', 'npx --no threadmill'],
  ],
  'Yarn 4': [
    { ...manifest({ packageManager: 'yarn@4.9.1', ...USES_US }), 'yarn.lock': '__metadata:' },
    [
      'npm install --global corepack && corepack enable',
      'yarn install --immutable',
      'yarn run --top-level threadmill',
    ],
  ],
  Bun: [{ ...manifest({}), 'bun.lock': '' }, ['bun install --frozen-lockfile', 'npx --no threadmill']],
};

function workflowOf(t, files) {
  const root = scratch(t, { ...REPOSITORY, ...files, 'core/package.json': '{}' });
  initIn(join(root, 'core'));
  return join(root, WORKFLOW);
}

for (const [name, [files, expected]] of Object.entries(PROJECTS)) {
  test(`the workflow suits ${name}`, (t) => {
    const commands = parse(read(workflowOf(t, files))).jobs.threadmill.steps.flatMap(({ run }) => run ?? []);
    assert.deepEqual(
      commands.slice(0, -2).map((command) => command.split(' check ')[0]),
      expected,
    );
  });
}

test('a second package gets a second workflow, and a second init none', (t) => {
  const root = scratch(t, { ...REPOSITORY, ...manifest({ workspaces: ['*'], ...USES_US }) });
  const outcomes = ['a', 'b', 'a', 'b'].map((name) => initIn(join(root, name)));
  assert.deepEqual(
    outcomes.map(({ files }) => `${files[2].outcome} ${basename(files[2].file)}`),
    ['written threadmill.yml', 'written threadmill-b.yml', 'kept threadmill.yml', 'kept threadmill-b.yml'],
  );
  assert.deepEqual(outcomes[0].warnings, []);
  assert.match(initIn(scratch(t, REPOSITORY)).warnings[0], /dev dependencies/);
});

test('every workflow passes actionlint', needs('actionlint'), (t) => {
  const written = Object.values(PROJECTS).map(([files]) => workflowOf(t, files));
  const all = [...written, EXAMPLE, join(ROOT, '.github/workflows/test.yml')];
  const { status, stdout, stderr } = spawnSync('actionlint', all, { encoding: 'utf8' });
  assert.equal(status, 0, stdout + stderr);
});
