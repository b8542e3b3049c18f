import type { CommonOperations, SubjectBase } from './common.js';

/** One thread's view of a semaphore that starts with `permits` free. */
export interface SemaphoreOperations<Held = unknown> extends CommonOperations {
  /** Waits until `count` permits are free, and takes them all at once. */
  acquire(count: number): Held;
  /** Gives back the permits of one call, on the thread that took them. `held` is what that call gave. */
  release(count: number, held: Held): void;
  /** As `acquire`, but gives `false`, `undefined` or `null` in place of waiting. */
  tryAcquire?(count: number): Held | boolean | undefined | null;
}

export interface SemaphoreSubject<Shared = unknown, Held = unknown, Told = { permits: number }>
  extends SubjectBase<Shared, SemaphoreOperations<Held>, Told> {
  kind: 'semaphore';
  /** The most permits that one call can take. Set it to 1 where `acquire` takes no count. */
  maxCount?: number;
  /** Set it where waiters are served in order, so that one whose count is free may wait behind another. */
  fair?: boolean;
}
