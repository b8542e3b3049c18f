import { dispose } from '../disposable.js';
import { ReleasedError } from '../errors.js';

/** Proof that this thread holds a lock, until `release`. */
export class LockGuard implements Disposable {
  private unlock: (() => void) | undefined;

  /** @internal */
  constructor(unlock: () => void) {
    this.unlock = unlock;
  }

  /** Gives the lock up. A second call throws. */
  release(): void {
    const unlock = this.unlock;
    if (!unlock) throw new ReleasedError('this lock guard was already released');
    this.unlock = undefined;
    unlock();
  }

  /** Gives the lock up, unless that is done already. */
  [dispose](): void {
    if (this.unlock) this.release();
  }
}

/** Runs `body`, then releases `guard`, whether or not it throws. */
export function holding<T>(guard: LockGuard, body: () => T): T {
  try {
    return body();
  } finally {
    guard.release();
  }
}
