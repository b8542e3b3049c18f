import type { CommonOperations, SubjectBase } from './common.js';

/** One thread's view of a lock. It needs `lock` and `unlock`, or `withLock`. */
export interface LockOperations<Held = unknown> extends CommonOperations {
  /** Waits until this thread alone holds the lock. */
  lock?(): Held;
  /** `held` is what `lock` or `tryLock` gave. */
  unlock?(held: Held): void;
  /** As `lock`, but gives `false`, `undefined` or `null` in place of waiting. */
  tryLock?(): Held | boolean | undefined | null;
  /** Calls `body` once, while this thread alone holds the lock. */
  withLock?(body: () => void): void;
  /** Waits until no writer holds the lock. */
  readLock?(): Held;
  readUnlock?(held: Held): void;
  /** Calls `body` once, while no writer holds the lock. */
  withReadLock?(body: () => void): void;
}

export interface LockSubject<Shared = unknown, Held = unknown>
  extends SubjectBase<Shared, LockOperations<Held>> {
  kind: 'lock';
}
