import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checkOne, saveAdapter } from './adapters.js';

/** A counter in `w[1]`, behind a lock in `w[0]` that `wait` and `unlock` make. */
const counter = (context, { wait, unlock, attach = '', close = '' }) =>
  saveAdapter(
    context,
    `import fc from 'fast-check';
export default {
  name: 'counter', kind: 'custom',
  model: class { count = 0; next() { return this.count++; } }, operations: { next: fc.tuple() },
  create: () => new Int32Array(new SharedArrayBuffer(16)),
  attach(w) {
    ${attach}
    return {
      async next() {
        while (Atomics.compareExchange(w, 0, 0, 1) !== 0) await ${wait};
        const count = w[1]++;
        ${unlock}
        return count;
      },
      ${close}
    };
  },
};`,
  );

const SOUND = {
  wait: 'Atomics.waitAsync(w, 0, 1).value',
  unlock: 'Atomics.store(w, 0, 0); Atomics.notify(w, 0, 1);',
};
const FEW = { schedules: 300, threads: 2 };

test('an async lost wake-up is found, shrunk and replayed', async (context) => {
  const subject = counter(context, { ...SOUND, unlock: 'Atomics.notify(w, 0, 1); Atomics.store(w, 0, 0);' });
  const { cause, counterexample, replay } = await checkOne(subject);
  assert.deepEqual([cause, counterexample.threads.flat().length], ['lost-wake-up', 2]);
  assert.deepEqual((await checkOne(subject, { replay })).counterexample, counterexample);
});

for (const [how, parts, modes] of [
  ['waits with waitAsync', SOUND, ['explore', 'stress']],
  [
    'polls with a timer of a minute',
    { ...SOUND, wait: 'new Promise((resolve) => setTimeout(resolve, 60_000))' },
    ['explore'],
  ],
  [
    'is released by a timer after its call',
    { ...SOUND, unlock: `setImmediate(() => { ${SOUND.unlock} });` },
    ['explore', 'stress'],
  ],
]) {
  for (const mode of modes) {
    test(`a lock that ${how} passes in ${mode} mode`, async (context) => {
      const { verdict, message } = await checkOne(counter(context, parts), {
        ...FEW,
        mode,
        schedules: mode === 'stress' ? 60 : 300,
      });
      assert.equal(verdict, 'pass', message);
    });
  }
}

test('a promise that never settles is a finding', async (context) => {
  const { verdict, message } = await checkOne(counter(context, { ...SOUND, wait: 'new Promise(() => {})' }));
  assert.equal(verdict, 'deadlock');
  assert.match(message, /promise of next\(\) on thread \d never settles/);
});

test('a race between two attach calls is found', async (context) => {
  const claim = (id) =>
    `const id = ${id}; if (Atomics.or(w, 3, 1 << id) & (1 << id)) throw new Error('id taken');`;
  const racy = claim('Atomics.load(w, 2); Atomics.store(w, 2, id + 1)');
  const { counterexample } = await checkOne(counter(context, { ...SOUND, attach: racy }), {
    schedules: 5000,
  });
  assert.deepEqual(
    counterexample.threads.map((calls) => calls.map(({ op }) => op)),
    [['attach'], ['attach']],
  );
  assert.equal(
    (
      await checkOne(counter(context, { ...SOUND, attach: claim('Atomics.add(w, 2, 1)') }), {
        schedules: 500,
      })
    ).verdict,
    'pass',
  );
});

test('a close that races with a call is found, and one that ends the structure for all is a note', async (context) => {
  const racy = await checkOne(
    counter(context, { ...SOUND, close: 'close() { Atomics.store(w, 1, Atomics.load(w, 1)); }' }),
    { schedules: 20_000 },
  );
  assert.ok(racy.counterexample.threads.flat().some(({ op }) => op === 'close'));
  const { verdict, notes } = await checkOne(
    counter(context, { ...SOUND, close: 'close() { Atomics.store(w, 1, -9); }' }),
    { schedules: 1200 },
  );
  assert.equal(verdict, 'pass');
  assert.match(notes.join(), /close\(\) was not raced/);
});
