// What adapters of every kind have in common.
import type { MessagePort } from 'node:worker_threads';

export type KeyType = 'int' | 'string';
export type ValueType = 'int' | 'string' | 'bytes';
/** A run may also ask a map that names no `valueType` to hold plain objects. */
export type RunValueType = ValueType | 'object';

/** What `create` is told about the run. */
export interface CreateContext {
  /** An upper bound on the distinct keys that the run will use, or on the items or buffers it holds at once. */
  capacity: number;
  /** The permits that a semaphore starts with. It equals `capacity`. */
  permits?: number;
  /** How many threads will attach. They are numbered from 0. */
  threads: number;
  /** The room that a structure which can grow should start with. Checks keep it tiny, to force resizes. */
  initialCapacity: number;
  /** The command behind the run. Under `check`, pick the smallest nodes, batches and buffers that work. */
  purpose: 'run' | 'check' | 'stress';
  keyType: KeyType;
  valueType: RunValueType;
  /** The largest value or buffer, in bytes. An object counts as its JSON. */
  valueSize: number;
  /** For hash seeds and the like, so that a run can be repeated. */
  seed: number;
  /** The settings that a scenario gives this subject. */
  options: Readonly<Record<string, unknown>>;
}

/** What `attach` is told: all that `create` was, and which thread this is. */
export interface AttachContext extends CreateContext {
  thread: number;
  /** This thread's role, where the subject has roles. */
  role?: string | undefined;
  /** What the subject's `ports` returned for this thread. */
  ports: MessagePort[];
}

/** Limits which threads call which operations, as in a single-producer, single-consumer queue. */
export interface Role {
  name: string;
  operations: readonly string[];
  /** The most threads that may have this role. Without it, any number. */
  maxThreads?: number;
}

/** What a structure says about itself. */
export interface SubjectStats {
  /** Shared memory that is allocated now, garbage included. */
  bytesInUse?: number;
  /** Memory that is unlinked but not yet freed. */
  garbageBytes?: number;
  /** Events since `create`, such as `resizes`. Checks add them up, to show what they exercised. */
  counters?: Record<string, number>;
}

/** Optional operations of every kind of subject. */
export interface CommonOperations {
  stats?(): SubjectStats;
  /** Called on a surviving thread once `thread` is known to be dead, to take back what it held. */
  recover?(thread: number): void;
  /** Each thread calls it when it is done. */
  close?(): void;
}

type OrAsync<Member> = Member extends (...parameters: infer Parameters) => infer Result
  ? Member | ((...parameters: Parameters) => Result | PromiseLike<Result>)
  : Member;

/** Any operation may return a promise. The call ends when the promise settles. */
export type MaybeAsync<Operations> = { [Name in keyof Operations]: OrAsync<Operations[Name]> };

/** The part of an adapter that does not depend on its kind. `Told` is what its kind adds to the context. */
export interface SubjectBase<Shared, Operations, Told = unknown> {
  name: string;
  /** One line for `threadmill list`. */
  description?: string;
  /** How threads share state: `memory` (the default), `messages`, or `none` for a per-thread reference. */
  sharing?: 'memory' | 'messages' | 'none';
  /** Leaves a built-in subject out of comparisons that do not name it. */
  onlyByName?: boolean;
  /** Threads take the roles in turn, passing over those that are full. */
  roles?: readonly Role[];
  /** Once per run or schedule. Returns anything that structured clone can carry. */
  create(context: CreateContext & Told): Shared | Promise<Shared>;
  /** Called where `create` ran, once for each thread. The ports are transferred to that thread. */
  ports?(shared: Shared, context: CreateContext & { thread: number }): MessagePort[];
  /** Once per thread. Returns that thread's operations. */
  attach(
    shared: Shared,
    context: AttachContext & Told,
  ): Operations | MaybeAsync<Operations> | Promise<Operations | MaybeAsync<Operations>>;
  /** Called where `create` ran, after every thread has closed. */
  destroy?(shared: Shared): void | Promise<void>;
}
