import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  cpSync,
  existsSync,
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { writeFileSafely } from '#dist/base/write-file.js';
import { resultFile, TOUR } from '../report/sample.js';
import { MAIN, ROOT, scratch, threadmill } from '../support/cli.js';
import { needs } from '../support/needs.js';

const writeOf = (value) =>
  ['invoke', 'ok'].map((type) => JSON.stringify({ process: 0, type, f: 'write', value })).join('\n');

const FILES = {
  'a.mjs': readFileSync(join(ROOT, 'templates/adapters/map.mjs'), 'utf8'),
  's.yaml': 'subjects: [./a.mjs]\n',
  'r.json': resultFile(TOUR),
  'h.jsonl': writeOf(1),
};
const RUN = 'run --subject mutex-map --threads 1 --keys 100 --ops 1000 --runs 1 --warmup 1ms --no-latency';
const CHECK = 'check --subject mutex-map --mode explore --schedules 5';
const needsFullDevice = { skip: !existsSync('/dev/full') && 'there is no /dev/full' };

const read = (folder, name) => readFileSync(join(folder, name), 'utf8');

/** Runs a line of the shell, in which `threadmill` is the command. */
function shell(line, cwd) {
  const script = `threadmill() { "$0" "$MAIN" "$@"; }; ${line}`;
  return spawnSync('sh', ['-c', script, process.execPath], {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, MAIN },
  });
}

test(
  'an output that is an input, another output or read-only is refused before work starts',
  needs('sh', 'symlinks'),
  (t) => {
    const cwd = scratch(t, { ...FILES, locked: 'kept' });
    chmodSync(join(cwd, 'locked'), 0o444);
    linkSync(join(cwd, 'a.mjs'), join(cwd, 'hard'));
    symlinkSync('r.json', join(cwd, 'soft'));
    symlinkSync('new', join(cwd, 'dangling'));
    for (const [line, message] of [
      ['check --subject ./a --out hard', /hard: --out would overwrite an input/],
      ['stress --subject mutex-map --junit a.mjs', /--junit would overwrite a module/],
      ['run s.yaml --out hard', /--out would overwrite an input/],
      ['run s.yaml --out ./s.yaml', /--out would overwrite an input/],
      ['gate --baseline r.json --summary soft', /--summary would overwrite an input/],
      ['report r.json --out soft', /--out would overwrite an input/],
      ['verify --html h.jsonl < h.jsonl', /--html would overwrite an input/],
      ['verify h.jsonl --model a.mjs --html hard', /--html would overwrite an input/],
      ['check --out new --junit dangling', /--junit would overwrite the output of --out/],
      ['check --html locked', /locked: cannot write: it is read-only/],
    ]) {
      const { status, stdout, stderr } = shell(`threadmill ${line}`, cwd);
      assert.deepEqual([status, stdout], [2, ''], line);
      assert.match(stderr, /^error: .*\n$/, line);
      assert.match(stderr, message, line);
    }
    for (const [name, content] of Object.entries(FILES)) assert.equal(read(cwd, name), content);
  },
);

test('the adapter that a replay token names is an input', (t) => {
  const cwd = scratch(t);
  cpSync(join(ROOT, 'test/released/format-1'), cwd, { recursive: true });
  const [{ subject, replay }] = JSON.parse(read(cwd, 'tokens.json'));
  linkSync(join(cwd, `adapters/${subject}.mjs`), join(cwd, 'hard'));
  const { stderr } = threadmill(['check', '--replay', replay, '--out', 'hard'], { cwd });
  assert.match(stderr, /--out would overwrite an input/);
});

test('a failed write costs neither the verdict nor the other outputs', needsFullDevice, (t) => {
  const cwd = scratch(t);
  const { status, json, stderr } = threadmill(`${CHECK} --json --out /dev/full --junit j.xml`.split(' '), {
    cwd,
  });
  assert.deepEqual([status, json.checks[0].verdict], [2, 'pass']);
  assert.match(stderr, /error: \/dev\/full: cannot write: the disk is full/);
  assert.match(read(cwd, 'j.xml'), /tests="1"/);
});

