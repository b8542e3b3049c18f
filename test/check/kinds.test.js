import assert from 'node:assert/strict';
import test from 'node:test';
import { fromTaggedJson, toTaggedJson } from '#dist/base/tagged-json.js';
import { KINDS } from '#dist/kinds/index.js';
import { checkOne, mapWith, saveAdapter } from './adapters.js';

const CHECKERS = { map: await KINDS.map.check(), queue: await KINDS.queue.check() };

/** Judges calls given as [op, args, result, start, end]. Without times, each follows the last. */
function judge(kind, calls, subject = {}) {
  const history = calls.map(([op, args, result, start, end], call) => {
    return { call, process: call, op, args, result, start: start ?? 10 * call, end: end ?? 10 * call + 1 };
  });
  return CHECKERS[kind].judge(history, { setup: { capacity: 8 } }, subject);
}

const TWO_KEYS = [
  ['insert', [1, 10], undefined],
  ['insert', [2, 20], undefined],
];

test('a scan may see or miss what changes while it runs', () => {
  const racing = [...TWO_KEYS, ['remove', [1], 10, 20, 21], ['insert', [3, 30], undefined, 22, 23]];
  for (const seen of ['[[2,20]]', '[[3,30],[1,10],[2,20]]', '[[1,10],[2,20]]']) {
    assert.equal(judge('map', [...racing, ['entries', [], JSON.parse(seen), 19, 30]]), undefined);
  }
});

test('a scan may not miss, repeat, invent or misplace an entry', () => {
  const broken = [
    ['entries', [], '[[1,10]]', /missed the key 2/],
    ['entries', [], '[[1,10],[2,20],[1,10]]', /twice/],
    ['entries', [], '[[1,10],[2,21]]', /not in the map/],
    ['range', [], '[[2,20],[1,10]]', /out of order/],
    ['range', [1, 2], '[[1,10],[2,20]]', /outside its bounds/],
  ];
  for (const [op, args, seen, message] of broken) {
    assert.match(judge('map', [...TWO_KEYS, [op, args, JSON.parse(seen)]]).message, message);
  }
  const stale = [...TWO_KEYS, ['remove', [2], 20], ['entries', [], JSON.parse('[[1,10],[2,20]]')]];
  assert.equal(judge('map', stale).cause, 'broken-promise');
});

test('size must be exact only when no write is under way', () => {
  assert.deepEqual(judge('map', [...TWO_KEYS, ['size', [], 1]]).allowed, [2]);
  assert.equal(judge('map', [...TWO_KEYS, ['size', [], 0, 10, 12]]), undefined);
});

test('a queue may be full early, but not while empty, and may miss an item only if it says so', () => {
  assert.equal(
    judge('queue', [
      ['enqueue', [1], true],
      ['enqueue', [2], false],
    ]),
    undefined,
  );
  assert.equal(judge('queue', [['enqueue', [1], false]]).cause, 'not-linearizable');
  const missed = [
    ['enqueue', [1], true, 0, 9],
    ['enqueue', [2], true, 1, 2],
    ['dequeue', [], undefined, 3, 4],
  ];
  assert.equal(judge('queue', missed).cause, 'not-linearizable');
  assert.equal(judge('queue', missed, { failsSpuriously: true }), undefined);
});

test('arguments and results keep their types across threads and tokens', () => {
  const value = [
    undefined,
    -0,
    Number.NaN,
    2n ** 70n,
    new Map([[1, new Set(['a'])]]),
    Uint8Array.of(1),
    { $: 1 },
    null,
  ];
  assert.deepEqual(fromTaggedJson(toTaggedJson(value)), value);
});

test('types that a map turns out not to take are left out, and said to be', async (context) => {
  const fields = 'keyType: undefined, valueType: undefined,';
  const { verdict, notes } = await checkOne(
    mapWith(context, 'return mapOver(keys, read, swap);', { fields }),
    { schedules: 100 },
  );
  assert.equal(verdict, 'pass');
  assert.match(notes[0], /string keys, string values, bytes values/);
});

