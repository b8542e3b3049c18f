import { ReentryError } from '../errors.js';
import { createSharedBuffer } from '../shared-buffer.js';
import { type SharedHandle, wordsOf } from './handle.js';
import { holding, holdingAsync, LockGuard } from './lock-guard.js';
import {
  claimWrite,
  expectNoReaders,
  expectNoWriter,
  lockRead,
  lockWrite,
  tryLockRead,
  tryLockWrite,
  unlockRead,
  unlockWrite,
} from './rw-lock-word.js';
import { Sleep, type WaitOptions, WaitQueue } from './wait-queue.js';

export type SharedRwLock = SharedHandle<'RwLock'>;

/** A lock for many readers or one writer. A waiting writer goes before new readers. */
export class RwLock {
  /** Send this to another thread, and `attach` it there. */
  readonly shared: SharedRwLock;
  private readonly words: Int32Array;
  /** Nested reads share one read lock: a second one would queue behind a writer that waits for the first. */
  private reads = 0;
  private writing = false;
  /** Whether a task of this handle has turned new readers away, and waits for the old ones. */
  private claiming = false;
  private readonly queue: WaitQueue;

  private constructor(shared: SharedRwLock) {
    this.words = wordsOf(shared, 'RwLock');
    this.shared = shared;
    this.queue = new WaitQueue(this.words);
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
    if (this.reads === 0) {
      this.refuseWhileClaiming();
      lockRead(this.words, 0);
    }
    return this.readGuard();
  }

  /** Takes a read lock if no writer holds or awaits the lock now, or within `timeoutMs`. */
  tryRead(timeoutMs = 0): LockGuard | undefined {
    if (this.writing || (this.claiming && this.reads === 0)) return undefined;
    return this.reads > 0 || tryLockRead(this.words, 0, timeoutMs) ? this.readGuard() : undefined;
  }

  /** Waits for the write lock. Throws `ReentryError` if this handle holds either lock. */
  write(): LockGuard {
    if (this.writing || this.reads > 0) {
      throw new ReentryError(`this thread already holds the ${this.writing ? 'write' : 'read'} lock`);
    }
    this.refuseWhileClaiming();
    lockWrite(this.words, 0);
    return this.writeGuard();
  }

  /** Takes the write lock if it is free now, or within `timeoutMs`. */
  tryWrite(timeoutMs = 0): LockGuard | undefined {
    if (this.writing || this.claiming || this.reads > 0) return undefined;
    return tryLockWrite(this.words, 0, timeoutMs) ? this.writeGuard() : undefined;
  }

  /** Runs `body`, which must not be async, under a read lock. */
  withRead<T>(body: () => T): T {
    return holding(this.read(), body, 'RwLock.withRead');
  }

  /** Runs `body`, which must not be async, under the write lock. */
  withWrite<T>(body: () => T): T {
    return holding(this.write(), body, 'RwLock.withWrite');
  }

  /**
   * Waits for a read lock without blocking the thread. Unlike `read`, it does not nest: it lets a
   * waiting writer go first, or tasks that overlap would keep the writer out for ever.
   */
  readAsync(options?: WaitOptions): Promise<LockGuard> {
    return this.queue.wait({ attempt: () => this.readOrSleep() }, options);
  }

  /** Waits for the write lock without blocking the thread. The tasks of one handle are served in turn. */
  writeAsync(options?: WaitOptions): Promise<LockGuard> {
    return this.queue.wait({ attempt: () => this.writeOrSleep(), giveUp: () => this.dropClaim() }, options);
  }

  /** Runs `body`, which may be async, under a read lock. */
  withReadAsync<T>(body: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return holdingAsync(this.readAsync(options), body);
  }

  /** Runs `body`, which may be async, under the write lock. */
  withWriteAsync<T>(body: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return holdingAsync(this.writeAsync(options), body);
  }

  private readOrSleep(): LockGuard | Sleep {
    for (;;) {
      const marked = expectNoWriter(this.words, 0);
      if (marked !== undefined) return new Sleep(0, marked);
      if (this.reads > 0 || tryLockRead(this.words, 0)) return this.readGuard();
    }
  }

  private writeOrSleep(): LockGuard | Sleep {
    while (!this.claiming) {
      const marked = expectNoWriter(this.words, 0);
      if (marked !== undefined) return new Sleep(0, marked);
      this.claiming = claimWrite(this.words, 0);
    }
    const marked = expectNoReaders(this.words, 0);
    if (marked !== undefined) return new Sleep(0, marked);
    this.claiming = false;
    return this.writeGuard();
  }

  private dropClaim(): undefined {
    if (this.claiming) unlockWrite(this.words, 0);
    this.claiming = false;
  }

  private refuseWhileClaiming(): void {
    if (!this.claiming) return;
    throw new ReentryError(
      'a task of this thread awaits the write lock, and cannot get it while the thread blocks',
    );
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
