import { MessageChannel } from 'node:worker_threads';
import { InputError } from '../base/errors.js';
import type { CreateContext } from '../subjects/contract/index.js';
import type { SubjectInfo } from '../subjects/load.js';
import type { SubjectRef } from '../subjects/reference.js';
import { assignRoles } from '../subjects/roles.js';
import { WorkerFault } from './fault.js';
import { DEFAULT_HANG_MS, type WatchOptions, watch } from './hang-detector.js';
import type { HostApi } from './host.js';
import type { MemberApi } from './life-cycle.js';
import type { Methods } from './serve.js';
import { Thread } from './thread.js';

const HOST = new URL('./host.js', import.meta.url);

export interface CrewOptions extends WatchOptions {
  subject: SubjectRef;
  /** The module of each worker. It calls `serveCrew`. */
  entry: URL;
  threads: number;
}

/**
 * The workers of one subject: one for each thread, and a host for `create`. Every step is under the
 * hang detector. After any rejection the crew is of no further use; always end with `stop`.
 */
export class Crew<Api extends Methods> {
  private constructor(
    readonly info: SubjectInfo,
    readonly threads: readonly Thread<Api>[],
    private readonly host: Thread<HostApi>,
    private readonly options: WatchOptions,
  ) {}

  /** Starts the workers, and loads the subject in each. */
  static async start<Api extends Methods>(options: CrewOptions): Promise<Crew<Api>> {
    const host = new Thread<HostApi>(HOST);
    const members = Array.from(
      { length: options.threads },
      (_, at) => new Thread<MemberApi>(options.entry, at),
    );
    try {
      const loading = Promise.all([
        host.call('load', [options.subject]),
        ...members.map((member) => member.call('load', [options.subject])),
      ]);
      const [info] = await watch(loading, [host, ...members], forLoading(options));
      return new Crew(info, members as unknown as Thread<Api>[], host, options);
    } catch (thrown) {
      await Promise.all([host, ...members].map((thread) => thread.stop()));
      throw thrown;
    }
  }

  private get members(): readonly Thread<MemberApi>[] {
    return this.threads as unknown as Thread<MemberApi>[];
  }

  /** Creates a fresh structure, and attaches every thread to it. */
  async open(context: CreateContext): Promise<void> {
    const channels = this.threads.map(() => new MessageChannel());
    const outlets = channels.map(({ port1 }) => port1);
    await this.watch(this.host.call('create', [context, outlets], outlets));
    const roles = assignRoles(this.info.roles ?? [], this.threads.length);
    const attaching = this.members.map((member, thread) => {
      const inlet = channels[thread].port2;
      return member.call('attach', [inlet, { ...context, thread, role: roles[thread]?.name }], [inlet]);
    });
    await this.watch(Promise.all(attaching));
  }

  /** Calls a method on every thread at once. */
  all<Name extends keyof Api & string>(method: Name, parameters: (thread: number) => Parameters<Api[Name]>) {
    return this.watch(Promise.all(this.threads.map((thread, at) => thread.call(method, parameters(at)))));
  }

  /** Waits, under the hang detector, for calls that were made on single threads. */
  watch<T>(work: Promise<T>): Promise<T> {
    return watch(work, [this.host, ...this.threads], this.options).catch((thrown) => {
      // Threads that wait for a host which has died are not the cause.
      throw thrown instanceof WorkerFault && thrown.kind === 'hang' ? (this.host.failure ?? thrown) : thrown;
    });
  }

  /** Closes the structure on every thread, and destroys it. The workers stay, warm, for another `open`. */
  async close(): Promise<void> {
    await this.watch(Promise.all(this.members.map((member) => member.call('detach', []))));
    await this.watch(this.host.call('destroy', []));
  }

  /** Lets go of the memory of closed structures. It costs a few milliseconds a thread. */
  async collectGarbage(): Promise<void> {
    const collecting = this.members.map((member) => member.call('collectGarbage', []));
    await this.watch(Promise.all([this.host.call('collectGarbage', []), ...collecting]));
  }

  /** Ends every worker, wherever it is. */
  async stop(): Promise<void> {
    await Promise.all([this.host, ...this.threads].map((thread) => thread.stop()));
  }
}

// Starting a worker and compiling an adapter give no sign of life, so a short limit must not apply.
function forLoading({ hangMs = 0, signal }: WatchOptions): WatchOptions {
  return { hangMs: Math.max(hangMs, DEFAULT_HANG_MS), signal };
}

/** Asks subjects what they are, in workers, so that none of their code runs on this thread. */
export async function describeSubjects(
  refs: readonly SubjectRef[],
  options: WatchOptions = {},
): Promise<SubjectInfo[]> {
  const infos: SubjectInfo[] = [];
  let host: Thread<HostApi> | undefined;
  try {
    for (const ref of refs) {
      host ??= new Thread<HostApi>(HOST);
      const info = await watch(host.call('load', [ref]), [host], forLoading(options)).catch((thrown) => {
        if (!(thrown instanceof WorkerFault)) throw thrown;
        throw new InputError(`cannot load: ${thrown.message}`, { file: ref.written });
      });
      infos.push(info);
      if (ref.builtin) continue;
      // An adapter may leave timers behind, or a compiler that is set up for its own project.
      await host.stop();
      host = undefined;
    }
    return infos;
  } finally {
    await host?.stop();
  }
}
