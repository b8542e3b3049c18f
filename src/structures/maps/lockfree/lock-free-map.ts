import { dispose } from '../../disposable.js';
import type { Plain } from '../../memory/cells.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../../options.js';
import { Epochs, type SharedEpochs } from '../../reclaim/epochs.js';
import { type CodecName, codecFor, nameOfCodec } from '../codec.js';
import { type CreateArguments, createFilled, type Entries, type KeyOf } from '../creation.js';
import { type HashSettings, hashSettings, KeyHash } from '../hash.js';
import {
  COLLECTOR_OPTIONS,
  type CollectorOptions,
  HASH_OPTIONS,
  type HashAttachOptions,
  type HashOptions,
  type MapAttachOptions,
  withCollector,
} from '../options.js';
import { StripedCounter } from '../striped-counter.js';
import { MOST_CAPACITY, slotsFor } from '../table-size.js';
import { LockFreeOperations } from './lock-free-operations.js';
import { MapGuard } from './map-guard.js';
import { RawMap, type RawSettings } from './raw-map.js';
import { createTables } from './resizer.js';

export interface LockFreeMapAttachOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashAttachOptions<K> {}

export interface LockFreeMapOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashOptions<K>,
    CollectorOptions {
  /** Entries to make room for at first. The map grows past it. Default: 12. */
  capacity?: number | undefined;
  /**
   * `incremental` (the default): during a resize each write moves one chunk. `blocking`: a write
   * that meets a resize finishes it, which is faster in all and slower at worst.
   */
  resize?: 'incremental' | 'blocking' | undefined;
  /** Slots in a chunk. Default: 256. */
  chunkSize?: number | undefined;
}

/** @internal */
export const LOCK_FREE_OPTIONS: OptionNames<LockFreeMapOptions> = {
  ...COLLECTOR_OPTIONS,
  ...HASH_OPTIONS,
  capacity: true,
  resize: true,
  chunkSize: true,
};

/** A cloneable handle to a `LockFreeMap`. Its fields are not part of the API. */
export interface SharedLockFreeMap<K = Plain, V = Plain> extends RawSettings {
  readonly kind: 'LockFreeMap';
  readonly epochs: SharedEpochs;
  readonly hash: HashSettings;
  readonly codec: CodecName;
  readonly capacity: number;
  /** Never set: it carries the types to `attach`. */
  readonly types?: [K, V];
}

/** A lock-free hash map in shared memory, which grows as needed and frees what is removed. */
export class LockFreeMap<K extends Plain = Plain, V = Plain> extends LockFreeOperations<K, V> {
  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedLockFreeMap<K, V>,
    private readonly options: LockFreeMapAttachOptions<K, V>,
  ) {
    super(openHandle(shared, options), codecFor(shared.codec, options.codec), 'copy', shared.capacity);
  }

  /** A map that holds `entries`. */
  static create<K = Plain, V = Plain>(
    entries: Entries<K, V>,
    options?: LockFreeMapOptions<KeyOf<K>, V>,
  ): LockFreeMap<KeyOf<K>, V>;
  static create<K extends Plain = Plain, V = Plain>(options?: LockFreeMapOptions<K, V>): LockFreeMap<K, V>;
  static create<K extends Plain, V>(
    ...given: CreateArguments<readonly [K, V], LockFreeMapOptions<K, V>>
  ): LockFreeMap<K, V> {
    return createFilled('LockFreeMap', given, LOCK_FREE_OPTIONS, LockFreeMap.createEmpty<K, V>);
  }

  private static createEmpty<K extends Plain, V>(options: LockFreeMapOptions<K, V>): LockFreeMap<K, V> {
    const capacity = wholeNumber('capacity', options.capacity ?? 12, 0, MOST_CAPACITY);
    const chunkSize = wholeNumber('chunkSize', options.chunkSize ?? 256, 1, 1 << 24);
    const { resize = 'incremental' } = options;
    if (resize !== 'incremental' && resize !== 'blocking') {
      throw new RangeError(`resize must be "incremental" or "blocking", not ${String(resize)}`);
    }
    const codec = nameOfCodec(options.codec);
    const shared = withCollector(
      options,
      (epochs): SharedLockFreeMap<K, V> => ({
        kind: 'LockFreeMap',
        epochs: epochs.shared,
        map: createTables(epochs, slotsFor(capacity), chunkSize),
        counter: StripedCounter.allocate(epochs.heap),
        chunkSize,
        blocking: resize === 'blocking',
        hash: hashSettings(options),
        codec,
        capacity,
      }),
    );
    return new LockFreeMap(shared, options);
  }

  static attach<K extends Plain = Plain, V = Plain>(
    shared: SharedLockFreeMap<K, V>,
    options: LockFreeMapAttachOptions<K, V> = {},
  ): LockFreeMap<K, V> {
    assertHandle(shared, 'LockFreeMap');
    return new LockFreeMap(shared, checkOptions('LockFreeMap.attach', options, LOCK_FREE_OPTIONS));
  }

  /** Pins this handle for many operations. */
  pin(): MapGuard<K, V> {
    return new MapGuard(this.raw, this.codec, this.initialCapacity, false);
  }

  /**
   * A guard with a thread slot of its own, to hold across `await`. Overlapping tasks would otherwise
   * keep one pin alive between them for ever.
   */
  pinOwned(): MapGuard<K, V> {
    this.raw.epochs.heap.slot.assertOpen();
    return new MapGuard(openHandle(this.shared, this.options), this.codec, this.initialCapacity, true);
  }

  /** As `Epochs.recover`. */
  recover(owner: number): number {
    return this.raw.epochs.recover(owner);
  }

  close(): void {
    this.raw.epochs.close();
  }

  [dispose](): void {
    this.raw.epochs[dispose]();
  }
}

function openHandle<K, V>(shared: SharedLockFreeMap<K, V>, options: LockFreeMapAttachOptions<K, V>): RawMap {
  return new RawMap(Epochs.attach(shared.epochs, options), new KeyHash(shared.hash, options.hasher), shared);
}
