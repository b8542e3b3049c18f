import { dispose } from '../disposable.js';
import { ReleasedError } from '../errors.js';
import { isThenable } from '../promises.js';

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

const warned = new Set<string>();

/** @internal Runs `body` for the method `caller`, then releases `guard`, whether or not it throws. */
export function holding<T>(guard: LockGuard, body: () => T, caller: string): T {
  try {
    const result = body();
    if (isThenable(result) && !warned.has(caller)) {
      warned.add(caller);
      console.warn(
        `${caller} was given an async body, which runs unlocked from its first \`await\`. Use \`${caller}Async\`.`,
      );
    }
    return result;
  } finally {
    guard.release();
  }
}

/** @internal Runs `body` once the lock is taken, and releases it when `body` has settled. */
export async function holdingAsync<T>(
  taking: Promise<LockGuard>,
  body: () => T | PromiseLike<T>,
): Promise<T> {
  const guard = await taking;
  try {
    return await body();
  } finally {
    guard.release();
  }
}
