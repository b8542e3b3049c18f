import type { Histogram } from 'hdr-histogram-js';
import type { AllocatorCase } from '../../../scenario/workload.js';
import type { AllocatorOperations } from '../../../subjects/contract/index.js';
import { refusePromise } from '../../../subjects/load.js';
import { InvalidResult } from '../../../workers/fault.js';
import { IDLE } from '../../../workers/heartbeat.js';
import { attachment } from '../../../workers/life-cycle.js';
import { pause } from '../../waiting.js';
import { ACTIVITY, mark } from './marks.js';
import { CHUNK, type Payloads } from './payloads.js';
import type { Sender } from './pipe.js';

/** Retries after which a thread that finds no room sleeps between tries. */
const EAGER_RETRIES = 200;
const NAP_MS = 0.05;
const napWord = new Int32Array(new SharedArrayBuffer(4));

type Operations = Required<AllocatorOperations<unknown>>;

/** Allocates, fills and sends buffers. */
export class Producer {
  private readonly operations: Operations;
  private readonly extendable: boolean;
  private readonly carriesOwn: boolean;
  private readonly bufferSize: number;

  /** An allocator that has no room for `patienceMs`, with nothing more to be released, has failed. */
  constructor(
    private readonly row: AllocatorCase,
    private readonly payloads: Payloads,
    private readonly pipe: Sender,
    private readonly patienceMs: number,
  ) {
    this.operations = attachment<Operations>().operations;
    this.extendable = row.style === 'extendable';
    this.carriesOwn = this.operations.send !== undefined;
    this.bufferSize = row.bufferSize;
  }

  /** Sends `iterations` buffers, or as many as `limitMs` allows. Returns how many. */
  run(iterations: number, limitMs: number, latencies: Histogram | undefined): number {
    const { pipe } = this;
    const deadline = performance.now() + limitMs;
    let sent = 0;
    do {
      const end = Math.min(sent + pipe.batch, iterations);
      mark(sent, IDLE);
      pipe.awaitRoom();
      if (latencies) this.sendTimed(sent, end, latencies);
      else this.sendBatch(sent, end);
      pipe.publish();
      sent = end;
    } while (sent < iterations && performance.now() < deadline);
    pipe.close();
    return sent;
  }

  private sendBatch(from: number, to: number): void {
    if (this.extendable) for (let at = from; at < to; at++) this.send(at, this.grow(at));
    else for (let at = from; at < to; at++) this.send(at, this.fill(at));
  }

  private sendTimed(from: number, to: number, latencies: Histogram): void {
    for (let at = from; at < to; at++) {
      const start = performance.now();
      this.sendBatch(at, at + 1);
      latencies.recordValue(Math.max(1, Math.round((performance.now() - start) * 1e6)));
    }
  }

  private fill(at: number): unknown {
    const { operations, payloads } = this;
    mark(at, ACTIVITY.allocate);
    const buffer = operations.allocate(this.bufferSize) ?? this.retryAllocate(at);
    mark(at, ACTIVITY.write);
    operations.write(buffer, payloads.source(at), payloads.length(at));
    return buffer;
  }

  private grow(at: number): unknown {
    const { operations, payloads } = this;
    mark(at, ACTIVITY.begin);
    operations.begin();
    mark(at, ACTIVITY.append);
    const length = payloads.length(at);
    for (let index = 0; index < length; index += CHUNK) {
      const chunk = payloads.chunk(at, index);
      const piece = Math.min(CHUNK, length - index);
      if (operations.append(chunk, piece) === false) this.retryAppend(at, chunk, piece);
    }
    mark(at, ACTIVITY.finalize);
    return operations.finalize() ?? this.retryFinalize(at);
  }

  private send(at: number, buffer: unknown): void {
    if (this.carriesOwn) {
      mark(at, ACTIVITY.send);
      this.operations.send(buffer);
      // The pipe still counts it, so that every subject has as many buffers under way.
      this.pipe.put(0);
    } else if (typeof buffer === 'number' && (buffer | 0) === buffer) this.pipe.put(buffer);
    else this.refuseHandle(at, buffer);
  }

  private refuseHandle(at: number, buffer: unknown): never {
    const operation = this.extendable ? 'finalize' : 'allocate';
    refusePromise(attachment().subject, operation, buffer);
    mark(at, ACTIVITY[operation]);
    throw new InvalidResult(
      `returned ${String(buffer)}, not a signed 32-bit integer. Other handles need send() and receive()`,
    );
  }

  // The closures are made here, since a function that holds one pays for it on its fast path too.
  private retryAllocate(at: number): unknown {
    return this.retry(at, () => this.operations.allocate(this.bufferSize));
  }

  private retryAppend(at: number, chunk: Uint8Array, piece: number): void {
    this.retry(at, () => (this.operations.append(chunk, piece) === false ? undefined : true));
  }

  private retryFinalize(at: number): unknown {
    return this.retry(at, () => this.operations.finalize());
  }

  /** Repeats `attempt` until the consumer has released enough. */
  private retry(at: number, attempt: () => unknown): unknown {
    this.pipe.publish();
    let hopefulAt = performance.now();
    for (let round = 0; ; round++) {
      // One mark throughout: if the consumer is stuck, the hang detector must see that nothing moves.
      const result = attempt();
      if (result !== undefined && result !== null) return result;
      if (round < EAGER_RETRIES) pause(3);
      else Atomics.wait(napWord, 0, 0, NAP_MS);
      if (!this.pipe.starved) hopefulAt = performance.now();
      else if (performance.now() - hopefulAt > this.patienceMs) break;
    }
    const { bufferSize, maxBuffers } = this.row;
    throw new InvalidResult(
      `found no room for ${this.patienceMs / 1000} s, after ${at} buffers of up to ${bufferSize} bytes, ` +
        `with only ${at % maxBuffers} of them not released. It leaks, or is too small to hold ${maxBuffers}`,
    );
  }
}
