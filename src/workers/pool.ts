// The main thread's hold on the workers of one subject, for every command.
import { MessageChannel } from 'node:worker_threads';
import type { AttachContext, CreateContext } from '../subjects/contract/index.js';
import type { SubjectInfo } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import { assignRoles } from '../subjects/roles.js';
import { WorkerFault } from './fault.js';
import { DEFAULT_HANG_MS, ends, type Watch } from './hang-detector.js';
import type { LifeCycle } from './life-cycle.js';
import type { Methods } from './serve.js';
import { Thread, type ThreadSettings } from './thread.js';

export interface WatchOptions {
  /** How long every thread may stand still before that is a hang. */
  hangMs?: number | undefined;
  /** Rejects whatever is awaited with the signal's reason. */
  signal?: AbortSignal | undefined;
}

/** Starting a worker and compiling an adapter give no sign of life, so a shorter limit does not apply. */
const LEAST_LOAD_MS = DEFAULT_HANG_MS;

const steps = (thread: object) => thread as Thread<LifeCycle>;

/**
 * Every step is awaited under the hang detector, and rejects with a `WorkerFault` if a worker throws,
 * exits or hangs. The pool is then of no further use. Always end with `stop`.
 */
export class WorkerPool<Api extends Methods> {
  /** The workers that attach. */
  readonly threads: Thread<Api>[] = [];
  /** The worker that runs `create` and `destroy`, if thread 0 does not. Its event loop stays free. */
  setupThread: Thread<Api> | undefined;
  /** Known once a worker has loaded the subject. */
  info!: SubjectInfo;
  /** Each worker that is running, and the subject that it has loaded. */
  private readonly started = new Map<Thread<Api>, SubjectRef | undefined>();

  constructor(private readonly options: WatchOptions = {}) {}

  /** Starts a worker. To take part in the life cycle, its module calls `servePool`. */
  start(entry: URL, index?: number, settings?: ThreadSettings): Thread<Api> {
    const thread = new Thread<Api>(entry, index, settings);
    this.started.set(thread, undefined);
    return thread;
  }

  /** Loads a subject in every worker that does not have it yet. */
  async load(ref: SubjectRef): Promise<SubjectInfo> {
    const fresh = [...this.started.keys()].filter((thread) => this.started.get(thread) !== ref);
    for (const thread of fresh) this.started.set(thread, ref);
    const loading = Promise.all(fresh.map((thread) => steps(thread).call('load', [ref])));
    const limitMs = () => Math.max(LEAST_LOAD_MS, this.options.hangMs ?? 0);
    this.info = (await this.watch(loading, { limitMs }))[0] ?? this.info;
    return this.info;
  }

  async create(context: CreateContext): Promise<void> {
    await this.watch(this.creator.call('create', [context]));
  }

  /** Attaches a worker to the structure, as `context.thread`. The caller watches it. */
  async attach(thread: Thread<Api>, context: Omit<AttachContext, 'ports'>): Promise<void> {
    const { port1, port2 } = new MessageChannel();
    thread.index = context.thread;
    await this.creator.call('deliver', [port1, context.thread], [port1]);
    await steps(thread).call('attach', [port2, context], [port2]);
  }

  /** Creates a fresh structure, and attaches every thread to it. */
  async open(context: CreateContext): Promise<void> {
    await this.create(context);
    const roles = assignRoles(this.info.roles ?? [], this.threads.length);
    await this.watch(
      Promise.all(
        this.threads.map((each, thread) =>
          this.attach(each, { ...context, thread, role: roles[thread]?.name }),
        ),
      ),
    );
  }

  /** Calls a method on every thread at once, or on `threads`. */
  all<Name extends keyof Api & string>(
    method: Name,
    parameters: (thread: number) => Parameters<Api[Name]>,
    threads: readonly Thread<Api>[] = this.threads,
  ) {
    return this.watch(Promise.all(threads.map((thread, at) => thread.call(method, parameters(at)))));
  }

  /** Whether `work` ends before the workers are stuck. A change of any heartbeat is progress. */
  ends(work: Promise<unknown>, watch: Partial<Watch> = {}): Promise<boolean> {
    const { hangMs = DEFAULT_HANG_MS, signal } = this.options;
    const progress = () =>
      Array.from(this.started.keys(), ({ heartbeat }) => Atomics.load(heartbeat.word, 0)).join();
    return ends(work, { progress, limitMs: () => hangMs, signal, ...watch });
  }

  /** Waits for calls that were made on single threads. */
  async watch<T>(work: Promise<T>, watch: Partial<Watch> = {}): Promise<T> {
    if (await this.ends(work, watch)) return work;
    // Threads that wait for a set-up thread which has died are not the cause.
    throw (
      this.setupThread?.failure ?? this.hangFault(watch.limitMs?.() ?? this.options.hangMs ?? DEFAULT_HANG_MS)
    );
  }

  /** Closes the structure on every thread, and destroys it. The workers stay, warm, for another `open`. */
  async close(): Promise<void> {
    await this.watch(Promise.all(this.threads.map((thread) => steps(thread).call('detach', []))));
    await this.watch(this.creator.call('destroy', []));
  }

  /** Lets go of the memory of closed structures. It costs a few milliseconds a thread. */
  async collectGarbage(): Promise<void> {
    const threads = [this.creator, ...this.threads];
    await this.watch(Promise.all(threads.map((thread) => steps(thread).call('collectGarbage', []))));
  }

  /** Ends these workers, or all, wherever they are. */
  async stop(threads: readonly Thread<Api>[] = [...this.started.keys()]): Promise<void> {
    for (const thread of threads) this.started.delete(thread);
    await Promise.all(threads.map((thread) => thread.stop()));
  }

  private get creator(): Thread<LifeCycle> {
    return steps(this.setupThread ?? this.threads[0]);
  }

  private hangFault(limitMs: number): WorkerFault {
    const places = [...this.started.keys()].filter(({ busy }) => busy).map(({ place }) => place);
    const [first = places[0] ?? {}, ...rest] = places.filter(({ operation }) => operation);
    const others = rest.slice(0, 4).map(({ thread, operation }) => `thread ${thread} in ${operation}()`);
    const also = others.length > 0 ? ` (also stuck: ${others.join(', ')})` : '';
    return new WorkerFault('hang', `hung: no progress for ${limitMs / 1000} s${also}`, first);
  }
}
