// One thread's part in a soak run, as a workload sees it.
import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { Random } from '../base/random.js';
import { atomics, NativeInt32Array } from '../instrument/natives.js';
import type { AttachContext, Subject } from '../subjects/contract/index.js';
import { mayCall } from '../subjects/roles.js';
import { InvalidResult } from '../workers/fault.js';
import { heartbeat } from '../workers/serve.js';
import type { MaybePromise } from './maybe-async.js';
import { Count, type SoakStatus, Word } from './soak-status.js';

/** A thread's place in a round. Its replacement has a new thread number, and the same seat. */
export interface Seat {
  index: number;
  /** Seats from here on only read. */
  writers: number;
  /** The workload's record of what the structure should hold. */
  ledger: SharedArrayBuffer;
}

const NAP_MS = 0.05;
const napWord = new NativeInt32Array(new SharedArrayBuffer(4));

export class SoakThread {
  readonly index: number;
  readonly writers: number;
  readonly ledger: Int32Array;
  /** Whether a call into the subject is under way. */
  inside = false;
  /** Whether this thread is about to be frozen. */
  isVictim = false;
  /** Whether a step has returned a promise. */
  isAsync = false;
  private readonly random: Random;
  private readonly counts: number;

  constructor(
    readonly subject: Subject,
    readonly operations: object,
    readonly context: AttachContext,
    readonly status: SoakStatus,
    seat: Seat,
  ) {
    this.index = seat.index;
    this.writers = seat.writers;
    this.ledger = new NativeInt32Array(seat.ledger);
    this.random = new Random(context.seed, context.thread);
    this.counts = status.countAt(seat.index, Count.Reads);
  }

  readonly below = (bound: number): number => this.random.uint32() % bound;

  /** Whether the subject has an operation, and this thread's role allows it. */
  can(name: string): boolean {
    return mayCall(this, name);
  }

  /** Just before a call into the subject. */
  enter(operation: string): void {
    heartbeat.enter(operation);
    this.inside = true;
  }

  /** Just after it. */
  leave(count: Count): void {
    this.inside = false;
    this.status.words[this.counts + count]++;
  }

  /** Ends the round for all threads, since the structure can take no more. Returns false, for `step`. */
  halt(): false {
    this.status.set(Word.Halt, 1);
    return false;
  }

  /** Gives the core to a thread that can make room, or bring an item. */
  nap(): MaybePromise<void> {
    atomics.wait(napWord, 0, 0, NAP_MS);
    // An async subject may need a turn of the event loop, which its settled promises never give it.
    return this.isAsync ? setImmediate() : undefined;
  }

  /** Reports a broken invariant. `cause` continues "thread 1, in get(), ...". */
  fail(cause: string): never {
    throw new InvalidResult(cause);
  }
}

/** A subject's answer, for a message. */
export function shown(answer: unknown): string {
  const plain = answer instanceof Uint8Array ? Buffer.from(Array.from(answer)) : answer;
  return inspect(plain, { breakLength: Infinity, maxStringLength: 80, maxArrayLength: 16, depth: 1 });
}
