import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jsonCodec, OutOfMemoryError, RcuMap, ReentryError, ReleasedError } from 'threadmill/structures';
import { inThreads } from '../../support/threads.js';
import { conformance } from './conformance.js';
import { interrupt } from './interrupt.js';

conformance(RcuMap, { tiny: { retireBatch: 1 }, scale: 0.25 });

const create = (options) => RcuMap.create({ poison: true, retireBatch: 1, maxBytes: 1 << 22, ...options });
const pairs = (count, valueFor = (n) => n) => Array.from({ length: count }, (_, n) => [n, valueFor(n)]);

function fill(map, valueFor) {
  let count = 0;
  assert.throws(() => {
    for (; ; count++) map.insert(count, valueFor(count));
  }, OutOfMemoryError);
  return count;
}

test('a snapshot stays as it was, across writes, awaits and close', async () => {
  const map = create({ codec: jsonCodec }).set('a', [1]).set('b', [2]);
  const snapshot = map.load();
  for (let n = 0; n < 100; n++) map.set('a', [n]).set(n, n).delete('b');
  await null;
  map.clear();
  map.close();
  assert.deepEqual(
    [snapshot.size, snapshot.get('a'), snapshot.has('b'), snapshot.has(1)],
    [2, [1], true, false],
  );
  assert.deepEqual(Object.fromEntries(snapshot), { a: [1], b: [2] });
  assert.deepEqual([...snapshot.keys()].sort(), ['a', 'b']);
  snapshot.release();
  for (const use of [
    () => snapshot.get('a'),
    () => snapshot.size,
    () => [...snapshot],
    () => snapshot.release(),
  ]) {
    assert.throws(use, ReleasedError);
  }
  snapshot[Symbol.dispose]();
  assert.throws(() => map.load(), ReleasedError);
});

test('a snapshot keeps one table alive, however many writes follow', () => {
  const map = create();
  map.extend(pairs(1000));
  const before = map.stats().bytesInUse;
  const snapshot = map.load();
  for (let n = 0; n < 2000; n++) map.insert(1, n);
  const { bytesInUse, garbageBytes } = map.stats();
  assert.ok(garbageBytes > 0 && garbageBytes < before / 2 && bytesInUse === before + garbageBytes);
  snapshot.release();
  assert.equal(map.stats().bytesInUse, before);
});

test('snapshots give their thread slots back', () => {
  const map = RcuMap.attach(create({ threads: 2 }).shared, { owner: 1 });
  for (let n = 0; n < 50; n++) for (const snapshot of [map.load(), map.load()]) snapshot.release();
  assert.equal(map.set(1, 2).get(1), 2);
});

test('store, extend, retain, drain, clear and rcu each make one copy', () => {
  const map = create();
  const steps = [
    [() => map.store(pairs(500)), 500],
    [() => map.extend(pairs(900)), 900],
    [() => map.retain((value) => value < 100), 100],
    [() => map.store(pairs(50)), 50],
    [() => map.drain(), 0],
    [() => map.rcu((draft) => draft.set(1, 1).set(2, 2).set(3, 3).delete(1)), 2],
    [() => map.clear(), 0],
  ];
  for (const [index, [step, size]] of steps.entries()) {
    step();
    assert.deepEqual([map.stats().counters.copies, map.size], [index + 1, size]);
  }
});

test('rcu runs again after another write, and returns its last result', () => {
  const map = create().set('n', 1);
  const seen = [];
  const result = map.rcu((draft) => {
    if (seen.push(draft.get('n')) === 1) map.set('n', 10);
    return draft.set('n', draft.get('n') + 1).get('n');
  });
  assert.deepEqual([seen, result, map.get('n'), map.stats().counters.retries], [[1, 10], 11, 11, 1]);
});

