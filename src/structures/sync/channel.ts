// A bounded queue with a stamp in each slot, after Dmitry Vyukov's. Each shared word has 128 bytes:
//
//   [ HEAD ] [ TAIL ] [ ROOM ] [ ITEMS ] [ stamp, value ][ stamp, value ] ...
//
//   position (HEAD, TAIL):  [ lap ][ closed: TAIL only ][ slot index ]
//   stamp:                  the lap, while the slot awaits that lap's value; the lap + 1 while it holds it
//   ROOM, ITEMS:            event counts that senders and receivers sleep on

import { StructureError } from '../errors.js';
import { checkOptions, wholeNumber } from '../options.js';
import { printSummary } from '../printing.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { expectSignal, signal } from './event-count.js';
import { deadlineAfter, NEVER, pause, SPIN_ROUNDS, sleep } from './futex.js';
import { type SharedHandle, wordsOf } from './handle.js';
import { Sleep, type WaitOptions, WaitQueue } from './wait-queue.js';

const HEAD = 0;
const TAIL = 32;
const ROOM = 64;
const ITEMS = 96;
const SLOTS = 128;

const STAMP = 0;
const VALUE = 1;

const MAX_CAPACITY = 2 ** 24;
/** The longest that `for await` keeps timers and events waiting while values keep coming. */
const LONGEST_RUN_MS = 16;

// What one attempt to send or receive comes to.
const DONE = 0;
/** The channel is full, for a sender, or empty, for a receiver. */
const REFUSED = 1;
/** Neither, but the other side has claimed the slot and is not yet through with it. */
const BUSY = 2;
const CLOSED = 3;

export interface SharedChannel extends SharedHandle<'Channel'> {
  readonly capacity: number;
}

export interface ChannelOptions {
  /** The most values that the channel holds. */
  capacity: number;
}

/** A value was sent to a channel that is closed. */
export class ChannelClosedError extends StructureError {
  override readonly name: string = 'ChannelClosedError';
}

function assertValue(value: number): void {
  if ((value | 0) !== value) wholeNumber('a value', value, -(2 ** 31), 2 ** 31 - 1);
}

function refuseClosed(): never {
  throw new ChannelClosedError('cannot send: the channel is closed');
}

/** A bounded first-in, first-out queue of signed 32-bit integers, for any number of senders and receivers. */
export class Channel implements Iterable<number>, AsyncIterable<number> {
  /** Send this to another thread, and `attach` it there. */
  readonly shared: SharedChannel;
  /** The most values that the channel holds. */
  readonly capacity: number;
  private readonly words: Int32Array;
  private readonly closedBit: number;
  private readonly senders: WaitQueue;
  private readonly receivers: WaitQueue;
  /** The value that the last successful `pop` took. */
  private popped = 0;

  private constructor(shared: SharedChannel) {
    this.words = wordsOf(shared, 'Channel');
    this.shared = shared;
    this.senders = new WaitQueue(this.words);
    this.receivers = new WaitQueue(this.words);
    this.capacity = shared.capacity;
    this.closedBit = 1 << (32 - Math.clz32(shared.capacity));
  }

  static create(options: ChannelOptions): Channel {
    const { capacity } = checkOptions('Channel.create', options, { capacity: true });
    wholeNumber('capacity', capacity, 1, MAX_CAPACITY);
    const buffer = createSharedBuffer((SLOTS + 2 * capacity) * 4);
    return new Channel({ kind: 'Channel', buffer, capacity });
  }

  static attach(shared: SharedChannel): Channel {
    return new Channel(shared);
  }

  /** Whether `close` was called, by any thread. Values sent before that can still be received. */
  get closed(): boolean {
    return (Atomics.load(this.words, TAIL) & this.closedBit) !== 0;
  }

  /** How many values the channel held at some moment during the call. */
  get size(): number {
    const { words, closedBit } = this;
    for (;;) {
      const tail = Atomics.load(words, TAIL) & ~closedBit;
      const head = Atomics.load(words, HEAD);
      if ((Atomics.load(words, TAIL) & ~closedBit) !== tail) continue;
      const ahead = (tail & (closedBit - 1)) - (head & (closedBit - 1));
      return (tail & -closedBit) === (head & -closedBit) ? ahead : ahead + this.capacity;
    }
  }

  /** Sends `value` unless the channel is full. Throws `ChannelClosedError` once it is closed. */
  trySend(value: number): boolean {
    return this.deliver(value, NEVER, REFUSED);
  }

  /** Waits for room and sends `value`. Returns false after `timeoutMs`. Throws once the channel is closed. */
  send(value: number, timeoutMs = NEVER): boolean {
    return this.deliver(value, timeoutMs, CLOSED);
  }

  /** The oldest value, or `undefined` if there is none. */
  tryReceive(): number | undefined {
    return this.take(NEVER, REFUSED);
  }

  /** Waits for a value. Returns `undefined` after `timeoutMs`, or once the channel is closed and empty. */
  receive(timeoutMs = NEVER): number | undefined {
    return this.take(timeoutMs, CLOSED);
  }

  /** As `send`, without blocking the thread. One handle's values keep their order. An aborted one is not sent. */
  async sendAsync(value: number, options?: WaitOptions): Promise<void> {
    assertValue(value);
    const attempt = (): number | Sleep => this.finishOrSleep(ROOM, value);
    if ((await this.senders.wait({ attempt }, options)) === CLOSED) refuseClosed();
  }

