import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ReentryError, ReleasedError } from '#dist/structures/errors.js';
import { Barrier, Mutex, RwLock } from '#dist/structures/sync/index.js';
import { inThreads } from '../../support/threads.js';

const sharedWords = (length) => new Int32Array(new SharedArrayBuffer(4 * length));

test('a held mutex turns other handles away until it is released', () => {
  const mutex = Mutex.create();
  const other = Mutex.attach(structuredClone(mutex.shared));
  const guard = mutex.lock();
  assert.equal(other.tryLock(), undefined);
  assert.equal(other.tryLock(2), undefined);
  guard.release();
  assert.ok(other.tryLock());
});

test('re-entry and a second release throw, and a throwing callback unlocks', () => {
  const mutex = Mutex.create();
  assert.throws(() => mutex.withLock(() => mutex.lock()), ReentryError);
  const guard = mutex.lock();
  guard[Symbol.dispose]();
  guard[Symbol.dispose]();
  assert.throws(() => guard.release(), ReleasedError);

  const lock = RwLock.create();
  assert.throws(() => lock.withRead(() => lock.write()), ReentryError);
  assert.throws(() => lock.withWrite(() => lock.read()), ReentryError);
  assert.throws(() => lock.withWrite(() => lock.write()), ReentryError);
  assert.ok(lock.tryWrite());
});

test('attach refuses the handle of another class, and a timeout must be a number', () => {
  assert.throws(() => Mutex.attach(RwLock.create().shared), /handle of a Mutex/);
  assert.throws(() => RwLock.attach(undefined), TypeError);
  assert.throws(() => Barrier.create({ parties: 0 }), /parties must be a whole number from 1/);
  assert.throws(() => Barrier.create({ parties: 2 }).wait(Number.NaN), /timeout/);
});

test('readers share the lock, and a writer that times out lets them in again', () => {
  const lock = RwLock.create();
  const [reader, writer] = [RwLock.attach(lock.shared), RwLock.attach(lock.shared)];
  const guards = [lock.read(), lock.read(), reader.read()];
  assert.equal(writer.tryWrite(2), undefined);
  RwLock.attach(lock.shared).tryRead().release();
  for (const guard of guards) {
    assert.equal(writer.tryWrite(), undefined);
    guard.release();
  }
  assert.ok(writer.tryWrite());
  assert.equal(reader.tryRead(2), undefined);
});

test('a mutex loses no plain increment among four threads', async () => {
  const data = { mutex: Mutex.create().shared, count: sharedWords(1) };
  await inThreads(
    4,
    ({ Mutex }, { mutex, count }) => {
      const lock = Mutex.attach(mutex);
      for (let turn = 0; turn < 20_000; turn++) {
        lock.withLock(() => {
          const seen = count[0];
          // Holding the lock through a sleep sends the others to sleep too.
          if (turn % 2000 === 0) Atomics.wait(count, 0, seen, 1);
          count[0] = seen + 1;
        });
      }
    },
    data,
  );
  assert.equal(data.count[0], 80_000);
});

test('readers never see half a write', async () => {
  const data = { shared: RwLock.create().shared, pair: sharedWords(2) };
  const torn = await inThreads(
    4,
    ({ RwLock }, { shared, pair }) => {
      const lock = RwLock.attach(shared);
      let torn = 0;
      for (let turn = 0; turn < 20_000; turn++) {
        const guard = turn % 4 === 0 ? lock.write() : lock.read();
        const first = turn % 4 === 0 ? ++pair[0] : pair[0];
        if (turn % 1999 === 0) Atomics.wait(pair, 0, first, 1);
        if (first !== (turn % 4 === 0 ? ++pair[1] : pair[1])) torn++;
        guard.release();
      }
      return torn;
    },
    data,
  );
  assert.deepEqual(torn, [0, 0, 0, 0]);
  assert.deepEqual([...data.pair], [20_000, 20_000]);
});

test('a barrier lets nobody through early, and has one leader a round', async () => {
  const data = { shared: Barrier.create({ parties: 3 }).shared, arrived: sharedWords(1) };
  const results = await inThreads(
    3,
    ({ Barrier }, { shared, arrived }) => {
      const barrier = Barrier.attach(shared);
      const seen = { led: 0, early: 0 };
      for (let round = 1; round <= 200; round++) {
        Atomics.add(arrived, 0, 1);
        if (barrier.wait() === 'leader') seen.led++;
        if (Atomics.load(arrived, 0) < 3 * round) seen.early++;
      }
      return seen;
    },
    data,
  );
  assert.equal(results[0].led + results[1].led + results[2].led, 200);
  assert.ok(results.every(({ early }) => early === 0));
});

test('a thread that times out at a barrier no longer counts as arrived', () => {
  const barrier = Barrier.create({ parties: 2 });
  assert.deepEqual([barrier.wait(1), barrier.wait(0), barrier.wait(1)], Array(3).fill('timed-out'));
});

test("a barrier's generation wraps around", () => {
  const barrier = Barrier.create({ parties: 1 });
  for (let round = 0; round < 70_000; round++) assert.equal(barrier.wait(0), 'leader');
});
