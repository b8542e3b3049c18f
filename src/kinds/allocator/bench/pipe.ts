// The channel between the producer and the consumer. Every allocator pays for it, so it is as cheap
// as it can be: one thread at each end, plain slots, and one atomic store for a whole batch.
//
//   [ SENT ] [ TAKEN ] [ ITEMS, STARVED ] [ ROOM ] [ slot ][ slot ] ...     128 bytes between hot words
//
//   SENT:         (handles published << 1) | CLOSED
//   TAKEN:        handles taken << 1. Both counts wrap around
//   ITEMS, ROOM:  event counts to sleep on
//   STARVED:      the value of SENT at which the consumer last ran dry and went to sleep
import { expectSignal, NEVER, pause, signal, sleep } from '../../waiting.js';

const SENT = 0;
const TAKEN = 32;
const ITEMS = 64;
const STARVED = 65;
const ROOM = 96;
const SLOTS = 128;

const CLOSED = 1;
/** Long enough that two threads with a core each rarely pay for a wake-up. */
const SPINS = 400;

/** Larger batches would save next to nothing, and keep the consumer waiting. */
const LARGEST_BATCH = 256;

/**
 * How many buffers a pipe holds: about 2 MiB of them, and a power of two. In a shallow pipe, two
 * threads that have to share a core would measure little but their own hand-overs.
 */
export function pipeDepth(bufferSize: number): number {
  return Math.min(16_384, Math.max(16, 2 ** Math.floor(Math.log2(2 ** 21 / bufferSize))));
}

/** Makes the memory of a pipe. Each pipe is used for one round. */
export function createPipe(depth: number): SharedArrayBuffer {
  return new SharedArrayBuffer((SLOTS + depth) * 4);
}

class PipeEnd {
  protected readonly words: Int32Array;
  protected readonly mask: number;
  /** How many handles go through between two looks at the other end. */
  readonly batch: number;
  /** The handles that this end has passed, modulo 2^31. */
  protected count = 0;

  constructor(memory: SharedArrayBuffer) {
    this.words = new Int32Array(memory);
    this.mask = this.words.length - SLOTS - 1;
    this.batch = Math.min(LARGEST_BATCH, (this.mask + 1) / 8);
  }

  /** Waits until the word at `index` differs from `stale`. */
  protected awaitChange(index: number, stale: number, event: number): void {
    const { words } = this;
    for (let spin = 0; spin < SPINS; spin++) {
      pause(2);
      if (Atomics.load(words, index) !== stale) return;
    }
    if (event === ITEMS) Atomics.store(words, STARVED, stale);
    for (;;) {
      const ticket = expectSignal(words, event);
      if (Atomics.load(words, index) !== stale) return;
      sleep(words, event, ticket, NEVER);
    }
  }
}

export class Sender extends PipeEnd {
  /** The last value of TAKEN that this end saw. */
  private taken = 0;

  /** Waits until a whole batch fits. */
  awaitRoom(): void {
    while (((this.count << 1) - this.taken) >> 1 > this.mask + 1 - this.batch) {
      const taken = Atomics.load(this.words, TAKEN);
      if (taken === this.taken) this.awaitChange(TAKEN, taken, ROOM);
      this.taken = taken;
    }
  }

  put(handle: number): void {
    // A plain write is enough: TAKEN showed the slot free, and `publish` comes before its next read.
    this.words[SLOTS + (this.count & this.mask)] = handle;
    this.count = (this.count + 1) | 0;
  }

  publish(): void {
    Atomics.store(this.words, SENT, this.count << 1);
    signal(this.words, ITEMS);
  }

  close(): void {
    Atomics.store(this.words, SENT, (this.count << 1) | CLOSED);
    signal(this.words, ITEMS);
  }

  /** Whether the consumer has dealt with everything, and so will release nothing until it gets more. */
  get starved(): boolean {
    return Atomics.load(this.words, STARVED) === this.count << 1;
  }
}

export class Receiver extends PipeEnd {
  /** The last value of SENT that this end saw. */
  private sent = 0;

  /** Waits for handles, and returns how many to take next: at most a batch, and 0 at the end. */
  awaitItems(): number {
    for (;;) {
      const ready = (this.sent - (this.count << 1)) >> 1;
      if (ready > 0 || (this.sent & CLOSED) !== 0) return Math.min(ready, this.batch);
      const sent = Atomics.load(this.words, SENT);
      if (sent === this.sent) this.awaitChange(SENT, sent, ITEMS);
      this.sent = sent;
    }
  }

  take(): number {
    // A plain read is enough: SENT published the slot, and it is not reused before `acknowledge`.
    const handle = this.words[SLOTS + (this.count & this.mask)];
    this.count = (this.count + 1) | 0;
    return handle;
  }

  acknowledge(): void {
    Atomics.store(this.words, TAKEN, this.count << 1);
    signal(this.words, ROOM);
  }
}
