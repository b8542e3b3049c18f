// One thread of a queue benchmark: a producer or a consumer.
import { setImmediate } from 'node:timers/promises';
import { type Span, startSpan } from '../../../platform/scheduler.js';
import type { ValueType } from '../../../subjects/contract/index.js';
import { mayCall } from '../../../subjects/roles.js';
import { InvalidResult } from '../../../workers/fault.js';
import { attachment, servePool } from '../../../workers/life-cycle.js';
import { probe } from '../../../workers/probe.js';
import { heartbeat } from '../../../workers/serve.js';
import { StartBarrier } from '../../../workers/start-barrier.js';
import type { Operations } from '../../checker.js';
import { KINDS } from '../../index.js';
import { isPromise, type MaybePromise } from '../../maybe-async.js';
import { flatOut } from '../../pacing.js';
import { shown } from '../../soak-thread.js';
import { PUTS, TAKES } from '../ends.js';
import { Items, LAST, MARK, SEQUENCE_BITS } from './items.js';

export interface QueueOrder {
  barrier: SharedArrayBuffer;
  /** For each thread, how many items it has taken from each producer, wrapping. */
  tallies: Int32Array[];
  /** One word: how many producers are done. */
  finished: Int32Array;
  producers: number[];
  consumers: number[];
  /** Whether the consumers wait in `take`, and so must be told when to stop. */
  takesWait: boolean;
  quota: number;
  durationMs: number;
}

export interface QueueReport extends Span {
  items: number;
  /** The items added up, wrapping. */
  checksum: number;
}

/** Empty answers in a row, once the producers are done, before a consumer takes the queue to be drained. */
const DRAINED_AFTER = probe?.takesTurns ? 2 : 1000;
const EAGER_ATTEMPTS = 20_000;
/** Promises that are already settled never give the event loop a turn, and an async queue may need one. */
const ATTEMPTS_BETWEEN_TURNS = 64;

const nap = new Int32Array(new SharedArrayBuffer(4));
let items: Items | undefined;

// Waiting gives no sign of life, so a queue that stays full or empty is reported as a hang.
function pause(attempt: number): void {
  if (attempt > EAGER_ATTEMPTS) Atomics.wait(nap, 0, 0, 0.05);
}

function pauseAsync(attempt: number): Promise<void> | undefined {
  pause(attempt);
  return attempt % ATTEMPTS_BETWEEN_TURNS === ATTEMPTS_BETWEEN_TURNS - 1 ? setImmediate() : undefined;
}

/** The first of `names` that this thread may call. */
const choose = (names: string[]): string => names.find((name) => mayCall(attachment(), name)) ?? names[0];

class Producer {
  checksum = 0;
  private readonly queue = attachment<Operations>().operations;
  private readonly thread = attachment().context.thread;
  private readonly waits = choose(PUTS) === 'put';
  private readonly activity = heartbeat.activity(choose(PUTS));
  private readonly first = MARK | (this.thread << SEQUENCE_BITS);
  private readonly window: number;
  private sent = 0;
  private room: number;

  constructor(
    private readonly order: QueueOrder,
    private readonly items: Items,
  ) {
    // A queue need not refuse items, so each producer keeps within its part of the capacity. `put` has to
    // cope with more, and is given enough to make it wait.
    const { capacity } = attachment().context;
    this.window = Math.max(1, Math.floor(capacity / order.producers.length)) * (this.waits ? 2 : 1);
    this.room = this.window;
    items.prepare(this.first);
  }

  async run(barrier: StartBarrier): Promise<number> {
    const { quota, durationMs, finished, producers, consumers, takesWait } = this.order;
    const sent = await flatOut((count) => this.sendSome(count), { quota, durationMs, barrier });
    if (Atomics.add(finished, 0, 1) === producers.length - 1 && takesWait) {
      for (const _ of consumers) await this.insist(this.first | LAST);
    }
    barrier.leave();
    return sent;
  }

  private sendSome(count: number): MaybePromise<number> {
    for (let done = 0; done < count; done++) {
      const item = this.next();
      for (let attempt = 0; ; pause(attempt++)) {
        if (!this.hasRoom()) continue;
        const answer = this.offer(item);
        if (isPromise(answer)) return this.sendLater(item, answer, count - done, count);
        if (this.accepts(answer)) break;
      }
    }
    return count;
  }

  /** Sends `left` items, of which the first has been offered already, and returns `count`. */
  private async sendLater(first: number, offered: unknown, left: number, count: number): Promise<number> {
    if (!this.accepts(await offered)) await this.insist(first);
    for (let done = 1; done < left; done++) {
      const item = this.next();
      if (!this.hasRoom() || !this.accepts(await this.offer(item))) await this.insist(item);
    }
    return count;
  }

