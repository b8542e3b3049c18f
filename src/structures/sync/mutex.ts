import { ReentryError } from '../errors.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { type SharedHandle, wordsOf } from './handle.js';
import { holding, LockGuard } from './lock-guard.js';
import { lockMutex, tryLockMutex, unlockMutex } from './mutex-word.js';

export type SharedMutex = SharedHandle<'Mutex'>;

/** A lock that one thread holds at a time. A waiter spins briefly, then sleeps. It is not fair. */
export class Mutex {
  /** Send this to another thread, and `attach` it there. */
  readonly shared: SharedMutex;
  private readonly words: Int32Array;
  private held = false;

  private constructor(shared: SharedMutex) {
    this.words = wordsOf(shared, 'Mutex');
    this.shared = shared;
  }

  static create(): Mutex {
    return new Mutex({ kind: 'Mutex', buffer: createSharedBuffer(4) });
  }

  static attach(shared: SharedMutex): Mutex {
    return new Mutex(shared);
  }

  /** Waits for the lock. Throws `ReentryError` if this handle holds it already. */
  lock(): LockGuard {
    if (this.held) throw new ReentryError('this thread already holds the mutex');
    lockMutex(this.words, 0);
    return this.guard();
  }

  /** Takes the lock if it is free now, or within `timeoutMs`. */
  tryLock(timeoutMs = 0): LockGuard | undefined {
    return !this.held && tryLockMutex(this.words, 0, timeoutMs) ? this.guard() : undefined;
  }

  /** Runs `body` under the lock. The lock is released when `body` returns, so it must not be async. */
  withLock<T>(body: () => T): T {
    return holding(this.lock(), body);
  }

  private guard(): LockGuard {
    this.held = true;
    return new LockGuard(this.unlock);
  }

  private readonly unlock = (): void => {
    this.held = false;
    unlockMutex(this.words, 0);
  };
}
