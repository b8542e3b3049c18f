import { ReentryError } from '../errors.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { type SharedHandle, wordsOf } from './handle.js';
import { holding, LockGuard } from './lock-guard.js';
import { lockRead, lockWrite, tryLockRead, tryLockWrite, unlockRead, unlockWrite } from './rw-lock-word.js';

export type SharedRwLock = SharedHandle<'RwLock'>;

/** A lock for many readers or one writer. A waiting writer goes before new readers. */
export class RwLock {
  /** Send this to another thread, and `attach` it there. */
  readonly shared: SharedRwLock;
  private readonly words: Int32Array;
  /** Nested reads share one read lock: a second one would queue behind a writer that waits for the first. */
  private reads = 0;
  private writing = false;

  private constructor(shared: SharedRwLock) {
    this.words = wordsOf(shared, 'RwLock');
    this.shared = shared;
  }

  static create(): RwLock {
    return new RwLock({ kind: 'RwLock', buffer: createSharedBuffer(4) });
  }

  static attach(shared: SharedRwLock): RwLock {
    return new RwLock(shared);
  }

  /** Waits for a read lock. Reads nest. Throws `ReentryError` if this handle holds the write lock. */
  read(): LockGuard {
    if (this.writing) throw new ReentryError('this thread already holds the write lock');
    if (this.reads === 0) lockRead(this.words, 0);
    return this.readGuard();
  }

  /** Takes a read lock if no writer holds or awaits the lock now, or within `timeoutMs`. */
  tryRead(timeoutMs = 0): LockGuard | undefined {
    if (this.writing) return undefined;
    return this.reads > 0 || tryLockRead(this.words, 0, timeoutMs) ? this.readGuard() : undefined;
  }

  /** Waits for the write lock. Throws `ReentryError` if this handle holds either lock. */
  write(): LockGuard {
    if (this.writing || this.reads > 0) {
      throw new ReentryError(`this thread already holds the ${this.writing ? 'write' : 'read'} lock`);
    }
    lockWrite(this.words, 0);
    return this.writeGuard();
  }

  /** Takes the write lock if it is free now, or within `timeoutMs`. */
  tryWrite(timeoutMs = 0): LockGuard | undefined {
    if (this.writing || this.reads > 0) return undefined;
    return tryLockWrite(this.words, 0, timeoutMs) ? this.writeGuard() : undefined;
  }

  /** Runs `body`, which must not be async, under a read lock. */
  withRead<T>(body: () => T): T {
    return holding(this.read(), body);
  }

  /** Runs `body`, which must not be async, under the write lock. */
  withWrite<T>(body: () => T): T {
    return holding(this.write(), body);
  }

  private readGuard(): LockGuard {
    this.reads++;
    return new LockGuard(this.endRead);
  }

  private writeGuard(): LockGuard {
    this.writing = true;
    return new LockGuard(this.endWrite);
  }

  private readonly endRead = (): void => {
    if (--this.reads === 0) unlockRead(this.words, 0);
  };

  private readonly endWrite = (): void => {
    this.writing = false;
    unlockWrite(this.words, 0);
  };
}
