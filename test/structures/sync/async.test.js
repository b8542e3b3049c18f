import assert from 'node:assert/strict';
import { getEventListeners, once } from 'node:events';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Barrier, Channel, ChannelClosedError, Mutex, ReentryError, RwLock } from 'threadmill/structures';
import { inThreads, startThread } from '../../support/threads.js';

const HANGS = { timeout: 60_000 };
const counters = () => new Int32Array(new SharedArrayBuffer(16));

/** Starts a wait with a signal of its own. The result aborts it, and checks that it rejects. */
function abortable(start) {
  const controller = new AbortController();
  const waiting = start({ signal: controller.signal });
  return () => {
    controller.abort();
    return assert.rejects(waiting, { name: 'AbortError' });
  };
}

test('tasks and blocking threads exclude each other under each lock', HANGS, async () => {
  const data = { mutex: Mutex.create().shared, lock: RwLock.create().shared, counts: counters() };
  const job = async (library, { counts, ...shared }, thread) => {
    const [mutex, lock] = [library.Mutex.attach(shared.mutex), library.RwLock.attach(shared.lock)];
    const addSlowly = (index) => async () => {
      const before = counts[index]++;
      await new Promise(setImmediate);
      counts[index] = before + 2;
    };
    const readEven = async () => {
      await new Promise(setImmediate);
      if (counts[1] % 2) throw new Error('a reader met a writer');
    };
    const task = async () => {
      for (let n = 0; n < 100; n++) {
        if (thread === 0) {
          mutex.withLock(() => (counts[0] += 2));
          lock.withWrite(() => (counts[1] += 2));
        } else {
          await mutex.withLockAsync(addSlowly(0));
          await lock.withWriteAsync(addSlowly(1));
          await lock.withReadAsync(readEven);
        }
      }
    };
    await Promise.all([task(), task(), task()]);
  };
  await inThreads(3, job, data);
  assert.deepEqual([data.counts[0], data.counts[1]], [1800, 1800]);
});

test('the tasks of one handle get a mutex in turn, also after one throws', HANGS, async () => {
  const mutex = Mutex.create();
  const order = [];
  const body = (n) => async () => {
    order.push(n);
    if (n === 1) throw new Error('from the body');
  };
  const results = await Promise.allSettled([0, 1, 2, 3].map((n) => mutex.withLockAsync(body(n))));
  assert.deepEqual(order, [0, 1, 2, 3]);
  assert.equal(results[1].reason.message, 'from the body');
  assert.ok(mutex.tryLock());
});

test('a thread that only waits stays alive, and exits once it is served', HANGS, async () => {
  const channel = Channel.create({ capacity: 1 });
  const [mutex, barrier] = [Mutex.create(), Barrier.create({ parties: 2 })];
  const guard = mutex.lock();
  const job = async (library, { channel, mutex, barrier }) => {
    await library.Barrier.attach(barrier).waitAsync();
    const value = await library.Channel.attach(channel).receiveAsync();
    return library.Mutex.attach(mutex).withLockAsync(() => value);
  };
  const results = inThreads(1, job, {
    channel: channel.shared,
    mutex: mutex.shared,
    barrier: barrier.shared,
  });
  for (const serve of [() => barrier.waitAsync(), () => channel.send(7), () => guard.release()]) {
    await new Promise((resolve) => setTimeout(resolve, 50));
    await serve();
  }
  assert.deepEqual(await results, [7]);
});

test(
  'a task that is aborted, or whose thread is busy, takes no wake-up from a blocked thread',
  HANGS,
  async () => {
    const mutex = Mutex.create();
    const guard = mutex.lock();
    await abortable((options) => Mutex.attach(mutex.shared).lockAsync(options))();
    const pending = Mutex.attach(mutex.shared).lockAsync();
    const flags = counters();
    const job = (library, { shared, flags }) => {
      library.Mutex.attach(shared).withLock(() => Atomics.store(flags, 0, 1));
      Atomics.notify(flags, 0);
    };
    const worker = startThread(job, { shared: mutex.shared, flags });
    await once(worker, 'online');
    await new Promise((resolve) => setTimeout(resolve, 300));
    guard.release();
    // This thread's event loop stands still until the worker has had the lock.
    assert.notEqual(Atomics.wait(flags, 0, 0, 30_000), 'timed-out');
    (await pending).release();
  },
);

test('an abort just after a release leaves the lock to the next task', HANGS, async () => {
  const mutex = Mutex.create();
  for (const next of [mutex, Mutex.attach(mutex.shared)]) {
    const guard = mutex.lock();
    const abort = abortable((options) => mutex.lockAsync(options));
    const waiting = next.lockAsync();
    guard.release();
    await abort();
    (await waiting).release();
  }
});