  private async insist(item: number): Promise<void> {
    for (let attempt = 0; !this.hasRoom() || !this.accepts(await this.offer(item)); )
      await pauseAsync(attempt++);
  }

  private next(): number {
    heartbeat.beat(this.activity);
    const item = this.first | (this.sent & this.items.sequenceMask);
    this.checksum = (this.checksum + item) | 0;
    return item;
  }

  private hasRoom(): boolean {
    if (this.room > 0) return true;
    let taken = 0;
    for (const consumer of this.order.consumers)
      taken += Atomics.load(this.order.tallies[consumer], this.thread);
    this.room = this.window - ((this.sent - taken) | 0);
    return this.room > 0;
  }

  private offer(item: number): unknown {
    const value = this.items.valueOf(item);
    return this.waits ? this.queue.put(value) : this.queue.enqueue(value);
  }

  private accepts(answer: unknown): boolean {
    if (answer === false && !this.waits) return false;
    this.sent = (this.sent + 1) | 0;
    this.room--;
    return true;
  }
}

class Consumer {
  checksum = 0;
  private readonly queue = attachment<Operations>().operations;
  private readonly activity: number;
  private readonly waits: boolean;
  private readonly expected = new Int32Array(256).fill(-1);
  private readonly mostSkipped: number;
  private readonly tally: Int32Array;
  private taken = 0;
  /** Empty answers in a row, and how many of them came after the producers were done. */
  private misses = 0;
  private sinceEnd = 0;

  constructor(
    private readonly order: QueueOrder,
    private readonly items: Items,
  ) {
    this.waits = order.takesWait;
    this.activity = heartbeat.activity(this.waits ? 'take' : 'dequeue');
    for (const producer of order.producers) this.expected[producer] = 0;
    // With one consumer nothing may be passed over. With several, the others take some.
    this.mostSkipped = order.consumers.length === 1 ? 0 : items.sequenceMask;
    this.tally = order.tallies[attachment().context.thread];
  }

  run(barrier: StartBarrier): MaybePromise<number> {
    heartbeat.beat(this.activity);
    for (;;) {
      const value = this.ask();
      if (isPromise(value)) return this.runLater(value, barrier);
      if (!this.goesOn(value, barrier)) return this.taken;
      pause(this.misses);
    }
  }

  private async runLater(first: Promise<unknown>, barrier: StartBarrier): Promise<number> {
    for (let value = await first; this.goesOn(value, barrier); value = await this.ask()) {
      if (this.misses > 0) await pauseAsync(this.misses);
    }
    return this.taken;
  }

  private ask(): unknown {
    return this.waits ? this.queue.take() : this.queue.dequeue();
  }

  /** Checks an answer. Returns false once no more items will come. */
  private goesOn(value: unknown, barrier: StartBarrier): boolean {
    if ((value === undefined || value === null) && !this.waits) {
      this.misses++;
      return barrier.left < this.order.producers.length || ++this.sinceEnd < DRAINED_AFTER;
    }
    const { expected } = this;
    const { sequenceMask } = this.items;
    const item = this.items.itemIn(value);
    const producer = (item >> SEQUENCE_BITS) & 255;
    if (item >> 29 !== 1 || expected[producer] < 0 || (item & LAST && !this.waits)) {
      throw new InvalidResult(`returned ${shown(value)}, which was never enqueued`);
    }
    // A plain store is enough: only this thread writes the word, and a late value only makes a producer wait.
    this.tally[producer]++;
    if (item & LAST) return false;
    if (((item - expected[producer]) & sequenceMask) > this.mostSkipped) {
      const found = `item ${item & sequenceMask} of thread ${producer}`;
      throw new InvalidResult(
        `returned ${found}, but item ${expected[producer]} was next: one was lost, repeated or overtaken`,
      );
    }
    expected[producer] = (item + 1) & sequenceMask;
    this.checksum = (this.checksum + item) | 0;
    this.taken++;
    this.misses = this.sinceEnd = 0;
    heartbeat.beat(this.activity);
    return true;
  }
}

const methods = {
  /** The operation that this thread would call at each end. */
  ends: () => [choose(PUTS), choose(TAKES)],

  async round(order: QueueOrder): Promise<QueueReport> {
    const { thread, valueType, valueSize } = attachment().context;
    items ??= new Items(valueType as ValueType, valueSize);
    const side = order.producers.includes(thread) ? new Producer(order, items) : new Consumer(order, items);
    const barrier = new StartBarrier(order.barrier);
    barrier.wait(order.producers.length + order.consumers.length);
    const endSpan = startSpan();
    const moved = await side.run(barrier);
    return { ...endSpan(), items: moved, checksum: side.checksum };
  },
};

export type QueueWorkerApi = typeof methods;

servePool(KINDS, methods);