  /** As `receive`, without blocking the thread. An aborted call takes no value. */
  receiveAsync(options?: WaitOptions): Promise<number | undefined> {
    const attempt = (): number | undefined | Sleep => {
      const outcome = this.finishOrSleep(ITEMS, 0);
      if (outcome === DONE) return this.popped;
      return outcome === CLOSED ? undefined : outcome;
    };
    return this.receivers.wait({ attempt }, options);
  }

  /** Refuses further values, and wakes every waiter. Returns false if it was closed already. */
  close(): boolean {
    const { words, closedBit } = this;
    // Takes effect here.
    const before = Atomics.or(words, TAIL, closedBit);
    signal(words, ROOM);
    signal(words, ITEMS);
    return (before & closedBit) === 0;
  }

  /** Receives until the channel is closed and empty. */
  *[Symbol.iterator](): Iterator<number> {
    for (let value = this.receive(); value !== undefined; value = this.receive()) yield value;
  }

  /** For `for await`: receives until the channel is closed and empty, or `signal` aborts. */
  async *valuesAsync(options?: WaitOptions): AsyncIterableIterator<number> {
    for (let runStart = performance.now(); ; ) {
      const value = await this.receiveAsync(options);
      if (value === undefined) return;
      yield value;
      if (performance.now() - runStart < LONGEST_RUN_MS || this.size === 0) continue;
      // While no wait sleeps, this loop is all microtasks, and would block the thread after all.
      await new Promise((resolve) => setTimeout(resolve));
      runStart = performance.now();
    }
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<number> {
    return this.valuesAsync();
  }

  /** A push (for ROOM) or a pop (for ITEMS) that comes to DONE or CLOSED, or else what to sleep on. */
  private finishOrSleep(event: number, value: number): number | Sleep {
    for (let sleep: Sleep | undefined; ; sleep = new Sleep(event, expectSignal(this.words, event))) {
      const outcome = event === ROOM ? this.push(value) : this.pop();
      if (outcome === DONE || outcome === CLOSED) return outcome;
      if (sleep) return sleep;
    }
  }

  private deliver(value: number, timeoutMs: number, giveUpOn: number): boolean {
    assertValue(value);
    let outcome = this.push(value);
    if (outcome !== DONE) outcome = this.retry(ROOM, value, outcome, timeoutMs, giveUpOn);
    if (outcome === CLOSED) refuseClosed();
    return outcome === DONE;
  }

  private take(timeoutMs: number, giveUpOn: number): number | undefined {
    let outcome = this.pop();
    if (outcome !== DONE) outcome = this.retry(ITEMS, 0, outcome, timeoutMs, giveUpOn);
    return outcome === DONE ? this.popped : undefined;
  }

  /** Repeats a push (waiting for ROOM) or a pop (waiting for ITEMS) that came to `first`. */
  private retry(event: number, value: number, first: number, timeoutMs: number, giveUpOn: number): number {
    if (first === CLOSED || first === giveUpOn || timeoutMs === 0) return first;
    const deadline = deadlineAfter(timeoutMs);
    for (let round = 0; ; round++) {
      const spinning = round < SPIN_ROUNDS;
      if (spinning) pause(round);
      const ticket = spinning ? 0 : expectSignal(this.words, event);
      const outcome = event === ROOM ? this.push(value) : this.pop();
      if (outcome === DONE || outcome === CLOSED || outcome === giveUpOn) return outcome;
      if (!spinning && !sleep(this.words, event, ticket, deadline)) return outcome;
    }
  }

  private push(value: number): number {
    const { words, closedBit } = this;
    for (;;) {
      const tail = Atomics.load(words, TAIL);
      if ((tail & closedBit) !== 0) return CLOSED;
      const lap = tail & -closedBit;
      const slot = SLOTS + 2 * (tail - lap);
      if (Atomics.load(words, slot + STAMP) === lap) {
        // Takes effect here.
        if (Atomics.compareExchange(words, TAIL, tail, this.after(tail)) !== tail) continue;
        // A plain write is enough: the slot is ours alone until the stamp publishes it.
        words[slot + VALUE] = value;
        Atomics.store(words, slot + STAMP, lap + 1);
        signal(words, ITEMS);
        return DONE;
      }
      const head = Atomics.load(words, HEAD);
      if (Atomics.load(words, TAIL) !== tail) continue;
      return ((head + 2 * closedBit) | 0) === tail ? REFUSED : BUSY;
    }
  }

  private pop(): number {
    const { words, closedBit } = this;
    for (;;) {
      const head = Atomics.load(words, HEAD);
      const lap = head & -closedBit;
      const slot = SLOTS + 2 * (head - lap);
      if (Atomics.load(words, slot + STAMP) === lap + 1) {
        // Takes effect here.
        if (Atomics.compareExchange(words, HEAD, head, this.after(head)) !== head) continue;
        // A plain read is enough: the stamp published the value, and no sender returns before the next stamp.
        this.popped = words[slot + VALUE];
        Atomics.store(words, slot + STAMP, lap + 2 * closedBit);
        signal(words, ROOM);
        return DONE;
      }
      const tail = Atomics.load(words, TAIL);
      if ((tail & ~closedBit) === head) return tail === head ? REFUSED : CLOSED;
      if (Atomics.load(words, HEAD) === head) return BUSY;
    }
  }

  private after(position: number): number {
    const { closedBit } = this;
    const index = position & (closedBit - 1);
    return index + 1 < this.capacity ? position + 1 : (position - index + 2 * closedBit) | 0;
  }
}

printSummary(Channel, ({ size, capacity, closed }) => ({ size, capacity, closed }));
