import assert from 'node:assert/strict';
import { test } from 'node:test';
import { renderCheck } from '#dist/report/check/text.js';
import { scratch, threadmill } from '../support/cli.js';
import { checkOne, mapWith, saveAdapter } from './adapters.js';

const FEW = { threads: 2, schedules: 400, wear: 600 };

/** A map that is sound, but for what `atInsert` does as it gets its `count`-th insert. */
const counting = (context, atInsert) =>
  mapWith(
    context,
    `const map = mapOver(keys, read, swap);
    return { ...map, insert(key, value) { const count = Atomics.add(lock, 0, 1) + 1; ${atInsert}; return map.insert(key, value); } };`,
  );

for (const mode of ['explore', 'stress']) {
  test(`a counter that wraps is found by wear in ${mode} mode, with a short token`, async (context) => {
    const subject = counting(context, 'if (count % 256 === 0) return 7');
    const { cause, message, counterexample, replay } = await checkOne(subject, { ...FEW, mode });
    assert.equal(cause, 'not-linearizable');
    assert.match(message, /insert\(256, 256\) on thread 0 returned 7/);
    assert.deepEqual(counterexample.wear, { calls: 255, threads: 1, operations: { insert: 255 } });
    assert.ok(replay.length < 400, replay);
    assert.equal((await checkOne(subject, { mode, replay })).message, message);
    assert.equal((await checkOne(subject, { ...FEW, mode, wear: 0 })).verdict, 'pass');
  });
}

test('a race at the hundredth key is found without being told the number, and its mend passes', async (context) => {
  const rewriting = (rewrite) =>
    counting(context, `if (count === 100) for (let slot = 0; slot < 100; slot++) ${rewrite}`);
  const found = await checkOne(rewriting('swap(slot, swap(slot, 0))'), { ...FEW, schedules: 1500 });
  assert.deepEqual([found.verdict, found.counterexample?.wear.calls], ['violation', 99]);
  assert.match(
    renderCheck({ checks: [found], skipped: [] }),
    /First came 99 calls, one at a time, on 1 thread: 99 insert\(\)/,
  );
  const mended = await checkOne(rewriting('Atomics.add(values, slot, 0)'), FEW);
  assert.deepEqual([mended.verdict, mended.wear], ['pass', 600]);
});

test('a throw during wear is a note, and a hang is a finding', async (context) => {
  const full = await checkOne(counting(context, "if (count > 64) throw new Error('full')"), FEW);
  assert.equal(full.verdict, 'pass');
  assert.match(full.notes.join(), /Wear ended after 64 calls: .*full/);
  const stuck = await checkOne(counting(context, 'if (count > 64) Atomics.wait(lock, 1, 0)'), FEW);
  assert.match(stuck.message, /insert\(65, 65\) on thread 0 never returned/);
});

test('a custom subject is worn only on request', async (context) => {
  const subject = saveAdapter(
    context,
    `import fc from 'fast-check';
    export default {
      name: 'byte', kind: 'custom', model: class { count = 0; next() { return this.count++; } }, operations: { next: fc.tuple() },
      create: () => new Uint8Array(new SharedArrayBuffer(1)), attach: (byte) => ({ next: () => Atomics.add(byte, 0, 1) }),
    };`,
  );
  assert.equal((await checkOne(subject, { mode: 'stress', threads: 2, schedules: 3000 })).verdict, 'pass');
  assert.equal((await checkOne(subject, FEW)).counterexample.wear.calls, 256);
});

test('a queue and an allocator that fail only when worn are found', async (context) => {
  const queue = `export default { name: 'q', kind: 'queue',
    roles: ['enqueue', 'dequeue'].map((op) => ({ name: op, operations: [op], maxThreads: 1 })),
    create: () => ({ ends: new Uint8Array(new SharedArrayBuffer(2)), items: new Int32Array(new SharedArrayBuffer(1024)) }),
    attach: ({ ends, items }) => ({
      enqueue(item) { items[Atomics.load(ends, 1)] = item; Atomics.add(ends, 1, 1); },
      dequeue: () => (Atomics.load(ends, 0) < Atomics.load(ends, 1) ? items[Atomics.add(ends, 0, 1)] : undefined),
    }) };`;
  const allocator = `export default { name: 'a', kind: 'allocator', create: () => new Uint8Array(new SharedArrayBuffer(257 * 256)),
    attach: (bytes) => ({
      allocate: () => 256 * (1 + Atomics.add(bytes, 0, 1)), release() {},
      write: (at, source, length) => bytes.set(source.subarray(0, length), at), read: (at, index) => bytes[at + index],
    }) };`;
  for (const source of [queue, allocator]) {
    const { verdict, counterexample } = await checkOne(saveAdapter(context, source), { ...FEW, wear: 3000 });
    assert.equal(verdict, 'violation');
    assert.ok(counterexample.wear.calls > 255);
  }
});

test('a thin pass says why, and a warning that repeats is counted', (context) => {
  const subject = mapWith(context, "console.warn('mind the gap'); return mapOver(keys, read, swap);");
  const { status, stdout, stderr } = threadmill(
    ['check', '--subject', subject, '--mode', 'explore', '--schedules', '50', '--seed', '1'],
    { cwd: scratch(context) },
  );
  assert.equal(status, 0);
  assert.match(stdout.replace(/\s+/g, ' '), /thin pass: only 50 schedules ran.*Raise --schedules/);
  assert.equal(stderr.match(/mind the gap/g).length, 4);
  assert.match(stderr, /\(printed \d+ times\) mind the gap/);
});