test('a bulk copy of bytes can be torn', async (context) => {
  const source = `import { slotOf, sharedWords } from './parts/slots.mjs';
    import { withLock } from './parts/lock.mjs';
    export default {
      name: 'bytes', kind: 'map', keyType: 'int', valueType: 'bytes',
      create: ({ capacity }) => ({ keys: sharedWords(capacity), lock: sharedWords(1), buffer: new SharedArrayBuffer(32 * capacity) }),
      attach({ keys, lock, buffer }) {
        const cell = (key) => Buffer.from(buffer, 32 * slotOf(keys, key, true), 32);
        return {
          get(key) { const copy = Uint8Array.prototype.slice.call(cell(key)); return copy[0] ? copy.subarray(1, 1 + copy[0]) : undefined; },
          set: (key, value) => withLock(lock, 0, () => cell(key).set([value.length, ...value])),
          delete: (key) => withLock(lock, 0, () => void cell(key).fill(0, 0, 1)),
        };
      },
    };`;
  assert.equal((await checkOne(saveAdapter(context, source), { schedules: 10_000 })).verdict, 'violation');
});

const semaphore = (release) => `import fc from 'fast-check';
  class Permits {
    count = 0;
    release() { this.count++; }
    acquire() { this.count--; }
    spend() { if (this.count === 0) throw new Error('none'); this.count--; }
  }
  export default {
    name: 'semaphore', kind: 'custom', model: Permits,
    operations: { release: fc.tuple(), acquire: fc.tuple(), spend: fc.tuple() },
    waitsUntil: { acquire: (model) => model.count > 0 },
    create: () => new Int32Array(new SharedArrayBuffer(4)),
    attach(count) {
      const take = () => { for (let n; (n = Atomics.load(count, 0)) > 0; ) if (Atomics.compareExchange(count, 0, n, n - 1) === n) return true; return false; };
      return {
        release() { ${release} },
        acquire() { while (!take()) Atomics.wait(count, 0, 0); },
        spend() { if (!take()) throw new Error('none'); },
      };
    },
  };`;

test('a rightful wait or exception is no finding, but a missed wake-up is', async (context) => {
  const right = saveAdapter(context, semaphore('Atomics.add(count, 0, 1); Atomics.notify(count, 0, 1);'));
  for (const mode of ['explore', 'stress']) {
    const { verdict, message } = await checkOne(right, { mode, schedules: 600 });
    assert.equal(verdict, 'pass', message);
  }
  const wrong = saveAdapter(
    context,
    semaphore('if (Atomics.add(count, 0, 1) === 0) Atomics.notify(count, 0, 1);'),
  );
  assert.equal((await checkOne(wrong, { threads: 3, schedules: 50_000 })).cause, 'lost-wake-up');
});

test('a wrong adapter is refused with its mend, not reported as a race', async (context) => {
  const noMethod = semaphore('').replace('spend() { if (this', 'spent() { if (this');
  await assert.rejects(
    checkOne(saveAdapter(context, noMethod)),
    /adapter\.mjs: the model has no method spend\(\)/,
  );
});

test('what a promise gives is judged like any result', async (context) => {
  const withGet = (get) =>
    mapWith(context, `const map = mapOver(keys, read, swap); return { ...map, get: ${get} };`);
  assert.equal((await checkOne(withGet('() => Promise.resolve(1)'))).verdict, 'violation');
  assert.equal((await checkOne(withGet('async (key) => map.get(key)'), { schedules: 200 })).verdict, 'pass');
});

test('a map that takes the end of a key for the key is caught, and its mended twin passes', async (context) => {
  const verdictWith = async (confuses) => {
    const body = `const map = mapOver(keys, read, swap);
      const number = (key) => Number.parseInt(key, 36) % 2 ** 30;
      return {
        get: (key) => map.get(number(key)) ?? (${confuses} && key === 'k1' ? map.get(number('k1k1')) : undefined),
        insert: (key, value) => map.insert(number(key), value),
      };`;
    const adapter = mapWith(context, body, { fields: "keyType: 'string'," });
    return (await checkOne(adapter, { schedules: 600 })).verdict;
  };
  assert.deepEqual([await verdictWith(true), await verdictWith(false)], ['violation', 'pass']);
});
