// One thread of a queue benchmark. An item names its producer and its place in that producer's order:
//
//   [ 1 ][ producer : 8 ][ sequence, wrapping : 21 ]

import { sharedNow } from '../../../platform/clock.js';
import type { QueueOperations } from '../../../subjects/contract/index.js';
import { refusePromise } from '../../../subjects/load.js';
import { InvalidResult } from '../../../workers/fault.js';
import { attachment, servePool } from '../../../workers/life-cycle.js';
import { heartbeat } from '../../../workers/serve.js';
import { StartBarrier } from '../../../workers/start-barrier.js';
import { KINDS } from '../../index.js';
import { flatOut } from '../../pacing.js';

const SEQUENCE_BITS = 21;
const SEQUENCE_MASK = 2 ** SEQUENCE_BITS - 1;
const MARK = 2 ** 29;

export interface QueueOrder {
  barrier: SharedArrayBuffer;
  /** For each thread, how many items it has taken from each producer, wrapping. */
  tallies: Int32Array[];
  producers: number[];
  consumers: number[];
  quota: number;
  durationMs: number;
}

export interface QueueReport {
  start: number;
  end: number;
  items: number;
  /** The items added up, wrapping. */
  checksum: number;
}

/** Empty answers in a row, once the producers are done, before a consumer takes the queue to be drained. */
const DRAINED_AFTER = 1000;

const nap = new Int32Array(new SharedArrayBuffer(4));

// Waiting gives no sign of life, so a queue that stays full or empty is reported as a hang.
function pause(attempt: number): void {
  if (attempt > 20_000) Atomics.wait(nap, 0, 0, 0.05);
}

function produce({ tallies, consumers, producers, quota, durationMs }: QueueOrder, barrier: StartBarrier) {
  const { subject, operations, context } = attachment<QueueOperations>();
  const { thread } = context;
  const enqueuing = heartbeat.activity('enqueue');
  // A queue need not refuse items, so each producer keeps within its part of the capacity.
  const window = Math.max(1, Math.floor(context.capacity / producers.length));
  const taken = () =>
    consumers.reduce((sum, consumer) => (sum + Atomics.load(tallies[consumer], thread)) | 0, 0);
  let sent = 0;
  let room = window;
  let checksum = 0;
  const step = (count: number) => {
    for (let done = 0; done < count; done++) {
      heartbeat.beat(enqueuing);
      for (let attempt = 0; room === 0; pause(attempt++)) room = window - ((sent - taken()) | 0);
      const item = MARK | (thread << SEQUENCE_BITS) | (sent & SEQUENCE_MASK);
      for (let attempt = 0; ; pause(attempt++)) {
        const answer = operations.enqueue(item);
        if (typeof answer === 'object') refusePromise(subject, 'enqueue', answer);
        if (answer !== false) break;
      }
      checksum = (checksum + item) | 0;
      sent = (sent + 1) | 0;
      room--;
    }
    return count;
  };
  const items = flatOut(step, { quota, durationMs, barrier });
  barrier.leave();
  return { items, checksum };
}

function consume({ tallies, producers, consumers }: QueueOrder, barrier: StartBarrier) {
  const { subject, operations, context } = attachment<QueueOperations>();
  const dequeuing = heartbeat.activity('dequeue');
  const expected = new Int32Array(256).fill(-1);
  for (const producer of producers) expected[producer] = 0;
  // With one consumer nothing may be passed over. With several, the others take some.
  const mostSkipped = consumers.length === 1 ? 0 : SEQUENCE_MASK;
  const tally = tallies[context.thread];
  let items = 0;
  let checksum = 0;
  heartbeat.beat(dequeuing);
  for (let misses = 0, sinceEnd = 0; sinceEnd < DRAINED_AFTER; ) {
    const item = operations.dequeue();
    if (item === undefined) {
      if (barrier.left >= producers.length) sinceEnd++;
      pause(misses++);
      continue;
    }
    const producer = (item >> SEQUENCE_BITS) & 255;
    if (typeof item !== 'number' || item >> 29 !== 1 || expected[producer] < 0) {
      refusePromise(subject, 'dequeue', item);
      throw new InvalidResult(`returned ${String(item)}, which was never enqueued`);
    }
    if (((item - expected[producer]) & SEQUENCE_MASK) > mostSkipped) {
      const found = `item ${item & SEQUENCE_MASK} of thread ${producer}`;
      throw new InvalidResult(
        `returned ${found}, but item ${expected[producer]} was next: one was lost, repeated or overtaken`,
      );
    }
    expected[producer] = (item + 1) & SEQUENCE_MASK;
    // A plain store is enough: only this thread writes the word, and a late value only makes a producer wait.
    tally[producer]++;
    checksum = (checksum + item) | 0;
    items++;
    misses = sinceEnd = 0;
    heartbeat.beat(dequeuing);
  }
  return { items, checksum };
}

const methods = {
  round(order: QueueOrder): QueueReport {
    const barrier = new StartBarrier(order.barrier);
    const work = order.producers.includes(attachment().context.thread) ? produce : consume;
    barrier.wait(order.producers.length + order.consumers.length);
    const start = sharedNow();
    const moved = work(order, barrier);
    return { start, end: sharedNow(), ...moved };
  },
};

export type QueueWorkerApi = typeof methods;

servePool(KINDS, methods);
