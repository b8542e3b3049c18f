import type { Plain } from '../../memory/cells.js';
import { assertHandle, checkOptions } from '../../options.js';
import { lockMutex, tryLockMutex, unlockMutex } from '../../sync/mutex-word.js';
import { type CreateArguments, createFilled, type Entries, type KeyOf } from '../creation.js';
import { LockedMap } from './locked-map.js';
import {
  createLocked,
  LOCKED_OPTIONS,
  type LockedMapAttachOptions,
  type LockedMapOptions,
  type LockedSettings,
} from './settings.js';
import { LOCK } from './shard-layout.js';

/** A cloneable handle to a `MutexMap`. Its fields are not part of the API. */
export interface SharedMutexMap<K = Plain, V = Plain> extends LockedSettings<K, V> {
  readonly kind: 'MutexMap';
}

/** A plain hash table in shared memory, behind one mutex. */
export class MutexMap<K extends Plain = Plain, V = Plain> extends LockedMap<K, V> {
  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedMutexMap<K, V>,
    options: LockedMapAttachOptions<K, V>,
  ) {
    super(shared, options);
  }

  /** A map that holds `entries`. */
  static create<K = Plain, V = Plain>(
    entries: Entries<K, V>,
    options?: LockedMapOptions<KeyOf<K>, V>,
  ): MutexMap<KeyOf<K>, V>;
  static create<K extends Plain = Plain, V = Plain>(options?: LockedMapOptions<K, V>): MutexMap<K, V>;
  static create<K extends Plain, V>(
    ...given: CreateArguments<readonly [K, V], LockedMapOptions<K, V>>
  ): MutexMap<K, V> {
    return createFilled('MutexMap', given, LOCKED_OPTIONS, MutexMap.createEmpty<K, V>);
  }

  private static createEmpty<K extends Plain, V>(options: LockedMapOptions<K, V>): MutexMap<K, V> {
    return new MutexMap({ kind: 'MutexMap', ...createLocked(options, 1) }, options);
  }

  static attach<K extends Plain = Plain, V = Plain>(
    shared: SharedMutexMap<K, V>,
    options: LockedMapAttachOptions<K, V> = {},
  ): MutexMap<K, V> {
    assertHandle(shared, 'MutexMap');
    return new MutexMap(shared, checkOptions('MutexMap.attach', options, LOCKED_OPTIONS));
  }

  /** @internal */
  protected lockToRead(shard: number): void {
    lockMutex(this.words, shard + LOCK);
  }

  /** @internal */
  protected unlockAfterRead(shard: number): void {
    unlockMutex(this.words, shard + LOCK);
  }

  /** @internal */
  protected lockToWrite(shard: number): void {
    lockMutex(this.words, shard + LOCK);
  }

  /** @internal */
  protected tryLockToWrite(shard: number): boolean {
    return tryLockMutex(this.words, shard + LOCK);
  }

  /** @internal */
  protected unlockAfterWrite(shard: number): void {
    unlockMutex(this.words, shard + LOCK);
  }
}
