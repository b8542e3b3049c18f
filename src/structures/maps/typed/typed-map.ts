import { dispose } from '../../disposable.js';
import type { Plain } from '../../memory/cells.js';
import type { AttachOptions } from '../../memory/thread-slot.js';
import { assertHandle, checkOptions } from '../../options.js';
import { ABORT, type Computed, type Decide, REMOVE } from '../concurrent-map.js';
import {
  SHARDED_OPTIONS,
  ShardedMap,
  type ShardedMapOptions,
  type SharedShardedMap,
} from '../locked/sharded-map.js';
import {
  LOCK_FREE_OPTIONS,
  LockFreeMap,
  type LockFreeMapOptions,
  type SharedLockFreeMap,
} from '../lockfree/lock-free-map.js';
import type { MapStats } from '../options.js';
import { MapEntry } from './map-entry.js';
import { type KeyId, TypedKey } from './typed-key.js';

/** Which map holds the entries, with its options. Tokens bring the codecs, so there is none here. */
export type TypedMapOptions =
  | ({ backing?: 'lock-free' | undefined } & Omit<LockFreeMapOptions, 'codec' | 'hasher'>)
  | ({ backing: 'sharded' } & Omit<ShardedMapOptions, 'codec' | 'hasher'>);

/** A cloneable handle to a `TypedMap`. Its fields are not part of the API. */
export interface SharedTypedMap {
  readonly kind: 'TypedMap';
  readonly map: SharedLockFreeMap<string> | SharedShardedMap<string>;
}

function storedKey<V>(key: TypedKey<V>): string {
  if (key instanceof TypedKey) return key.stored;
  throw new TypeError("a key of a TypedMap must be a `TypedKey`, such as `TypedKey.number('port')`");
}

function encode<V>(key: TypedKey<V>, value: V): Plain {
  if (value === undefined) throw new TypeError('`undefined` stands for absent, and cannot be a value');
  return key.codec.encode(value);
}

function decode<V>(key: TypedKey<V>, stored: Plain | undefined): V | undefined {
  return stored === undefined ? undefined : key.codec.decode(stored);
}

/**
 * One shared map for values of many types: each key is a token that says what its value is. Its
 * operations are those of the other maps, and as atomic.
 */
export class TypedMap {
  /** Pass it to another thread, and `attach` there. */
  readonly shared: SharedTypedMap;

  private constructor(private readonly map: LockFreeMap<string> | ShardedMap<string>) {
    this.shared = { kind: 'TypedMap', map: map.shared };
  }

  static create(options: TypedMapOptions = {}): TypedMap {
    const { codec, hasher, ...names } = options.backing === 'sharded' ? SHARDED_OPTIONS : LOCK_FREE_OPTIONS;
    const own = checkOptions('TypedMap.create', options, { ...names, backing: true });
    if (own.backing === 'sharded') return new TypedMap(ShardedMap.create<string>(own));
    if (own.backing === undefined || own.backing === 'lock-free')
      return new TypedMap(LockFreeMap.create<string>(own));
    throw new RangeError(`backing must be "lock-free" or "sharded", not ${String(options.backing)}`);
  }

  static attach(shared: SharedTypedMap, options: AttachOptions = {}): TypedMap {
    assertHandle(shared, 'TypedMap');
    const { owner } = checkOptions('TypedMap.attach', options, {
      ...SHARDED_OPTIONS,
      ...LOCK_FREE_OPTIONS,
      backing: true,
    });
    const { map } = shared;
    return new TypedMap(
      map.kind === 'ShardedMap' ? ShardedMap.attach(map, { owner }) : LockFreeMap.attach(map, { owner }),
    );
  }

  /** The number of entries of all types. Exact when no write is under way. */
  get size(): number {
    return this.map.size;
  }

  get<V>(key: TypedKey<V>): V | undefined {
    return decode(key, this.map.get(storedKey(key)));
  }

  has<V>(key: TypedKey<V>): boolean {
    return this.map.has(storedKey(key));
  }

