import { setImmediate } from 'node:timers/promises';
import type { Histogram } from 'hdr-histogram-js';
import type { AllocatorCase } from '../../../scenario/workload.js';
import type { AllocatorOperations } from '../../../subjects/contract/index.js';
import { InvalidResult } from '../../../workers/fault.js';
import { IDLE } from '../../../workers/heartbeat.js';
import { attachment } from '../../../workers/life-cycle.js';
import { andThen, isPromise, type MaybePromise, type Steps, steps } from '../../maybe-async.js';
import { pause } from '../../waiting.js';
import { ACTIVITY, mark } from './marks.js';
import { CHUNK, type Payloads } from './payloads.js';
import type { Sender } from './pipe.js';

/** Retries after which a thread that finds no room sleeps between tries. */
const EAGER_RETRIES = 200;
const NAP_MS = 0.05;
const napWord = new Int32Array(new SharedArrayBuffer(4));

type Operations = Required<AllocatorOperations<unknown>>;

const isGranted = (buffer: unknown): boolean => buffer !== undefined && buffer !== null && !isPromise(buffer);

/**
 * Allocates, fills and sends buffers. Where the subject returns a promise, a method goes on from there
 * through `bind`: a closure would cost its fast path too.
 */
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
  async run(iterations: number, limitMs: number, latencies: Histogram | undefined): Promise<number> {
    const { pipe } = this;
    const deadline = performance.now() + limitMs;
    let sent = 0;
    do {
      const end = Math.min(sent + pipe.batch, iterations);
      mark(sent, IDLE);
      pipe.awaitRoom();
      const pending = latencies ? this.sendTimed(sent, end, latencies) : this.sendBatch(sent, end);
      if (pending) await pending;
      pipe.publish();
      sent = end;
    } while (sent < iterations && performance.now() < deadline);
    pipe.close();
    return sent;
  }

  private sendBatch(from: number, to: number): MaybePromise<void> {
    for (let at = from; at < to; at++) {
      const pending = this.extendable ? this.grow(at) : this.fill(at);
      if (pending) return pending.then(this.sendBatch.bind(this, at + 1, to));
    }
  }

  private async sendTimed(from: number, to: number, latencies: Histogram): Promise<void> {
    for (let at = from; at < to; at++) {
      const start = performance.now();
      const pending = this.sendBatch(at, at + 1);
      if (pending) await pending;
      latencies.recordValue(Math.max(1, Math.round((performance.now() - start) * 1e6)));
    }
  }

  private fill(at: number): MaybePromise<void> {
    mark(at, ACTIVITY.allocate);
    const buffer = this.operations.allocate(this.bufferSize);
    return isGranted(buffer) ? this.write(at, buffer) : this.insistOnBuffer(at, buffer);
  }

  private write(at: number, buffer: unknown): MaybePromise<void> {
    const { operations, payloads } = this;
    mark(at, ACTIVITY.write);
    const answer: unknown = operations.write(buffer, payloads.source(at), payloads.length(at));
    return isPromise(answer) ? andThen(answer, this.send.bind(this, at, buffer)) : this.send(at, buffer);
  }

  private grow(at: number): MaybePromise<void> {
    mark(at, ACTIVITY.begin);
    const answer: unknown = this.operations.begin();
    return isPromise(answer) ? andThen(answer, this.appendFrom.bind(this, at, 0)) : this.appendFrom(at, 0);
  }

  private appendFrom(at: number, first: number): MaybePromise<void> {
    const { operations, payloads } = this;
    mark(at, ACTIVITY.append);
    const length = payloads.length(at);
    for (let index = first; index < length; index += CHUNK) {
      const chunk = payloads.chunk(at, index);
      const piece = Math.min(CHUNK, length - index);
      const answer = operations.append(chunk, piece);
      if (answer !== false && !isPromise(answer)) continue;
      const pending = this.insistOnRoom(at, answer, chunk, piece);
      if (isPromise(pending)) return pending.then(this.appendFrom.bind(this, at, index + CHUNK));
    }
    mark(at, ACTIVITY.finalize);
    const buffer = operations.finalize();
    return isGranted(buffer) ? this.send(at, buffer) : this.insistOnEnd(at, buffer);
  }

  private send(at: number, buffer: unknown): MaybePromise<void> {
    if (this.carriesOwn) {
      mark(at, ACTIVITY.send);
      const answer: unknown = this.operations.send(buffer);
      // The pipe still counts it, so that every subject has as many buffers under way.
      this.pipe.put(0);
      if (isPromise(answer)) return Promise.resolve(answer) as Promise<void>;
    } else if (typeof buffer === 'number' && (buffer | 0) === buffer) this.pipe.put(buffer);
    else this.refuseHandle(at, buffer);
  }

  private refuseHandle(at: number, buffer: unknown): never {
    const operation = this.extendable ? 'finalize' : 'allocate';
    mark(at, ACTIVITY[operation]);
    throw new InvalidResult(
      `returned ${String(buffer)}, not a signed 32-bit integer. Other handles need send() and receive()`,
    );
  }

  private insistOnBuffer(at: number, answer: unknown): MaybePromise<void> {
    const granted = this.insist(at, answer, () => this.operations.allocate(this.bufferSize));
    return andThen(granted, (buffer) => this.write(at, buffer));
  }

  private insistOnRoom(at: number, answer: unknown, chunk: Uint8Array, piece: number): unknown {
    const unlessRefused = (given: unknown) => andThen(given, (added) => added !== false || undefined);
    return this.insist(at, unlessRefused(answer), () => unlessRefused(this.operations.append(chunk, piece)));
  }

  private insistOnEnd(at: number, answer: unknown): MaybePromise<void> {
    const granted = this.insist(at, answer, () => this.operations.finalize());
    return andThen(granted, (buffer) => this.send(at, buffer));
  }

  private insist(at: number, answer: unknown, attempt: () => unknown): unknown {
    return andThen(answer, (result) => result ?? steps(this.retry(at, attempt)));
  }

  /** Repeats `attempt` until the consumer has released enough. */
  private *retry(at: number, attempt: () => unknown): Steps<unknown> {
    this.pipe.publish();
    let hopefulAt = performance.now();
    for (let round = 0; ; round++) {
      // One mark throughout: if the consumer is stuck, the hang detector must see that nothing moves.
      const answer = attempt();
      const result = yield answer;
      if (result !== undefined && result !== null) return result;
      if (isPromise(answer)) yield setImmediate();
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