test('an rcu that cannot finish changes nothing and leaks nothing', () => {
  const map = create().set('a', 'x').set('count', 0);
  const before = map.stats().bytesInUse;
  let kept;
  const grow = (draft) => {
    kept = draft;
    draft.delete('a');
    for (let n = 0; n < 100; n++) draft.set(`key ${n}`, `value ${n}`);
  };
  const endings = [
    [() => assert.fail('from the callback'), /from the callback/],
    [(draft) => draft.set('big', 'x'.repeat(1 << 22)), OutOfMemoryError],
    [() => Promise.resolve(), /cannot be async/],
    [() => map.update('count', (n) => n + 1), ReentryError],
  ];
  for (const [end, error] of endings) {
    assert.throws(() => map.rcu((draft) => grow(draft) ?? end(draft)), error);
    assert.deepEqual([map.get('a'), map.size, map.stats().bytesInUse], ['x', 2, before]);
  }
  assert.throws(() => kept.set('late', 1), ReleasedError);
});

test('a callback may change the bytes that it is given', () => {
  const map = create().set(1, Uint8Array.of(1));
  assert.deepEqual(
    map.update(1, (bytes) => bytes.fill(2)),
    Uint8Array.of(2),
  );
  map.retain((bytes) => bytes.fill(3) === undefined);
  assert.equal(map.size, 0);
});

test('retain asks again about an entry that was written meanwhile', () => {
  const map = create().set('a', 1).set('b', 1);
  map.retain((value, key) => {
    if (key === 'a' && value === 1) map.set('a', 2);
    return value === 2;
  });
  assert.deepEqual([...map], [['a', 2]]);
});

test('every kind of removal works in a full heap, beside an idle reader', () => {
  const removals = [
    (map, count) => pairs(count).every(([key]) => map.delete(key)),
    (map) => map.retain(() => false),
    (map) => map.rcu((draft) => [...draft.keys()].every((key) => draft.delete(key))),
    (map) => map.drain(),
    (map) => map.clear(),
  ];
  for (const remove of removals) {
    const map = create({ maxBytes: 1 << 16 });
    const count = fill(map, (n) => (n < 100 ? n : 'x'.repeat(500)));
    const idle = RcuMap.attach(map.shared, { owner: 1 });
    assert.equal(idle.get(1), 1);
    remove(map, count);
    assert.equal(map.size, 0);
    assert.equal(map.set(1, 'again').get(1), 'again');
  }
});

test('the table shrinks as entries go', () => {
  const map = create();
  map.extend(pairs(3000));
  const full = map.stats().bytesInUse;
  for (let key = 10; key < 3000; key++) map.remove(key);
  assert.ok(map.stats().bytesInUse < full / 20);
});

test('a write that stalls anywhere holds up no other, and is not lost', () => {
  for (let at = 0, reached = true; reached; at++) {
    const map = create({ maxBytes: 1 << 16 })
      .set('a', 'old')
      .set('b', 'old');
    const other = RcuMap.attach(map.shared);
    const meanwhile = () => other.set('b', 'new').set('c', 'new').set('d', 'new');
    reached = interrupt(() => map.insert('a', 'new'), at, meanwhile);
    if (reached) assert.deepEqual([...map.values()], ['new', 'new', 'new', 'new']);
    else assert.ok(at > 5);
  }
});

test('snapshots never see half a transfer', async () => {
  const map = create();
  map.store(pairs(8, () => 100));
  const totals = await inThreads(
    3,
    ({ RcuMap }, shared, thread) => {
      const accounts = RcuMap.attach(shared);
      const seen = new Set();
      for (let n = 0; n < 1500; n++) {
        const [from, to] = [(n + thread) % 8, (n + thread + 3) % 8];
        accounts.rcu((draft) => draft.set(from, draft.get(from) - 7).set(to, draft.get(to) + 7));
        const snapshot = accounts.load();
        seen.add([...snapshot.values()].reduce((sum, value) => sum + value));
        snapshot.release();
      }
      return [...seen];
    },
    map.shared,
  );
  assert.deepEqual(totals, [[800], [800], [800]]);
});