test(
  'a waiting writer goes before new tasks that read, and lets them in when it is aborted',
  HANGS,
  async () => {
    const lock = RwLock.create();
    const other = RwLock.attach(lock.shared);
    const first = await lock.readAsync();
    const abort = abortable((options) => other.writeAsync(options));
    let second;
    const reading = lock.readAsync().then((guard) => (second = guard));
    await nextTurn();
    assert.equal(second, undefined);
    assert.throws(() => other.read(), ReentryError);
    assert.throws(() => other.write(), ReentryError);
    await abort();
    await reading;
    first.release();
    assert.equal(other.tryWrite(), undefined);
    second.release();
    assert.ok(other.tryWrite());
  },
);

test('tasks meet at a barrier round after round, and an aborted one does not count', HANGS, async () => {
  const barrier = Barrier.create({ parties: 2 });
  await abortable((options) => barrier.waitAsync(options))();
  for (let round = 0; round < 3; round++) {
    assert.deepEqual(await Promise.all([barrier.waitAsync(), barrier.waitAsync()]), ['follower', 'leader']);
  }
  const controller = new AbortController();
  const late = barrier.waitAsync({ signal: controller.signal });
  assert.equal(barrier.wait(), 'leader');
  controller.abort();
  assert.equal(await late, 'follower');
});

test('for await receives in order what tasks of another thread send', HANGS, async () => {
  const channel = Channel.create({ capacity: 2 });
  const job = async (library, shared) => {
    const channel = library.Channel.attach(shared);
    await Promise.all(Array.from({ length: 500 }, (_, n) => channel.sendAsync(n)));
    channel.close();
  };
  const sent = inThreads(1, job, channel.shared);
  let next = 0;
  for await (const value of channel) assert.equal(value, next++);
  assert.equal(next, 500);
  await sent;
});

test('an aborted send or receive moves no value, and close ends the others', HANGS, async () => {
  const channel = Channel.create({ capacity: 1 });
  const abort = abortable((options) => channel.receiveAsync(options));
  channel.send(1);
  await abort();
  await abortable((options) => channel.sendAsync(2, options))();
  const sending = channel.sendAsync(3);
  channel.close();
  await assert.rejects(sending, ChannelClosedError);
  assert.deepEqual([await channel.receiveAsync(), await channel.receiveAsync()], [1, undefined]);
  await assert.rejects(channel.sendAsync(0.5), RangeError);
});

test('for await lets timers run while values keep coming', HANGS, async () => {
  const channel = Channel.create({ capacity: 2 });
  channel.send(0);
  const receiveForEver = async () => {
    for await (const value of channel.valuesAsync({ signal: AbortSignal.timeout(1) })) channel.send(value);
  };
  await assert.rejects(receiveForEver, { name: 'TimeoutError' });
});

test('a wait checks its signal first, and leaves no listener on it', HANGS, async () => {
  const mutex = Mutex.create();
  await assert.rejects(mutex.lockAsync({ signal: AbortSignal.abort('why') }), (reason) => reason === 'why');
  const { signal } = new AbortController();
  for (const wrong of [5, signal, { signal: 5 }]) await assert.rejects(mutex.lockAsync(wrong), TypeError);
  await Promise.all([1, 2, 3].map(() => mutex.withLockAsync(nextTurn, { signal })));
  assert.deepEqual(getEventListeners(signal, 'abort'), []);
});

test('an engine without Atomics.waitAsync polls', HANGS, async () => {
  const job = async (library) => {
    Atomics.waitAsync = undefined;
    const channel = library.Channel.create({ capacity: 1 });
    setTimeout(() => channel.send(4));
    return channel.receiveAsync();
  };
  assert.deepEqual(await inThreads(1, job), [4]);
});

test('an async body under a synchronous lock warns once, and names the async form', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {});
  const [mutex, lock] = [Mutex.create(), RwLock.create()];
  mutex.withLock(() => 1);
  for (const _ of [1, 2]) {
    assert.equal(await mutex.withLock(async () => 1), 1);
    lock.withRead(async () => {});
    lock.withWrite(async () => {});
  }
  assert.deepEqual(
    warn.mock.calls.map((call) => /Use `(.*)`/.exec(call.arguments[0])[1]),
    ['Mutex.withLockAsync', 'RwLock.withReadAsync', 'RwLock.withWriteAsync'],
  );
});
