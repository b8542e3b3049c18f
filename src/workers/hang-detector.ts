// Tells threads that are stuck from threads that are slow.
//
// The wall clock cannot: on an overloaded machine a thread may get no core for a long time. So threads
// are stuck only if the process has also had processor time while they showed no progress. Where it uses
// none, this thread asks for some itself: a scheduler that grants it has run every thread that was ready.
import { processorMs } from '../platform/clock.js';

/** How long every thread may stand still before that is a hang. */
export const DEFAULT_HANG_MS = 10_000;

const LOOKS = 20;
/** The processor time that must have been used: this share of the limit, up to a most. */
const PROCESSOR_SHARE = 0.75;
const MOST_PROCESSOR_MS = 3000;
/** A process that uses less of a core than this is asleep, or starved. */
const IDLE_SHARE = 0.1;
/** Ctrl-C and replies wait while this thread spins. */
const LONGEST_SPIN_MS = 500;

export interface Watch {
  /** Anything that changes when a thread makes progress. */
  progress(): unknown;
  /** The least time without progress. It may depend on what the threads are doing. */
  limitMs(): number;
  /** Rejects with the signal's reason when it aborts. */
  signal?: AbortSignal | undefined;
}

/** Whether `work` ends before its threads are stuck. A thread that is starved while others go on is not. */
export function ends(work: Promise<unknown>, { progress, limitMs, signal }: Watch): Promise<boolean> {
  let timer: NodeJS.Timeout;
  let abort: () => void;
  return new Promise<boolean>((resolve, reject) => {
    // Looks are added up, not the clock: a machine that was suspended has not stood still.
    let still = { at: progress(), ms: 0, processor: processorMs() };
    const lookLater = (): void => {
      const interval = limitMs() / LOOKS;
      timer = setTimeout(look, interval, interval, processorMs());
    };
    const look = (interval: number, before: number): void => {
      const [at, limit, used] = [progress(), limitMs(), processorMs()];
      if (at === still.at) still.ms += interval;
      else still = { at, ms: 0, processor: used };
      const owed = Math.min(MOST_PROCESSOR_MS, PROCESSOR_SHARE * limit) - (used - still.processor);
      if (owed <= 0 && still.ms >= limit) resolve(false);
      if (owed > 0 && still.ms >= limit / 4 && used - before < IDLE_SHARE * interval) {
        const spinMs = Math.min(owed, 4 * interval, LONGEST_SPIN_MS);
        for (const until = performance.now() + spinMs; performance.now() < until; );
        still.ms += spinMs;
      }
      lookLater();
    };
    abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(() => resolve(true), reject);
    lookLater();
  }).finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  });
}
