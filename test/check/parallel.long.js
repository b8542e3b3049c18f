import assert from 'node:assert/strict';
import test from 'node:test';
import { callsIn } from '#dist/report/check/wording.js';
import { checkOne, mapWith, saveAdapter } from './adapters.js';

const STRESS = { mode: 'stress', threads: 2 };

test('a lost update is found on real threads, and its failure shrinks', async (context) => {
  // Each call gives up its core between its load and its store, so calls that start together overlap on any machine.
  const source = `import fc from 'fast-check';
  export default {
    name: 'sleepy-counter', kind: 'custom',
    model: class { count = 0; next() { return this.count++; } },
    operations: { next: fc.tuple() },
    create: () => new Int32Array(new SharedArrayBuffer(8)),
    attach: (words) => ({
      next() {
        const count = Atomics.load(words, 0);
        Atomics.wait(words, 1, 0, 0.05);
        Atomics.store(words, 0, count + 1);
        return count;
      },
    }),
  };`;
  const { verdict, counterexample } = await checkOne(saveAdapter(context, source), STRESS);
  assert.equal(verdict, 'violation');
  assert.ok(counterexample.threads.every((calls) => calls.length > 0));
  assert.ok(callsIn(counterexample).length <= 6);
});

test('real structures pass', async () => {
  for (const subject of ['lockfree-map', 'ring', 'post-message']) {
    const { verdict, message, schedules } = await checkOne(subject, { ...STRESS, schedules: 200 });
    assert.deepEqual([verdict, schedules], ['pass', 200], message);
  }
});

test('a thread that sleeps for ever is a deadlock', async (context) => {
  const subject = mapWith(
    context,
    'return { ...mapOver(keys, read, swap), remove: () => Atomics.wait(lock, 0, 0) };',
  );
  const { verdict, message } = await checkOne(subject, STRESS);
  assert.equal(verdict, 'deadlock');
  assert.match(message, /nobody is left to wake thread \d in remove\(\)/);
});

test('buffers that overlap in part are found', async (context) => {
  const source = `export default {
    name: 'tight', kind: 'allocator',
    create: () => new SharedArrayBuffer(1 << 16),
    attach(buffer) {
      const [next, bytes] = [new Int32Array(buffer, 0, 1), new Uint8Array(buffer, 4)];
      return {
        allocate: (size) => Atomics.add(next, 0, Math.max(1, size - 1)),
        write: (at, source, length) => bytes.set(source.subarray(0, length), at),
        read: (at, index) => bytes[at + index],
        release() {},
      };
    },
  };`;
  const { cause, message, counterexample } = await checkOne(saveAdapter(context, source), STRESS);
  assert.equal(cause, 'corruption');
  assert.match(message, /overwritten while it was live/);
  assert.equal(callsIn(counterexample).length, 3);
});
