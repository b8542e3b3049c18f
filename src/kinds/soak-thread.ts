// One thread's part in a soak run, as a workload sees it.
import { inspect } from 'node:util';
import { Random } from '../base/random.js';
import { atomics, NativeInt32Array } from '../instrument/natives.js';
import type { AttachContext, Subject } from '../subjects/contract/index.js';
import { refusePromise } from '../subjects/load.js';
import { InvalidResult } from '../workers/fault.js';
import { heartbeat } from '../workers/serve.js';
import { Count, type SoakStatus } from './soak-status.js';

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
  private readonly random: Random;
  private readonly counts: number;
  private operation = '';

  constructor(
    private readonly subject: Subject,
    private readonly operations: object,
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

  below(bound: number): number {
    return this.random.uint32() % bound;
  }

  /** Whether the subject has an operation, and this thread's role allows it. */
  can(name: string): boolean {
    const role = this.subject.roles?.find((each) => each.name === this.context.role);
    return (
      typeof Reflect.get(this.operations, name) === 'function' && (role?.operations.includes(name) ?? true)
    );
  }

  /** Just before a call into the subject. */
  enter(operation: string): void {
    this.operation = operation;
    heartbeat.enter(operation);
    this.inside = true;
  }

  /** Just after it. */
  leave(count: Count): void {
    this.inside = false;
    this.status.words[this.counts + count]++;
  }

  /** Gives the core to a thread that can make room, or bring an item. */
  nap(): void {
    atomics.wait(napWord, 0, 0, NAP_MS);
  }

  /** Reports a broken invariant. `cause` continues "thread 1, in get(), ...". */
  fail(cause: string, result?: unknown): never {
    refusePromise(this.subject, this.operation, result);
    throw new InvalidResult(cause);
  }
}

/** A subject's answer, for a message. */
export function shown(answer: unknown): string {
  const plain = answer instanceof Uint8Array ? Buffer.from(Array.from(answer)) : answer;
  return inspect(plain, { breakLength: Infinity, maxStringLength: 80, maxArrayLength: 16, depth: 1 });
}
