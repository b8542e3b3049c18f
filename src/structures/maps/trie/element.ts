import { dispose } from '../../disposable.js';
import { ReleasedError } from '../../errors.js';
import type { Plain } from '../../memory/cells.js';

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
  ) {}

  get value(): V {
    this.assertHeld();
    return this.held;
  }

  release(): void {
    this.assertHeld();
    this.letGo?.();
    this.released = true;
  }

  [dispose](): void {
    if (!this.released) this.release();
  }

  private assertHeld(): void {
    if (this.released) throw new ReleasedError('this element is released');
  }
}
