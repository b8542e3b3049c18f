import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { check } from 'threadmill';
import { findingText } from '#dist/report/check/text.js';
import { PLAIN_SCREEN } from '#dist/report/screen.js';
import { ROOT } from '../support/cli.js';
import { checkOne, saveAdapter } from './adapters.js';

const litmus = (name) => join(ROOT, `examples/litmus/${name}.mjs`);

const testOf = (context, threads, rest = '') =>
  saveAdapter(
    context,
    `export default { name: 'mine', kind: 'test', create: () => new Int32Array(new SharedArrayBuffer(16)),\nthreads: [\n${threads.join(',\n')}], ${rest} };`,
  );
const resultsOf = ({ outcomes }, thread) =>
  [...new Set(outcomes.map(({ results }) => String(results[thread])))].sort();

for (const [name, verdict] of Object.entries({
  'message-passing': 'pass',
  'independent-reads': 'pass',
  'read-coherence': 'violation',
  'torn-double': 'violation',
})) {
  test(`${name} gets the verdict ${verdict}, with every schedule covered`, async () => {
    const found = await checkOne(litmus(name));
    assert.deepEqual([found.verdict, found.exhausted], [verdict, true]);
  });
}

test('a finding names the stale read, the write that it missed and the mend, and replays', async () => {
  const found = await checkOne(litmus('store-buffering'));
  const { cause, message, outcomes, replay } = found;
  assert.match(findingText(found, PLAIN_SCREEN), /read Int32Array\[.\] = 0 \(stale: it holds 1\)/);
  assert.equal(cause, 'assertion');
  assert.match(
    message,
    /read of .* at \S+buffering.mjs:1[26] was stale.* missed the write by thread . at \S+:1[15]\. Use Atomics/,
  );
  assert.deepEqual(
    outcomes.map(({ results, fails }) => `${results} ${fails}`),
    ['0,0 true', '0,1 undefined', '1,0 undefined', '1,1 undefined'],
  );
  await assert.rejects(check({ replay }), /was stale/);
  assert.equal((await checkOne(litmus('store-buffering'), { memoryModel: 'sc' })).verdict, 'pass');
});

test("Peterson's lock fails on plain accesses, and passes on atomic ones", async (context) => {
  assert.notEqual((await checkOne(litmus('peterson'))).verdict, 'pass');
  const atomic = readFileSync(litmus('peterson'), 'utf8')
    .replace(/words\[(me|TURN)\] = (\w+);/g, 'Atomics.store(words, $1, $2);')
    .replace(/words\[(other|TURN)\] ===/g, 'Atomics.load(words, $1) ===');
  const { verdict, races } = await checkOne(saveAdapter(context, atomic), { schedules: 300 });
  assert.deepEqual([verdict, races], ['pass', []]);
});

test('a loop that waits on a plain read may spin for ever', async (context) => {
  const { cause, message } = await checkOne(
    testOf(context, ['(w) => { while (w[0] === 0); }', '(w) => { Atomics.store(w, 0, 1); }']),
  );
  assert.equal(cause, 'livelock');
  assert.match(message, /was stale/);
});

test('a harmless race is listed once with both lines, and is a finding on request', async (context) => {
  const subject = testOf(context, ['(w) => { w[0] = 1; }', '(w) => w[0]']);
  const { verdict, races } = await checkOne(subject);
  assert.equal(verdict, 'pass');
  assert.deepEqual(
    races.map(({ sites }) => sites.map((site) => site.split(':').at(-1))),
    [['3', '4']],
  );
  assert.equal((await checkOne(subject, { races: 'fail' })).cause, 'data-race');
});

test('a failed compareExchange publishes nothing', async (context) => {
  const reader = '(w) => (w[2] === 1 ? (Atomics.load(w, 1), w[0]) : "early")';
  const writer = (expected) =>
    `(w) => { w[0] = 1; Atomics.compareExchange(w, 1, ${expected}, 0); w[2] = 1; }`;
  assert.deepEqual(resultsOf(await checkOne(testOf(context, [writer(5), reader])), 1), ['0', '1', 'early']);
  assert.deepEqual(resultsOf(await checkOne(testOf(context, [writer(0), reader])), 1), ['1', 'early']);
});

for (const [how, read, count] of [
  ['an aligned integer cannot tear', 'w[0]', 2],
  ['a DataView tears at any byte', 'new DataView(w.buffer).getInt32(0)', 16],
  ['a slice of the buffer is seen', 'new Uint8Array(w.buffer.slice(0, 1))[0]', 2],
  ['a clone of a view is seen', 'structuredClone(w)[0]', 2],
  ['a view made by Buffer is seen', 'new Buffer[Symbol.species](w.buffer)[0]', 2],
]) {
  test(how, async (context) => {
    const found = await checkOne(testOf(context, ['(w) => { w[0] = 0x01010101; }', `(w) => ${read}`]));
    assert.deepEqual([resultsOf(found, 1).length, found.races.length], [count, 1]);
  });
}

test('a bulk copy tears at any element', async (context) => {
  const found = await checkOne(
    testOf(context, ['(w) => { w.set([1, 1, 1]); }', '(w) => [...w.slice(0, 3)].join("")']),
  );
  assert.equal(resultsOf(found, 1).length, 8);
});

test('an access in another realm gives no verdict', async (context) => {
  const elsewhere =
    "async (w) => (await import('node:vm')).runInNewContext('new Int32Array(b)[0]', { b: w.buffer })";
  const { verdict, message } = await checkOne(testOf(context, ['(w) => { w[0] = 1; }', elsewhere]));
  assert.equal(verdict, 'unknown');
  assert.match(message, /another realm/);
});

test('collecting garbage, as a long check does, is no access in another realm', async (context) => {
  const collects = `async (w) => {
    (await import('${import.meta.resolve('#dist/platform/garbage.js')}')).collectGarbage();
    return Atomics.load(w, 0);
  }`;
  const { verdict, message } = await checkOne(testOf(context, ['(w) => Atomics.add(w, 0, 1)', collects]));
  assert.equal(verdict, 'pass', message);
});

test('a timeout of under a second may run out at any point, unless the bound is moved', async (context) => {
  const subject = testOf(context, [
    '(w) => Atomics.wait(w, 0, 0, 900)',
    '(w) => { Atomics.store(w, 0, 1); Atomics.notify(w, 0); }',
  ]);
  assert.deepEqual(resultsOf(await checkOne(subject), 0), ['not-equal', 'ok', 'timed-out']);
  assert.deepEqual(resultsOf(await checkOne(subject, { shortTimeout: 100, schedules: 50 }), 0), [
    'not-equal',
    'ok',
  ]);
});

test('a test runs on real threads too', async () => {
  const { verdict, outcomes } = await checkOne(litmus('message-passing'), { mode: 'stress', schedules: 100 });
  assert.deepEqual([verdict, outcomes.reduce((sum, { count }) => sum + count, 0)], ['pass', 100]);
});

for (const [waiter, pause] of Object.entries({ spin: '', poll: 'Atomics.wait(w, 0, 1, 5)' })) {
  test(`two threads that ${waiter} never keep the holder of a lock from running`, async (context) => {
    const section = `(w) => {
      while (Atomics.compareExchange(w, 0, 0, 1) !== 0) ${pause};
      w[1]++;
      Atomics.store(w, 0, 0);
    }`;
    const subject = testOf(context, [section, section, section]);
    const { verdict, message, notes } = await checkOne(subject, { schedules: 2000 });
    assert.deepEqual([verdict, notes], ['pass', []], message);
  });
}