test('a full stdout is one line and exit code 2, and the files are saved', needsFullDevice, (t) => {
  const cwd = scratch(t, { ...FILES, 'package.json': '{ "devDependencies": { "threadmill": "*" } }' });
  for (const line of ['--help', 'init', 'verify h.jsonl h.jsonl --html page.html']) {
    const { status, stderr } = shell(`threadmill ${line} > /dev/full`, cwd);
    assert.equal(status, 2, line);
    assert.equal(
      stderr.replace('wrote page.html\n', ''),
      'error: <stdout>: cannot write: the disk is full\n',
    );
  }
  assert.ok(existsSync(join(cwd, 'page.html')));
});

test('a write that stops half-way is an error, and leaves the old file whole', needs('sh'), (t) => {
  const cwd = scratch(t, { 'r.json': FILES['r.json'], 'page.html': 'kept' });
  assert.equal(shell('ulimit -f 1; threadmill report r.json --out page.html', cwd).status, 2);
  assert.equal(read(cwd, 'page.html'), 'kept');
  assert.deepEqual(readdirSync(cwd).sort(), ['page.html', 'r.json']);
  assert.equal(shell('ulimit -f 1; threadmill report r.json --json > printed', cwd).status, 2);
});

test('a write follows links, dangling ones too, and keeps the mode', needs('symlinks', 'modes'), (t) => {
  const folder = scratch(t);
  const link = join(folder, 'link');
  symlinkSync('deep/file', link);
  writeFileSafely(link, 'first');
  chmodSync(link, 0o640);
  writeFileSafely(link, 'second');
  assert.deepEqual([read(folder, 'deep/file'), statSync(link).mode & 0o777], ['second', 0o640]);
  assert.ok(lstatSync(link).isSymbolicLink());
});

test('closed streams change neither the files nor the exit code', async (t) => {
  const cwd = scratch(t);
  const child = spawn(process.execPath, [MAIN, ...RUN.split(' '), '--out', 'r.json'], { cwd });
  child.stdout.destroy();
  child.stderr.destroy();
  assert.deepEqual(await once(child, 'exit'), [0, null]);
  assert.equal(JSON.parse(read(cwd, 'r.json')).results.length, 1);
});

test('Ctrl-C in a search that never yields keeps the finished verdicts', needs('signals'), async (t) => {
  const cwd = scratch(t, {
    'h.jsonl': FILES['h.jsonl'],
    'endless.jsonl': writeOf(2),
    'model.mjs': `export default class { write(value) { if (value === 2) { console.log('searching'); for (;;); } } }`,
  });
  const words = 'verify h.jsonl endless.jsonl h.jsonl --model model.mjs --json --html page.html'.split(' ');
  const child = spawn(process.execPath, [MAIN, ...words], { cwd });
  child.stderr.once('data', () => child.kill('SIGINT'));
  const [printed, [status]] = await Promise.all([child.stdout.toArray(), once(child, 'exit')]);
  const { files, interrupted } = JSON.parse(printed.join(''));
  assert.deepEqual([status, interrupted, files.map(({ verdict }) => verdict)], [130, true, ['linearizable']]);
  assert.ok(existsSync(join(cwd, 'page.html')));
});

test('a flag out of its limits is named', () => {
  for (const [line, message] of [
    ['stress --threads 16', /--threads: "16" is not a whole number from 2 to 15/],
    ['stress --fault stal', /--fault: .*Did you mean "stall"/],
    ['gate --threshold 5', /--threshold: "5" is not a percentage/],
    ['verify h --memory 5', /--memory: "5" is not a size/],
  ]) {
    const { status, stderr } = threadmill(line.split(' '));
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});
