import { dispose } from '../disposable.js';
import { ReleasedError } from '../errors.js';
import type { Deleter } from './deleters.js';
import type { Epochs } from './epochs.js';

/** While it is held, no block that was reachable when it was taken, or later, is freed. */
export class EpochGuard {
  private released = false;

  /** @internal */
  constructor(private readonly epochs: Epochs) {
    epochs.hold(true);
  }

  /** As `Epochs.retire`. */
  retire(pointer: number, deleter?: Deleter): void {
    this.assertHeld();
    this.epochs.retire(pointer, deleter);
  }

  release(): void {
    this.assertHeld();
    this.released = true;
    this.epochs.letGo();
  }

  [dispose](): void {
    if (!this.released) this.release();
  }

  private assertHeld(): void {
    if (this.released) throw new ReleasedError('this guard is released');
  }
}
