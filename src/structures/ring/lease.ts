import { dispose } from '../disposable.js';
import { ReleasedError } from '../errors.js';
import { printSummary } from '../printing.js';
import type { RingAllocator } from './ring-allocator.js';

/**
 * An object that owns a buffer of a ring, until it is released or turned into something else. Each
 * class sets its own fields, since a constructor that several share makes a buffer a quarter slower.
 */
export abstract class Lease implements Disposable {
  /** @internal */
  protected abstract readonly ring: RingAllocator;
  /** @internal How it ended, if it has. */
  protected abstract fate: string | undefined;

  /** Whether this object has given its buffer up, so that any further use throws. */
  get released(): boolean {
    return this.fate !== undefined;
  }

  abstract get length(): number;

  /** Gives the memory back to the ring. A second call throws. */
  abstract release(): void;

  /** Releases the buffer, unless this object has given it up already. */
  [dispose](): void {
    if (!this.released) this.release();
  }

  protected requireLive(): void {
    if (this.fate !== undefined) throw new ReleasedError(`this buffer was already ${this.fate}`);
  }

  protected end(fate: 'released' | 'transferred' | 'frozen' | 'finalized'): void {
    this.requireLive();
    this.fate = fate;
  }
}

printSummary(Lease, ({ length }) => ({ length }));
