import { dispose } from '../../disposable.js';
import { ReleasedError } from '../../errors.js';
import type { Plain } from '../../memory/cells.js';
import { forgetAtExit, releaseAtExit } from '../../memory/turn.js';
import { ifSlotFree } from '../options.js';

/**
 * A key with the value that it had, which lasts until `release()` whatever happens to the entry. A
 * byte value is a view of shared memory: do not write to it, and do not read it after the release.
 * An element keeps its own value alive, and holds no other garbage back.
 */
export class TrieElement<K = Plain, V = Plain> {
  private released = false;

  /** @internal */
  constructor(
    readonly key: K,
    private readonly held: V,
    private readonly letGo?: () => void,
  ) {
    if (letGo !== undefined) releaseAtExit(this);
  }

  get value(): V {
    this.assertHeld();
    return this.held;
  }

  release(): void {
    this.assertHeld();
    this.letGo?.();
    this.released = true;
    forgetAtExit(this);
  }

  /** @internal */
  releaseAtExit(): void {
    // An error here, for want of a thread slot, would keep the thread's other holdings from being released.
    ifSlotFree(() => this.release());
  }

  [dispose](): void {
    if (!this.released) this.release();
  }

  private assertHeld(): void {
    if (this.released) throw new ReleasedError('this element is released');
  }
}
