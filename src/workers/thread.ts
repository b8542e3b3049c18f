import { setTimeout as delay } from 'node:timers/promises';
import type { TransferListItem, Worker } from 'node:worker_threads';
import { startWorker } from '../platform/threads.js';
import { type FaultPlace, packError, unpackError, WorkerFault } from './fault.js';
import { Heartbeat } from './heartbeat.js';
import type { Methods, Reply, Request } from './serve.js';

// A worker that is blocked in native code cannot be ended, and must not hold up the report.
const STOP_WAIT_MS = 2000;

/** What a worker's module gets from `workerSettings`, and the ports in it. */
export interface ThreadSettings {
  settings?: unknown;
  transfer?: TransferListItem[];
}

/**
 * A worker whose functions can be called; its module calls `serve`. A call rejects with a
 * `WorkerFault` if the worker throws or exits, and with an `InputError` if it threw one.
 */
export class Thread<Api extends Methods> {
  readonly heartbeat = new Heartbeat();
  private readonly worker: Worker;
  private readonly pending = new Map<number, { resolve(value: never): void; reject(error: Error): void }>();
  private nextId = 0;
  private death: Error | undefined;

  constructor(
    entry: URL,
    /** The thread's number in messages. The thread that runs `create` has none. */
    public index?: number,
    { settings, transfer = [] }: ThreadSettings = {},
  ) {
    this.worker = startWorker(
      entry,
      { threadmill: { heartbeat: this.heartbeat.buffer, settings } },
      transfer,
    );
    this.worker.on('message', (reply: Reply) => this.settle(reply));
    this.worker.on('error', (thrown) => this.die(unpackError(packError(thrown), this.place)));
    this.worker.on('exit', (code) =>
      this.die(new WorkerFault('exit', `exited with code ${code}`, this.place)),
    );
  }

  /** Which thread this is, and the operation that it is in. */
  get place(): FaultPlace {
    return { thread: this.index, operation: this.heartbeat.operation };
  }

  /** Why the worker has ended, if it has. */
  get failure(): Error | undefined {
    return this.death;
  }

  /** Whether a call is still unanswered. */
  get busy(): boolean {
    return this.pending.size > 0;
  }

  call<Name extends keyof Api & string>(
    method: Name,
    parameters: Parameters<Api[Name]>,
    transfer: TransferListItem[] = [],
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    if (this.death) return Promise.reject(this.death);
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.worker.postMessage({ id, method, parameters } satisfies Request, transfer);
      this.pending.set(id, { resolve, reject });
    });
  }

  /** Ends the worker wherever it is. Calls that are under way reject. */
  async stop(): Promise<void> {
    this.die(new WorkerFault('exit', 'was stopped', this.place));
    const patience = new AbortController();
    const waited = delay(STOP_WAIT_MS, undefined, { signal: patience.signal });
    await Promise.race([this.worker.terminate(), waited]);
    patience.abort();
    this.worker.unref();
  }

  private settle(reply: Reply): void {
    // A subject may post messages of its own to the parent port.
    const call = this.pending.get(reply?.id);
    if (!call) return;
    this.pending.delete(reply.id);
    if ('error' in reply) call.reject(unpackError(reply.error, this.place));
    else call.resolve(reply.value as never);
  }

  private die(cause: Error): void {
    this.death ??= cause;
    for (const call of this.pending.values()) call.reject(this.death);
    this.pending.clear();
  }
}
