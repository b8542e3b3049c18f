import { setImmediate } from 'node:timers/promises';
import type { AllocatorOperations } from '../../../subjects/contract/index.js';
import { InvalidResult } from '../../../workers/fault.js';
import { IDLE } from '../../../workers/heartbeat.js';
import { attachment } from '../../../workers/life-cycle.js';
import { andThen, isPromise, type MaybePromise, type Steps, steps } from '../../maybe-async.js';
import { ACTIVITY, mark } from './marks.js';
import type { Payloads } from './payloads.js';
import type { Receiver } from './pipe.js';

/** A thorough round reads every byte of a buffer up to this size, and about this many of a larger one. */
const THOROUGH_BYTES = 128;

type Operations = Required<AllocatorOperations<unknown>>;

/**
 * Holds buffers until it has `maxBuffers`, checks them, and releases the batch. Where the subject returns a
 * promise, a method goes on from there through `bind`: a closure would cost its fast path too.
 */
export class Consumer {
  private readonly operations: Operations;
  private readonly carriesOwn: boolean;
  private readonly held: unknown[];
  private holding = 0;
  /** How many buffers were released, which is the number of the first one held. */
  private released = 0;

  /** Unless it is `thorough`, it reads only the last byte of each buffer, so as not to drown the allocator's cost. */
  constructor(
    private readonly maxBuffers: number,
    private readonly payloads: Payloads,
    private readonly pipe: Receiver,
    private readonly thorough: boolean,
  ) {
    this.operations = attachment<Operations>().operations;
    this.carriesOwn = this.operations.receive !== undefined;
    this.held = Array.from({ length: maxBuffers }, () => 0);
  }

  /** Runs until the pipe is closed and empty. Returns how many buffers it got. */
  async run(): Promise<number> {
    const { pipe } = this;
    for (let count = pipe.awaitItems(); count > 0; count = pipe.awaitItems()) {
      const pending = this.takeBatch(count);
      if (pending) await pending;
      mark(this.released + this.holding, IDLE);
      pipe.acknowledge();
    }
    if (this.holding > 0) await this.letGo();
    return this.released;
  }

  private takeBatch(count: number): MaybePromise<void> {
    for (let left = count - 1; left >= 0; left--) {
      const handle = this.pipe.take();
      const pending = this.carriesOwn ? this.receive() : this.hold(handle);
      if (pending) return pending.then(this.takeBatch.bind(this, left));
    }
  }

  /** A buffer that never comes is left to the hang detector, which names this operation. */
  private receive(): MaybePromise<void> {
    mark(this.released + this.holding, ACTIVITY.receive);
    for (;;) {
      const buffer = this.operations.receive();
      if (isPromise(buffer)) return this.receiveLater(buffer);
      if (buffer !== undefined) return this.hold(buffer);
    }
  }

  private async receiveLater(first: Promise<unknown>): Promise<void> {
    let buffer = await first;
    for (; buffer === undefined; buffer = await this.operations.receive()) await setImmediate();
    return this.hold(buffer);
  }

  private hold(buffer: unknown): MaybePromise<void> {
    this.held[this.holding] = buffer;
    return ++this.holding === this.maxBuffers ? this.letGo() : undefined;
  }

  // Buffers are checked as late as can be, when a later one has had its chance to overwrite them.
  private letGo(): MaybePromise<void> {
    return this.thorough
      ? andThen(steps(this.checkThoroughly()), this.checkFrom.bind(this, 0))
      : this.checkFrom(0);
  }

  private checkFrom(first: number): MaybePromise<void> {
    const { operations, held, holding, released } = this;
    for (let at = first; at < holding; at++) {
      const pending = this.check(at, this.payloads.length(released + at) - 1);
      if (pending) return pending.then(this.checkFrom.bind(this, at + 1));
    }
    if (!operations.releaseAll) return this.releaseFrom(0);
    mark(released, ACTIVITY.releaseAll);
    const answer: unknown = operations.releaseAll(held, holding);
    return isPromise(answer)
      ? andThen(answer, this.releaseFrom.bind(this, holding))
      : this.releaseFrom(holding);
  }

  private releaseFrom(first: number): MaybePromise<void> {
    const { operations, held, holding, released } = this;
    for (let at = first; at < holding; at++) {
      mark(released + at, ACTIVITY.release);
      const answer: unknown = operations.release(held[at]);
      if (isPromise(answer)) return andThen(answer, this.releaseFrom.bind(this, at + 1));
    }
    this.released += holding;
    this.holding = 0;
  }

  private *checkThoroughly(): Steps<void> {
    for (let at = 0; at < this.holding; at++) {
      const length = this.payloads.length(this.released + at);
      const stride = Math.ceil(length / THOROUGH_BYTES);
      for (let index = 0; index < length; index += stride) {
        const pending = this.check(at, index);
        if (pending) yield pending;
      }
    }
  }

  private check(at: number, index: number): MaybePromise<void> {
    const buffer = this.released + at;
    mark(buffer, ACTIVITY.read);
    const seen = this.operations.read(this.held[at], index);
    if (seen !== this.payloads.byte(buffer, index))
      return andThen(seen, this.compare.bind(this, buffer, index));
  }

  private compare(buffer: number, index: number, seen: unknown): void {
    const written = this.payloads.byte(buffer, index);
    if (seen === written) return;
    throw new InvalidResult(
      `got ${String(seen)} for byte ${index} of buffer ${buffer}, where ${written} ` +
        'was written. Live buffers overlap, or lose their bytes',
    );
  }
}
