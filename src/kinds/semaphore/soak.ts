import { atomics, NativeInt32Array } from '../../instrument/natives.js';
import type { SemaphoreSubject } from '../../subjects/contract/index.js';
import type { Operations } from '../checker.js';
import { andThen, type MaybePromise } from '../maybe-async.js';
import { linger } from '../shared/linger.js';
import { REFUSED_AT_REST } from '../shared/refusals.js';
import type { Soaker, SoakMix, SoakWorkload } from '../soak.js';
import { Count, MOST_SOAK_THREADS } from '../soak-status.js';
import type { SoakThread } from '../soak-thread.js';
import { Permits } from './permits.js';

/** Fewer than the usual three threads, so that one must wait even where each takes a single permit. */
const PERMITS = 2;
const WANTS = 32;

/** The semaphore is never overdrawn, serves each waiter whose count is free, and has all its permits at rest. */
class SemaphoreSoak implements SoakWorkload {
  private readonly permits: Permits;
  private readonly most: number;
  private readonly tries: boolean;
  private readonly keeps: boolean;

  constructor(
    private readonly thread: SoakThread,
    operations: Operations,
  ) {
    const { ledger: tally, index, writers: threads } = thread;
    const { maxCount = PERMITS, fair } = thread.subject as SemaphoreSubject;
    this.most = Math.min(maxCount, PERMITS);
    this.tries = thread.can('tryAcquire');
    this.keeps = index === 0 && !fair;
    const wants = new NativeInt32Array(tally.buffer, 4 * WANTS);
    const setting = { permits: PERMITS, thread: index, threads, tally, wants, access: atomics };
    this.permits = new Permits(
      operations,
      { ...setting, linger: () => linger(thread.below, tally) },
      this.tries,
    );
  }

  step(mix: SoakMix): MaybePromise<boolean> {
    const { thread, permits } = this;
    const [roll, count] = [thread.below(4), 1 + thread.below(this.most)];
    if (roll === 0 && this.tries) return this.counted('tryAcquire', () => permits.tryAcquire(count));
    // A thread that is killed while it keeps permits would leave them in the tally.
    const keeping = roll === 1 && this.keeps && mix === 'all' && !thread.isVictim;
    return this.counted('acquire', () => (keeping ? permits.acquireAndKeep(1, 1) : permits.acquire(count)));
  }

  audit(): MaybePromise<void> {
    const { permits } = this;
    const tryOne = () => !this.tries || this.counted('tryAcquire', () => permits.tryAcquire(1));
    const whole = this.counted('acquire', () => permits.acquireAll(this.most));
    return andThen(andThen(whole, tryOne), (entered) =>
      entered ? undefined : this.thread.fail(REFUSED_AT_REST),
    );
  }

  private counted(operation: string, call: () => MaybePromise<boolean>): MaybePromise<boolean> {
    this.thread.enter(operation);
    return andThen(call(), (entered) => {
      this.thread.leave(entered ? Count.Writes : Count.Refusals);
      return entered;
    });
  }
}

export const semaphoreSoaker: Soaker = {
  Workload: SemaphoreSoak,
  capacity: PERMITS,
  ledgerWords: WANTS + MOST_SOAK_THREADS,
  reads: [],
};
