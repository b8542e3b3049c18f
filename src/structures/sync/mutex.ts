// Two words:
//
//   [ LOCK ][ RELEASES ]     LOCK:     a mutex word, whose release wakes one blocked thread
//                            RELEASES: an event count, on which async tasks sleep

import { ReentryError } from '../errors.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { expectSignal, signal } from './event-count.js';
import { type SharedHandle, wordsOf } from './handle.js';
import { holding, holdingAsync, LockGuard } from './lock-guard.js';
import { lockMutex, lockOrAnnounce, tryLockMutex, unlockMutex } from './mutex-word.js';
import { Sleep, type WaitOptions, WaitQueue } from './wait-queue.js';

const LOCK = 0;
const RELEASES = 1;

export type SharedMutex = SharedHandle<'Mutex'>;

/** A lock that one thread holds at a time. A waiter spins briefly, then sleeps. It is not fair. */
export class Mutex {
  /** Send this to another thread, and `attach` it there. */
  readonly shared: SharedMutex;
  private readonly words: Int32Array;
  private readonly queue: WaitQueue;
  private held = false;

  private constructor(shared: SharedMutex) {
    this.words = wordsOf(shared, 'Mutex');
    this.shared = shared;
    this.queue = new WaitQueue(this.words);
  }

  static create(): Mutex {
    return new Mutex({ kind: 'Mutex', buffer: createSharedBuffer(8) });
  }

  static attach(shared: SharedMutex): Mutex {
    return new Mutex(shared);
  }

  /** Waits for the lock. Throws `ReentryError` if this handle holds it already. */
  lock(): LockGuard {
    if (this.held) throw new ReentryError('this thread already holds the mutex');
    lockMutex(this.words, LOCK);
    return this.guard();
  }

  /** Takes the lock if it is free now, or within `timeoutMs`. */
  tryLock(timeoutMs = 0): LockGuard | undefined {
    return !this.held && tryLockMutex(this.words, LOCK, timeoutMs) ? this.guard() : undefined;
  }

  /** Runs `body` under the lock. The lock is released when `body` returns: for an async one, use `withLockAsync`. */
  withLock<T>(body: () => T): T {
    return holding(this.lock(), body, 'Mutex.withLock');
  }

  /** Waits for the lock without blocking the thread. The tasks of one handle get it in turn. */
  lockAsync(options?: WaitOptions): Promise<LockGuard> {
    return this.queue.wait({ attempt: () => this.tryLock() ?? this.lockOrSleep() }, options);
  }

  /** Runs `body`, which may be async, under the lock. */
  withLockAsync<T>(body: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return holdingAsync(this.lockAsync(options), body);
  }

  private lockOrSleep(): LockGuard | Sleep {
    const ticket = expectSignal(this.words, RELEASES);
    return lockOrAnnounce(this.words, LOCK) ? this.guard() : new Sleep(RELEASES, ticket);
  }

  private guard(): LockGuard {
    this.held = true;
    return new LockGuard(this.unlock);
  }

  private readonly unlock = (): void => {
    this.held = false;
    if (unlockMutex(this.words, LOCK)) signal(this.words, RELEASES);
  };
}
