import { dispose } from '../../disposable.js';
import { ReleasedError } from '../../errors.js';
import type { Plain } from '../../memory/cells.js';
import type { Codec } from '../codec.js';
import { LockFreeOperations } from './lock-free-operations.js';
import type { RawMap } from './raw-map.js';

/**
 * A pinned `LockFreeMap`, with all its operations. They share one pin, and hand back byte values as
 * views of shared memory: do not write to them, and do not read them after `release()`. Until then
 * no thread frees any garbage, so keep it short.
 */
export class MapGuard<K extends Plain = Plain, V = Plain> extends LockFreeOperations<K, V> {
  private released = false;

  /** @internal */
  constructor(
    raw: RawMap,
    codec: Codec<V> | undefined,
    initialCapacity: number,
    private readonly ownsHandle: boolean,
  ) {
    // A codec may keep the bytes that it is given.
    super(raw, codec, codec === undefined ? 'view' : 'copy', initialCapacity);
    raw.epochs.heap.slot.assertOpen();
    raw.epochs.hold(true);
    raw.guards++;
  }

  /** @internal */
  protected override get raw(): RawMap {
    if (this.released) throw new ReleasedError('this guard is released');
    return this.handle;
  }

  release(): void {
    const { epochs } = this.raw;
    this.released = true;
    this.handle.guards--;
    epochs.letGo();
    if (this.ownsHandle) epochs.close();
  }

  /** The same as `release()`. */
  close(): void {
    this.release();
  }

  [dispose](): void {
    if (!this.released) this.release();
  }
}
