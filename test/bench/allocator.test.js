import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { openAllocatorBenchmark } from '#dist/kinds/allocator/bench/index.js';
import { resolveSubject } from '#dist/subjects/reference.js';
import { scratch } from '../support/cli.js';

const ROW = { style: 'fixed', iterations: 5003, bufferSize: 1000, maxBuffers: 7 };

async function open(context, name, row = {}, hangMs = undefined) {
  const options = { subject: resolveSubject(name), options: {}, seed: 1, hangMs };
  const benchmark = await openAllocatorBenchmark({ ...ROW, ...row }, options);
  context.after(() => benchmark.close());
  return benchmark;
}

/** The built-in ring, with some operations replaced. `real` has the originals. */
function alteredRing(context, changes) {
  const ring = new URL('../../dist/subjects/builtin/ring.js', import.meta.url);
  const source = `
    import ring from '${ring}';
    export default { ...ring, name: 'altered', roles: undefined, attach(shared, context) {
      const real = { ...ring.attach(shared, context), releaseAll: undefined };
      let calls = 0;
      return { ...real, ${changes} };
    } };`;
  return join(scratch(context, { 'altered.mjs': source }), 'altered.mjs');
}

async function runAltered(context, changes, row, hangMs) {
  const benchmark = await open(context, alteredRing(context, changes), row, hangMs);
  await benchmark.round('throughput');
  await benchmark.finish();
}

for (const name of ['ring', 'heap', 'post-message', 'ring-post-message']) {
  for (const style of ['fixed', 'extendable']) {
    test(`${name} delivers every ${style} buffer intact`, async (context) => {
      const benchmark = await open(context, name, { style });
      const round = await benchmark.round('throughput');
      assert.deepEqual([round.operations, round.opCounts], [5003, { allocate: 5003, release: 5003 }]);
      assert.ok(round.elapsedMs > 0 && !round.cutShort);
      assert.equal((await benchmark.round('latency')).histogram.totalCount, 5003);
      await benchmark.finish();
    });
  }
}

test('a round that is cut short says so, and counts only what was done', async (context) => {
  const benchmark = await open(context, 'ring', { iterations: 2 ** 40 });
  const round = await benchmark.round('throughput', { cutAfterMs: 5 });
  assert.ok(round.cutShort && round.operations > 0 && round.operations === round.opCounts.allocate);
  assert.equal((await benchmark.round('throughput', { durationMs: 5 })).cutShort, false);
});

test('an allocator that is often out of room still finishes', async (context) => {
  const changes = 'append: (bytes, n) => ++calls % 3 > 0 && real.append(bytes, n)';
  await runAltered(context, `${changes}, finalize: () => (++calls % 2 ? undefined : real.finalize())`, {
    style: 'extendable',
  });
});

const FAULTS = [
  [
    'overlapping buffers',
    'allocate: (n) => (calls ||= real.allocate(n))',
    { kind: 'invalid', message: /overlap/ },
  ],
  [
    'a write that is dropped late in the run',
    'write: (b, bytes, n) => (n < 1000 && ++calls === 4000) || real.write(b, bytes, n)',
    { kind: 'invalid', thread: 1 },
  ],
  [
    'a wrong first byte',
    'read: (b, i) => (i === 0 && real.read(b, 1)) || real.read(b, i)',
    { message: /byte 0 of buffer/ },
  ],
  [
    'a handle that is no integer',
    'allocate: () => ({}), write() {}',
    { operation: 'allocate', message: /32-bit integer/ },
  ],
  ['a throw', 'release() { throw new Error("no") }', { kind: 'throw', thread: 1, operation: 'release' }],
  ['an exit', 'write: () => process.exit(3)', { kind: 'exit', thread: 0, operation: 'write' }],
  ['a leak', 'release() {}', { kind: 'invalid', operation: 'allocate', message: /found no room/ }, 2500],
  ['a stuck consumer', 'release() { for (;;); }', { kind: 'hang', thread: 1, operation: 'release' }, 1500],
];

for (const [name, changes, fault, hangMs] of FAULTS) {
  test(`${name} is a finding, not a score`, async (context) => {
    await assert.rejects(runAltered(context, changes, {}, hangMs), fault);
  });
}

test('a subject without extendable buffers is skipped for that style', async (context) => {
  const skipped = runAltered(context, 'begin: undefined, append: undefined, finalize: undefined', {
    style: 'extendable',
  });
  await assert.rejects(skipped, { name: 'Unsupported', message: 'it has no begin()' });
});
