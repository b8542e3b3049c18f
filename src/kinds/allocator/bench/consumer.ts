import type { AllocatorOperations } from '../../../subjects/contract/index.js';
import { refusePromise } from '../../../subjects/load.js';
import { InvalidResult } from '../../../workers/fault.js';
import { IDLE } from '../../../workers/heartbeat.js';
import { attachment } from '../../../workers/life-cycle.js';
import { ACTIVITY, mark } from './marks.js';
import type { Payloads } from './payloads.js';
import type { Receiver } from './pipe.js';

/** A thorough round reads every byte of a buffer up to this size, and about this many of a larger one. */
const THOROUGH_BYTES = 128;

type Operations = Required<AllocatorOperations<unknown>>;

/** Holds buffers until it has `maxBuffers`, checks them, and releases the batch. */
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
  run(): number {
    const { pipe } = this;
    for (let count = pipe.awaitItems(); count > 0; count = pipe.awaitItems()) {
      this.takeBatch(count);
      mark(this.released + this.holding, IDLE);
      pipe.acknowledge();
    }
    if (this.holding > 0) this.letGo();
    return this.released;
  }

  private takeBatch(count: number): void {
    const { pipe, held } = this;
    for (let taken = 0; taken < count; taken++) {
      const handle = pipe.take();
      held[this.holding] = this.carriesOwn ? this.receive() : handle;
      if (++this.holding === this.maxBuffers) this.letGo();
    }
  }

  /** A buffer that never comes is left to the hang detector, which names this operation. */
  private receive(): unknown {
    mark(this.released + this.holding, ACTIVITY.receive);
    for (;;) {
      const buffer = this.operations.receive();
      if (buffer !== undefined) return buffer;
    }
  }

  private letGo(): void {
    const { operations, held, holding, released } = this;
    // Buffers are checked as late as can be, when a later one has had its chance to overwrite them.
    if (this.thorough) this.checkThoroughly();
    for (let at = 0; at < holding; at++) this.check(at, this.payloads.length(released + at) - 1);
    if (operations.releaseAll) {
      mark(released, ACTIVITY.releaseAll);
      operations.releaseAll(held, holding);
    } else {
      for (let at = 0; at < holding; at++) {
        mark(released + at, ACTIVITY.release);
        operations.release(held[at]);
      }
    }
    this.released += holding;
    this.holding = 0;
  }

  private checkThoroughly(): void {
    for (let at = 0; at < this.holding; at++) {
      const length = this.payloads.length(this.released + at);
      const stride = Math.ceil(length / THOROUGH_BYTES);
      for (let index = 0; index < length; index += stride) this.check(at, index);
    }
  }

  private check(at: number, index: number): void {
    const buffer = this.released + at;
    mark(buffer, ACTIVITY.read);
    const seen = this.operations.read(this.held[at], index);
    if (seen !== this.payloads.byte(buffer, index)) this.refuse(buffer, index, seen);
  }

  private refuse(buffer: number, index: number, seen: unknown): never {
    refusePromise(attachment().subject, 'read', seen);
    throw new InvalidResult(
      `got ${String(seen)} for byte ${index} of buffer ${buffer}, where ${this.payloads.byte(buffer, index)} ` +
        'was written. Live buffers overlap, or lose their bytes',
    );
  }
}
