import assert from 'node:assert/strict';
import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { formatHistory } from '#dist/history/write.js';
import { BUILTIN_MODELS } from '#dist/linearize/models/builtin.js';
import { ROOT, scratch, threadmill } from '../support/cli.js';
import { hardHistory } from '../support/histories.js';

const cwd = join(ROOT, 'examples/histories');
const verify = (words, options) => threadmill(['verify', ...words], { cwd, ...options });

test('a violation exits with 1, and is explained as the manual shows', () => {
  const { status, stdout } = verify(['stale-read.edn']);
  assert.equal(status, 1);
  assert.match(stdout, /returned 1, but should have returned 2 or 3/);
  assert.ok(readFileSync(join(ROOT, 'docs/verify.md'), 'utf8').includes(stdout.trim()));
});

test('standard input is read', () => {
  const { status, stdout } = verify([], { input: readFileSync(join(cwd, 'queue.jsonl')) });
  assert.equal(status, 0);
  assert.match(stdout, /^<stdin>: linearizable - model queue \(inferred\), 4 operations\n$/);
});

test('one bad file does not cost the verdicts of the others', () => {
  const { status, json, stderr } = verify(['--json', 'late-write.log', 'missing.edn', 'stale-read.edn']);
  assert.equal(status, 2);
  assert.deepEqual(
    json.files.map(({ verdict }) => verdict),
    ['linearizable', 'error', 'not-linearizable'],
  );
  assert.equal(stderr, 'error: missing.edn: cannot read: no such file or folder\n');
});

test('what a model prints stays out of the JSON', (context) => {
  const source = `console.log('loading');\n${readFileSync(join(cwd, 'account.mjs'), 'utf8')}`;
  const model = join(scratch(context, { 'model.mjs': source }), 'model.mjs');
  const { status, json } = verify(['--json', '--model', model, 'overdraft.json']);
  assert.deepEqual([status, json.files[0].explanation.allowed], [1, [false]]);
});

test('a spent budget exits with 3', () => {
  const { status, stdout } = verify(['--time', '100ms'], { input: formatHistory(hardHistory(), 'counter') });
  assert.equal(status, 3);
  assert.match(stdout, /unknown.*\n.*Raise --time/);
});

test('a small heap gives unknown, not a crash, and the next file is still checked', (context) => {
  const pair = '{:process 0 :type :invoke :f :write :value 1}{:process 0 :type :ok}\n';
  const folder = scratch(context, {
    long: pair.repeat(200_000),
    hard: formatHistory(hardHistory(), 'counter'),
  });
  const env = { NODE_OPTIONS: '--max-old-space-size=32' };
  const { status, json } = verify(['--json', join(folder, 'long'), join(folder, 'hard'), 'queue.jsonl'], {
    env,
  });
  assert.equal(status, 3);
  assert.deepEqual(
    json.files.map(({ verdict, reason }) => reason ?? verdict),
    ['memory', 'memory', 'linearizable'],
  );
});

test('a file past the size limit is refused', (context) => {
  const file = join(scratch(context, { huge: '' }), 'huge');
  truncateSync(file, 2 ** 28 + 1);
  assert.match(verify([file]).stderr, /larger than the limit of 256 MiB/);
});

test('bad flags exit with 2, and overwrite nothing', (context) => {
  assert.match(verify(['--initial', '{x', 'queue.jsonl']).stderr, /--initial is not JSON/);
  const file = join(scratch(context, { history: 'kept' }), 'history');
  assert.equal(verify([file, '--html', file]).status, 2);
  assert.equal(readFileSync(file, 'utf8'), 'kept');
});

test('control characters in a history do not reach the terminal', () => {
  const entry = (type, value) => JSON.stringify({ process: '\x1b[2J', type, f: 'read', key: '\x9b', value });
  const { stdout } = verify(['--model', 'register'], { input: entry('invoke') + entry('ok', '\x9b\x1b[0m') });
  assert.match(stdout, /not linearizable/);
  assert.doesNotMatch(stdout.replaceAll('\n', ''), /\p{Cc}/u);
});

test('the help names every built-in model', () => {
  assert.ok(
    verify(['--help'])
      .stdout.replace(/\s+/g, ' ')
      .includes([...BUILTIN_MODELS.keys()].join(', ')),
  );
});
