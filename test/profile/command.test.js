import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { scratch, threadmill } from '../support/cli.js';
import { mapWith, READS } from './adapters.js';

function profile(t, files, ...words) {
  const cwd = scratch(t, files);
  const subjects = Object.keys(files).flatMap((file) => ['--subject', `./${file}`]);
  return { cwd, json: threadmill(['profile', ...subjects, '--json', ...words], { cwd }).json };
}

test("a profile counts the subject's work alone, finds its false sharing, and goes through report", (t) => {
  const body =
    'Atomics.add(words, thread, 1); words[1024] + words[1025]; globalThis.kept = new Array(100).fill(key);';
  const flags = ['--threads', '2', '--duration', '50ms', '--cpu-prof', 'cpu', '--out', 'p.json'];
  const { cwd, json } = profile(t, { 'a.mjs': mapWith(body) }, ...READS, ...flags);
  const [{ perOperation, lines, functions }] = json.profiles;
  const { allocatedBytes, lineTransfers, ...counts } = perOperation;
  assert.deepEqual(counts, { atomics: 1, plainAccesses: 2, steps: 3 });
  assert.ok(lineTransfers > 0.99 && lineTransfers <= 1, `${lineTransfers} transfers`);
  assert.ok(allocatedBytes >= 400 && allocatedBytes < 1200, `${allocatedBytes} bytes`);
  assert.deepEqual([lines.length, lines[0].sharing, lines[0].sites], [1, 'false', ['a.mjs:7']]);
  assert.deepEqual([functions[0].name, functions[0].site], ['get', 'a.mjs:6']);

  const saved = readdirSync(join(cwd, 'cpu')).map((file) => JSON.parse(readFileSync(join(cwd, 'cpu', file))));
  assert.deepEqual(
    saved.map(({ nodes, samples }) => nodes.length > 0 && samples.length > 0),
    [true, true],
  );
  const { stdout } = threadmill(['report', 'p.json', '--format', 'md'], { cwd });
  assert.match(
    stdout,
    /\| planted +\| +2 \| +1\.00 \| +2\.00 \| +3\.00 \|[\s\S]*false sharing\. Move apart words/,
  );
});

test('threads that spin, sleep and draw random numbers pass their turns, and the counts repeat', (t) => {
  // Each read waits for the read of the thread before it.
  const body = `for (let seen; (seen = Atomics.load(words, 0)) % 3 !== thread; )
        if (Math.random() < 0.1) Atomics.wait(words, 0, seen);
      Atomics.add(words, 0, 1); Atomics.notify(words, 0);`;
  const files = { 'a.mjs': mapWith(body), 'b.mjs': mapWith(body) };
  const [first, second] = profile(t, files, ...READS, '--threads', '3', '--counts-only').json.profiles;
  assert.deepEqual(first.perOperation, second.perOperation);
  assert.deepEqual([first.operations, first.lines[0].sharing], [600, 'true']);
});

test('what cannot be seen is named, and is not counted as zero', (t) => {
  // (module (import "a" "b" (memory 1 1 shared)))
  const wasm = `const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }); new WebAssembly.Instance(new WebAssembly.Module(Buffer.from('0061736d01000000020901016101620203' + '0101', 'hex')), { a: { b: memory } });`;
  const files = {
    'wasm.mjs': mapWith('', wasm),
    'post.mjs': mapWith('port1.postMessage(key);', 'const { port1 } = new MessageChannel();'),
  };
  const { profiles } = profile(t, files, ...READS, '--threads', '1', '--counts-only').json;
  assert.deepEqual(
    profiles.map(({ unseen, perOperation }) => [unseen, perOperation]),
    [
      [['WebAssembly on shared memory'], { steps: 1 }],
      [['messages'], {}],
    ],
  );
});

test("the harness's own waiting is not charged to an allocator", (t) => {
  const [{ sites, operations }] = profile(
    t,
    {},
    '--subject',
    'ring',
    '--ops',
    '300',
    '--counts-only',
    '--shard',
    '2/2',
  ).json.profiles;
  assert.equal(operations, 300);
  assert.ok(sites.some(({ site }) => site.includes('structures/ring/')));
  assert.deepEqual(
    sites.filter(({ site }) => /futex|event-count|kinds\//.test(site)),
    [],
  );
});
