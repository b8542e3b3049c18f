// How every async form waits. The tasks of one handle line up, and only the first looks at shared
// memory, so a wake-up costs the same however many there are.
//
// A task sleeps only on a word whose sleepers are all woken together. A wake-up meant for one could
// go to a task that was aborted, or whose thread is busy or dead, and be lost to the others.
import { checkOptions } from '../options.js';

/** What is used of an `AbortSignal`, so that the types need neither the DOM's nor Node's. */
export interface WaitSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

export interface WaitOptions {
  /** Ends the wait, which rejects with the signal's reason. For a timeout, `AbortSignal.timeout(ms)`. */
  signal?: WaitSignal | undefined;
}

/** @internal What an attempt returns to be tried again once `words[index]` is notified or differs from `expected`. */
export class Sleep {
  constructor(
    readonly index: number,
    readonly expected: number,
  ) {}
}

/** @internal */
export interface Task<T> {
  /** Never blocks. What it throws rejects the wait. */
  attempt(): T | Sleep;
  /** Undoes what attempts have claimed. If it is too late for that, it returns the result. */
  giveUp?(): T | undefined;
}

interface Waiter {
  readonly task: Task<unknown>;
  readonly resolve: (result: unknown) => void;
  readonly reject: (reason: unknown) => void;
  unlisten?: () => void;
  previous: Waiter | undefined;
  next: Waiter | undefined;
}

/** How often a sleeper looks at its word where the engine has no `Atomics.waitAsync`. */
const POLL_MS = 2;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function signalOf(options: WaitOptions | undefined): WaitSignal | undefined {
  if (options === undefined) return undefined;
  if (typeof options !== 'object' || 'aborted' in Object(options)) {
    throw new TypeError(
      'an async wait takes `{ signal }`. For a timeout, the signal is `AbortSignal.timeout(ms)`.',
    );
  }
  const signal =
    options?.signal ?? checkOptions<WaitOptions>('an async wait', options, { signal: true }).signal;
  if (signal == null || typeof signal.addEventListener === 'function') return signal ?? undefined;
  throw new TypeError('`signal` must be an AbortSignal');
}

/** @internal */
export class WaitQueue {
  private first: Waiter | undefined = undefined;
  private last: Waiter | undefined = undefined;
  /** What the first waiter sleeps on. */
  private sleep: Sleep | undefined = undefined;
  private timer: ReturnType<typeof setInterval> | undefined = undefined;

  constructor(private readonly words: Int32Array) {}

  /** Attempts `task` until it has a result, after the tasks that came before it. */
  wait<T>(task: Task<T>, options: WaitOptions | undefined): Promise<T> {
    return new Promise<unknown>((resolve, reject) => {
      const signal = signalOf(options);
      if (signal?.aborted) throw signal.reason;
      const waiter: Waiter = { task, resolve, reject, previous: this.last, next: undefined };
      if (this.last) this.last.next = waiter;
      else this.first = waiter;
      this.last = waiter;
      if (this.first === waiter) this.advance();
      if (signal === undefined || this.last !== waiter) return;
      const abort = (): void => this.abort(waiter, signal.reason);
      signal.addEventListener('abort', abort);
      waiter.unlisten = () => signal.removeEventListener('abort', abort);
    }) as Promise<T>;
  }

  /** Serves waiters until one has to sleep. */
  private advance(): void {
    this.sleep = undefined;
    for (let waiter = this.first; waiter !== undefined; waiter = this.first) {
      try {
        const result = waiter.task.attempt();
        if (result instanceof Sleep) {
          if (this.trySleep(result)) return;
          continue;
        }
        waiter.resolve(result);
      } catch (thrown) {
        waiter.reject(thrown);
      }
      this.remove(waiter);
    }
    if (this.timer === undefined) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /** Returns false if the word has changed already. */
  private trySleep(sleep: Sleep): boolean {
    const native = typeof Atomics.waitAsync === 'function';
    if (native) {
      const waiting = Atomics.waitAsync(this.words, sleep.index, sleep.expected);
      if (!waiting.async) return false;
      waiting.value.then(() => this.sleep === sleep && this.advance());
    }
    this.sleep = sleep;
    // Node would exit under a pending `waitAsync`, and does not while it has a timer.
    this.timer ??= setInterval(() => this.advance(), native ? LONGEST_TIMER_MS : POLL_MS);
    return true;
  }

  private abort(waiter: Waiter, reason: unknown): void {
    const sleep = waiter === this.first ? this.sleep : undefined;
    this.remove(waiter);
    // Only the first has made attempts.
    const result = sleep && waiter.task.giveUp?.();
    if (result === undefined) waiter.reject(reason);
    else waiter.resolve(result);
    if (sleep === undefined) return;
    // Nothing else takes a `waitAsync` off the engine's list, where aborted ones would pile up.
    Atomics.notify(this.words, sleep.index);
    this.advance();
  }

  private remove({ previous, next, unlisten }: Waiter): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    unlisten?.();
  }
}
