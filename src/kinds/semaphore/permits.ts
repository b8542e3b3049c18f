// The checked calls of one thread on a semaphore.
//
//   tally:  [ HELD ]                          the permits that threads are sure to hold
//   wants:  [ thread 0 ][ thread 1 ] ...      the count for which each is in `acquire`, or 0
import { countOf } from '../../base/words.js';
import { atomics } from '../../instrument/natives.js';
import { heartbeat } from '../../workers/serve.js';
import type { Operations } from '../checker.js';
import { andThen, type MaybePromise, type Steps, steps } from '../maybe-async.js';
import { Section } from '../shared/section.js';

const HELD = 0;

export const ACQUIRE = { enter: 'acquire', leave: 'release', counts: true };
const TRY_ACQUIRE = { ...ACQUIRE, enter: 'tryAcquire', tries: true };

export interface PermitsSetting {
  permits: number;
  /** This thread's word of `wants`. */
  thread: number;
  tally: Int32Array;
  wants: Int32Array;
  /** How many words of `wants` are in use. */
  threads: number;
  /** The functions with which `wants` is accessed: the explorer must see them, and a fault must not. */
  access: typeof Atomics;
  /** Gives other threads their chance to get in. */
  linger(): void;
}

/** Each method returns false if the semaphore refused, and throws if it was overdrawn. */
export class Permits {
  private readonly waiting: Section;
  private readonly trying: Section | undefined;

  constructor(
    operations: Operations,
    private readonly setting: PermitsSetting,
    mayTry = typeof operations.tryAcquire === 'function',
  ) {
    this.waiting = new Section(ACQUIRE, operations);
    this.trying = mayTry ? new Section(TRY_ACQUIRE, operations) : undefined;
  }

  /** Takes `count` permits, runs `meanwhile`, and gives them back. */
  acquire(count: number, meanwhile: () => unknown = this.setting.linger): MaybePromise<boolean> {
    const { access, wants, thread } = this.setting;
    access.store(wants, thread, count);
    return this.waiting.check(count, () =>
      this.whileHolding(count, () => {
        access.store(wants, thread, 0);
        access.notify(wants, thread);
        return meanwhile();
      }),
    );
  }

  tryAcquire(count: number): MaybePromise<boolean> {
    return this.trying?.check(count, () => this.whileHolding(count, this.setting.linger)) ?? false;
  }

  /**
   * Takes `kept` permits and then `count` more, and gives those back. It keeps the first until every waiter
   * whose count is free has been served, since a later release would hide a wake-up that was lost.
   * Only one thread may do this at a time: two could each hold what the other waits for.
   */
  acquireAndKeep(count: number, kept: number): MaybePromise<boolean> {
    return this.acquire(kept, () =>
      andThen(this.acquire(count), () => steps(this.awaitWaiters(this.setting.permits - kept))),
    );
  }

  /** While no other thread runs: takes every permit, `most` at a time, and then tries for one more. */
  acquireAll(most: number, left = this.setting.permits): MaybePromise<boolean> {
    const count = Math.min(most, left);
    return count === 0 ? this.tryAcquire(1) : this.acquire(count, () => this.acquireAll(most, left - count));
  }

  private *awaitWaiters(free: number): Steps<void> {
    const { access, wants, threads } = this.setting;
    heartbeat.beat();
    for (let thread = 0; thread < threads; thread++) {
      const wanted = access.load(wants, thread);
      if (wanted === 0 || wanted > free) continue;
      // An async semaphore may need this thread's event loop to finish its release.
      if (this.waiting.isAsync) yield access.waitAsync(wants, thread, wanted).value;
      else access.wait(wants, thread, wanted);
    }
  }

  private whileHolding(count: number, meanwhile: () => unknown): MaybePromise<string | undefined> {
    const { tally, permits } = this.setting;
    const others = atomics.add(tally, HELD, count);
    const overdrawn = others + count > permits;
    return andThen(meanwhile(), () => {
      atomics.sub(tally, HELD, count);
      if (!overdrawn) return undefined;
      const hint = count > 1 || others > 1 ? '. If it takes no count, set maxCount: 1 in its adapter' : '';
      return `got ${countOf(count, 'permit')} while ${others} of the ${permits} were held${hint}`;
    });
  }
}