  /** Returns the previous value. */
  insert<V>(key: TypedKey<V>, value: NoInfer<V>): V | undefined {
    return decode(key, this.map.insert(storedKey(key), encode(key, value)));
  }

  set<V>(key: TypedKey<V>, value: NoInfer<V>): this {
    this.map.set(storedKey(key), encode(key, value));
    return this;
  }

  /** Inserts only if the key is absent. Returns whether it did. */
  tryInsert<V>(key: TypedKey<V>, value: NoInfer<V>): boolean {
    return this.map.tryInsert(storedKey(key), encode(key, value));
  }

  /** Returns the previous value. */
  remove<V>(key: TypedKey<V>): V | undefined {
    return decode(key, this.map.remove(storedKey(key)));
  }

  /** Returns whether the key was there. */
  delete<V>(key: TypedKey<V>): boolean {
    return this.map.delete(storedKey(key));
  }

  /** The key's value, after inserting `value` if it was absent. */
  getOrInsert<V>(key: TypedKey<V>, value: NoInfer<V>): V {
    return this.getOrInsertWith(key, () => value);
  }

  /** The key's value, after inserting `make()` if it was absent. `make` runs at most once. */
  getOrInsertWith<V>(key: TypedKey<V>, make: () => NoInfer<V>): V {
    return decode(
      key,
      this.map.getOrInsertWith(storedKey(key), () => encode(key, make())),
    ) as V;
  }

  /** Replaces a present value with `change(value)`. Returns the new value, or `undefined` if absent. */
  update<V>(key: TypedKey<V>, change: (value: NoInfer<V>) => NoInfer<V>): V | undefined {
    const changeStored = (stored: Plain): Plain => encode(key, change(key.codec.decode(stored)));
    return decode(key, this.map.update(storedKey(key), changeStored));
  }

  /** Writes what `decide` returns, or removes the entry on `REMOVE`, or leaves it on `ABORT`. */
  compute<V>(key: TypedKey<V>, decide: Decide<NoInfer<V>>): Computed<V> {
    const { outcome, previous, value } = this.map.compute(storedKey(key), (stored) => {
      const answer = decide(decode(key, stored));
      if (answer === ABORT) return ABORT;
      return answer === REMOVE ? REMOVE : encode(key, answer);
    });
    return { outcome, previous: decode(key, previous), value: decode(key, value) };
  }

  /** Writes `next` only if the value is stored as `expected` would be. `undefined` stands for absent. */
  compareAndSet<V>(
    key: TypedKey<V>,
    expected: NoInfer<V> | undefined,
    next: NoInfer<V> | undefined,
  ): boolean {
    const stored = (value: V | undefined) => (value === undefined ? undefined : encode(key, value));
    return this.map.compareAndSet(storedKey(key), stored(expected), stored(next));
  }

  /** The key's place in the map, as in `map.entry(key).andModify(change).orInsert(first)`. */
  entry<V>(key: TypedKey<V>): MapEntry<TypedKey<V>, V> {
    return new MapEntry<TypedKey<V>, V>(this, key);
  }

  /** The id and the value of each key from `family.at(id)`. It walks the whole map, weakly consistently. */
  *entriesOf<V>(family: TypedKey<V>): IterableIterator<[KeyId, V]> {
    storedKey(family);
    for (const [key, stored] of this.map) {
      const id = family.idOf(key);
      if (id !== undefined) yield [id, family.codec.decode(stored)];
    }
  }

  clear(): void {
    this.map.clear();
  }

  stats(): MapStats {
    return this.map.stats();
  }

  /** As `Epochs.recover`. A sharded map has nothing to take back: its locks stay held. */
  recover(owner: number): number {
    return this.map instanceof LockFreeMap ? this.map.recover(owner) : 0;
  }

  /** Ends this handle. The map lives on in its other handles. */
  close(): void {
    this.map.close();
  }

  [dispose](): void {
    this.map[dispose]();
  }
}
