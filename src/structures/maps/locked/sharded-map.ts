import type { Plain } from '../../memory/cells.js';
import { assertHandle, checkOptions, type OptionNames, wholeNumber } from '../../options.js';
import { lockRead, lockWrite, tryLockWrite, unlockRead, unlockWrite } from '../../sync/rw-lock-word.js';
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

const MOST_SHARDS = 1024;

export interface ShardedMapOptions<K = Plain, V = Plain> extends LockedMapOptions<K, V> {
  /** How many shards, rounded up to a power of two. Default: 64, fewer in a heap under 256 KiB. */
  shards?: number | undefined;
}

/** @internal */
export const SHARDED_OPTIONS: OptionNames<ShardedMapOptions> = { ...LOCKED_OPTIONS, shards: true };

/** A cloneable handle to a `ShardedMap`. Its fields are not part of the API. */
export interface SharedShardedMap<K = Plain, V = Plain> extends LockedSettings<K, V> {
  readonly kind: 'ShardedMap';
}

function shardCount({ shards, maxBytes = 2 ** 30 }: ShardedMapOptions<never, unknown>): number {
  const wanted = shards ?? Math.max(1, Math.min(64, maxBytes / 4096) | 0);
  return 2 ** Math.ceil(Math.log2(wholeNumber('shards', wanted, 1, MOST_SHARDS)));
}

/** A hash map in shared memory, split by hash into plain tables with a reader-writer lock each. */
export class ShardedMap<K extends Plain = Plain, V = Plain> extends LockedMap<K, V> {
  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedShardedMap<K, V>,
    options: LockedMapAttachOptions<K, V>,
  ) {
    super(shared, options);
  }

  /** A map that holds `entries`. */
  static create<K = Plain, V = Plain>(
    entries: Entries<K, V>,
    options?: ShardedMapOptions<KeyOf<K>, V>,
  ): ShardedMap<KeyOf<K>, V>;
  static create<K extends Plain = Plain, V = Plain>(options?: ShardedMapOptions<K, V>): ShardedMap<K, V>;
  static create<K extends Plain, V>(
    ...given: CreateArguments<readonly [K, V], ShardedMapOptions<K, V>>
  ): ShardedMap<K, V> {
    return createFilled('ShardedMap', given, SHARDED_OPTIONS, ShardedMap.createEmpty<K, V>);
  }

  private static createEmpty<K extends Plain, V>(options: ShardedMapOptions<K, V>): ShardedMap<K, V> {
    return new ShardedMap({ kind: 'ShardedMap', ...createLocked(options, shardCount(options)) }, options);
  }

  static attach<K extends Plain = Plain, V = Plain>(
    shared: SharedShardedMap<K, V>,
    options: LockedMapAttachOptions<K, V> = {},
  ): ShardedMap<K, V> {
    assertHandle(shared, 'ShardedMap');
    return new ShardedMap(shared, checkOptions('ShardedMap.attach', options, SHARDED_OPTIONS));
  }

  /** @internal */
  protected lockToRead(shard: number): void {
    lockRead(this.words, shard + LOCK);
  }

  /** @internal */
  protected unlockAfterRead(shard: number): void {
    unlockRead(this.words, shard + LOCK);
  }

  /** @internal */
  protected lockToWrite(shard: number): void {
    lockWrite(this.words, shard + LOCK);
  }

  /** @internal */
  protected tryLockToWrite(shard: number): boolean {
    return tryLockWrite(this.words, shard + LOCK);
  }

  /** @internal */
  protected unlockAfterWrite(shard: number): void {
    unlockWrite(this.words, shard + LOCK);
  }
}
