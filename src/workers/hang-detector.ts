import { type FaultPlace, WorkerFault } from './fault.js';
import type { Heartbeat } from './heartbeat.js';

/** How long every thread may stand still before that is a hang. */
export const DEFAULT_HANG_MS = 10_000;

const LOOKS = 20;

export interface WatchOptions {
  hangMs?: number | undefined;
  /** Rejects with the signal's reason when it aborts. */
  signal?: AbortSignal | undefined;
}

interface Watched {
  heartbeat: Heartbeat;
  place: FaultPlace;
  busy: boolean;
}

/**
 * Waits for `work`, but rejects with a `hang` fault once no thread's heartbeat has changed for `hangMs`.
 * A thread that is slow, or starved while others go on, is not hung. The caller stops the threads.
 */
export function watch<T>(
  work: Promise<T>,
  threads: readonly Watched[],
  options: WatchOptions = {},
): Promise<T> {
  const { hangMs = DEFAULT_HANG_MS, signal } = options;
  const { promise: alarm, cancel } = startAlarm(threads, hangMs, signal);
  return Promise.race([work, alarm]).finally(cancel);
}

function startAlarm(threads: readonly Watched[], hangMs: number, signal: AbortSignal | undefined) {
  let cancel = () => {};
  const promise = new Promise<never>((_, reject) => {
    let last = '';
    // Looks are counted, not time: a machine that was suspended has not hung.
    let stillLooks = 0;
    const timer = setInterval(() => {
      const now = threads.map(({ heartbeat }) => Atomics.load(heartbeat.word, 0)).join();
      stillLooks = now === last ? stillLooks + 1 : 0;
      last = now;
      if (stillLooks >= LOOKS) reject(hangFault(threads, hangMs));
    }, hangMs / LOOKS);
    const abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    cancel = () => {
      clearInterval(timer);
      signal?.removeEventListener('abort', abort);
    };
  });
  return { promise, cancel };
}

function hangFault(threads: readonly Watched[], hangMs: number): WorkerFault {
  const places = threads.filter(({ busy }) => busy).map(({ place }) => place);
  const [first = places[0] ?? {}, ...rest] = places.filter(({ operation }) => operation);
  const others = rest.slice(0, 4).map(({ thread, operation }) => `thread ${thread} in ${operation}()`);
  const also = others.length > 0 ? ` (also stuck: ${others.join(', ')})` : '';
  return new WorkerFault('hang', `hung: no progress for ${hangMs / 1000} s${also}`, first);
}
