import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Channel, ChannelClosedError } from '#dist/structures/sync/index.js';
import { inThreads } from '../../support/threads.js';

test('a channel behaves as a bounded array does', () => {
  const step = fc.oneof(
    { weight: 30, arbitrary: fc.integer() },
    { weight: 30, arbitrary: fc.constant('receive') },
    { weight: 1, arbitrary: fc.constant('close') },
  );
  const property = fc.property(
    fc.integer({ min: 1, max: 9 }),
    fc.array(step, { size: 'large' }),
    (capacity, steps) => {
      const channel = Channel.create({ capacity });
      const model = [];
      let closed = false;
      for (const step of steps) {
        if (step === 'receive') assert.equal(channel.tryReceive(), model.shift());
        else if (step === 'close') {
          assert.equal(channel.close(), !closed);
          closed = true;
        } else if (closed) assert.throws(() => channel.trySend(step), ChannelClosedError);
        else assert.equal(channel.trySend(step), model.length < capacity && model.push(step) > 0);
        assert.deepEqual([channel.size, channel.closed], [model.length, closed]);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('positions survive the overflow of 32 bits', () => {
  for (const lap of [2 ** 31 - 8, -8]) {
    const channel = Channel.create({ capacity: 3 });
    const words = new Int32Array(channel.shared.buffer);
    for (const index of [0, 32, 128, 130, 132]) words[index] = lap;
    channel.send(0);
    channel.send(1);
    for (let value = 2; value < 12; value++) {
      assert.deepEqual([channel.trySend(value), channel.trySend(value), channel.size], [true, false, 3]);
      assert.equal(channel.tryReceive(), value - 2);
    }
  }
});

test('timed calls give up, and values that do not fit are refused', () => {
  const channel = Channel.create({ capacity: 1 });
  assert.equal(channel.receive(2), undefined);
  for (const value of [2 ** 31, 0.5, Number.NaN, '1', undefined]) {
    assert.throws(() => channel.send(value), RangeError);
  }
  assert.deepEqual([channel.send(1, 2), channel.send(2, 2), channel.send(2, 0)], [true, false, false]);
  assert.throws(() => Channel.create({ capacity: 0 }), /capacity must be/);
});

test("two senders and two receivers pass every value once, in each sender's order", async () => {
  const channel = Channel.create({ capacity: 16 });
  const receivers = inThreads(2, ({ Channel }, shared) => [...Channel.attach(shared)], channel.shared);
  await inThreads(
    2,
    ({ Channel }, shared, thread) => {
      const channel = Channel.attach(shared);
      for (let turn = 0; turn < 5000; turn++) channel.send(2 * turn + thread);
    },
    channel.shared,
  );
  channel.close();
  const received = await receivers;
  const ascending = (values) => values.toSorted((a, b) => a - b);
  assert.deepEqual(ascending(received.flat()), [...Array(10_000).keys()]);
  for (const values of received) {
    for (const sender of [0, 1]) {
      const own = values.filter((value) => value % 2 === sender);
      assert.deepEqual(own, ascending(own));
    }
  }
});

test('closing wakes a sender that waits for room', async () => {
  const channel = Channel.create({ capacity: 1 });
  const sender = inThreads(
    1,
    ({ Channel }, shared) => {
      try {
        for (const channel = Channel.attach(shared); ; ) channel.send(7);
      } catch (error) {
        return error.name;
      }
    },
    channel.shared,
  );
  while (channel.size === 0) await new Promise((resolve) => setTimeout(resolve, 10));
  channel.close();
  assert.deepEqual(await sender, ['ChannelClosedError']);
  assert.deepEqual([...channel], [7]);
});
