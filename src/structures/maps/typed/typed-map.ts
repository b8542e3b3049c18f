import { dispose } from '../../disposable.js';
import type { Plain } from '../../memory/cells.js';
import type { AttachOptions } from '../../memory/thread-slot.js';
import { assertHandle, checkOptions } from '../../options.js';
import { printItems } from '../../printing.js';
import { type Codec, encodeValue } from '../codec.js';
import { ABORT, type Computed, type Decide, REMOVE } from '../concurrent-map.js';
import { type CreateArguments, createFilled, type Entries } from '../creation.js';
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
import { type AnyTypedKey, type KeyId, TypedKey } from './typed-key.js';

/** Which map holds the entries, with its options. Tokens bring the codecs, so there is none here. */
export type TypedMapOptions =
  | ({ backing?: 'lock-free' | undefined } & Omit<LockFreeMapOptions, 'codec' | 'hasher'>)
  | ({ backing: 'sharded' } & Omit<ShardedMapOptions, 'codec' | 'hasher'>);

/** A cloneable handle to a `TypedMap`. Its fields are not part of the API. */
export interface SharedTypedMap {
  readonly kind: 'TypedMap';
  readonly map: SharedLockFreeMap<string> | SharedShardedMap<string>;
}

const {
  codec: _,
  hasher: __,
  ...OPTIONS
} = { ...SHARDED_OPTIONS, ...LOCK_FREE_OPTIONS, backing: true as const };

/** The backing map keeps what the tokens' codecs give it. */
const AS_STORED: Codec<Plain> = { encode: (value) => value, decode: (stored) => stored };

function encode<V>(key: TypedKey<V>, value: V): Plain {
  return encodeValue(value, key.codec);
}

/** Stands in for a codec that a handle has not been shown. */
function unknownCodec(name: string): Codec<unknown> {
  const refuse = (): never => {
    throw new TypeError(
      `this handle does not know the codec of the key ${JSON.stringify(name)}. Pass its token to \`register\`.`,
    );
  };
  return { encode: refuse, decode: refuse };
}

function decode<V>(key: TypedKey<V>, stored: Plain | undefined): V | undefined {
  return stored === undefined ? undefined : key.codec.decode(stored);
}

/**
 * One shared map for values of many types: each key is a token that says what its value is. Its
 * operations are those of the other maps, and as atomic.
 */
export class TypedMap implements Iterable<[AnyTypedKey, unknown]> {
  /** Pass it to another thread, and `attach` there. */
  readonly shared: SharedTypedMap;
  /** By name, the codecs of the tokens from `TypedKey.of` that this handle has been given. */
  private readonly codecs = new Map<string, Codec<unknown>>();

  private constructor(private readonly map: LockFreeMap<string> | ShardedMap<string>) {
    this.shared = { kind: 'TypedMap', map: map.shared };
  }

  /** A map that holds `entries`. The compiler does not hold these values to their tokens. */
  static create(entries: Entries<AnyTypedKey, unknown>, options?: TypedMapOptions): TypedMap;
  static create(options?: TypedMapOptions): TypedMap;
  static create(...given: CreateArguments<readonly [AnyTypedKey, unknown], TypedMapOptions>): TypedMap {
    return createFilled('TypedMap', given, OPTIONS, (options) => {
      const own = { ...options, codec: AS_STORED };
      if (own.backing === 'sharded') return new TypedMap(ShardedMap.create<string>(own));
      if (own.backing === undefined || own.backing === 'lock-free')
        return new TypedMap(LockFreeMap.create<string>(own));
      throw new RangeError(`backing must be "lock-free" or "sharded", not ${String(options.backing)}`);
    });
  }

  static attach(shared: SharedTypedMap, options: AttachOptions = {}): TypedMap {
    assertHandle(shared, 'TypedMap');
    const { owner } = checkOptions('TypedMap.attach', options, OPTIONS);
    const { map } = shared;
    const own = { owner, codec: AS_STORED };
    return new TypedMap(
      map.kind === 'ShardedMap' ? ShardedMap.attach(map, own) : LockFreeMap.attach(map, own),
    );
  }

  /** The number of entries of all types. Exact when no write is under way. */
  get size(): number {
    return this.map.size;
  }

  /** How many entries fit before the map grows. */
  get capacity(): number {
    return this.map.capacity;
  }

  get<V>(key: TypedKey<V>): V | undefined {
    return decode(key, this.map.get(this.storedKey(key)));
  }

  has<V>(key: TypedKey<V>): boolean {
    return this.map.has(this.storedKey(key));
  }

  getEntry<V>(key: TypedKey<V>): [TypedKey<V>, V] | undefined {
    const value = this.get(key);
    return value === undefined ? undefined : [key, value];
  }

  /** Returns the previous value. */
  insert<V>(key: TypedKey<V>, value: NoInfer<V>): V | undefined {
    return decode(key, this.map.insert(this.storedKey(key), encode(key, value)));
  }

  set<V>(key: TypedKey<V>, value: NoInfer<V>): this {
    this.map.set(this.storedKey(key), encode(key, value));
    return this;
  }

  /** Inserts only if the key is absent. Returns whether it did. */
  tryInsert<V>(key: TypedKey<V>, value: NoInfer<V>): boolean {
    return this.map.tryInsert(this.storedKey(key), encode(key, value));
  }

  /** Returns the previous value. */
  remove<V>(key: TypedKey<V>): V | undefined {
    return decode(key, this.map.remove(this.storedKey(key)));
  }

  /** Returns whether the key was there. */
  delete<V>(key: TypedKey<V>): boolean {
    return this.map.delete(this.storedKey(key));
  }

  /** Removes the entry if `test` accepts it. Returns the removed value. */
  removeIf<V>(key: TypedKey<V>, test: (value: NoInfer<V>, key: TypedKey<V>) => boolean): V | undefined {
    return decode(
      key,
      this.map.removeIf(this.storedKey(key), (stored) => test(key.codec.decode(stored), key)),
    );
  }

  /** The key's value, after inserting `value` if it was absent. */
  getOrInsert<V>(key: TypedKey<V>, value: NoInfer<V>): V {
    return this.getOrInsertWith(key, () => value);
  }

  /** The key's value, after inserting `make()` if it was absent. `make` runs at most once. */
  getOrInsertWith<V>(key: TypedKey<V>, make: () => NoInfer<V>): V {
    return decode(
      key,
      this.map.getOrInsertWith(this.storedKey(key), () => encode(key, make())),
    ) as V;
  }

  /** Replaces a present value with `change(value)`. Returns the new value, or `undefined` if absent. */
  update<V>(key: TypedKey<V>, change: (value: NoInfer<V>) => NoInfer<V>): V | undefined {
    const changeStored = (stored: Plain): Plain => encode(key, change(key.codec.decode(stored)));
    return decode(key, this.map.update(this.storedKey(key), changeStored));
  }

  /** Writes what `decide` returns, or removes the entry on `REMOVE`, or leaves it on `ABORT`. */
  compute<V>(key: TypedKey<V>, decide: Decide<NoInfer<V>>): Computed<V> {
    const { outcome, previous, value } = this.map.compute(this.storedKey(key), (stored) => {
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
    return this.map.compareAndSet(this.storedKey(key), stored(expected), stored(next));
  }

  /** The key's place in the map, as in `map.entry(key).andModify(change).orInsert(first)`. */
  entry<V>(key: TypedKey<V>): MapEntry<TypedKey<V>, V> {
    return new MapEntry<TypedKey<V>, V>(this, key);
  }

  /** The id and the value of each key from `family.at(id)`. It walks the whole map, weakly consistently. */
  *entriesOf<V>(family: TypedKey<V>): IterableIterator<[KeyId, V]> {
    this.storedKey(family);
    for (const [key, stored] of this.map) {
      const id = family.idOf(key);
      if (id !== undefined) yield [id, family.codec.decode(stored)];
    }
  }

  /**
   * Shows this handle the codecs of tokens from `TypedKey.of`, which it needs to read their values in
   * `entries`, `values`, `retain` and `drain`. Any other use of a token does so too.
   */
  register(...keys: AnyTypedKey[]): this {
    for (const key of keys) this.storedKey(key);
    return this;
  }

  /** Every entry, of every type, weakly consistently. `token.matches(key)` tells a key's type. */
  *entries(): IterableIterator<[AnyTypedKey, unknown]> {
    for (const [name, stored] of this.map) {
      const key = this.tokenOf(name);
      yield [key, key.codec.decode(stored)];
    }
  }

  *keys(): IterableIterator<AnyTypedKey> {
    for (const name of this.map.keys()) yield this.tokenOf(name);
  }

  *values(): IterableIterator<unknown> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(visit: (value: unknown, key: AnyTypedKey, map: this) => void): void {
    for (const [key, value] of this.entries()) visit(value, key, this);
  }

  [Symbol.iterator](): IterableIterator<[AnyTypedKey, unknown]> {
    return this.entries();
  }

  /** Removes each entry that `keep` turns down. */
  retain(keep: (value: unknown, key: AnyTypedKey) => boolean): void {
    this.map.retain((stored, name) => {
      const key = this.tokenOf(name);
      return keep(key.codec.decode(stored), key);
    });
  }

  /** Removes the entries and returns them. Of threads that drain at once, one gets each entry. */
  drain(): [AnyTypedKey, unknown][] {
    const drained: [AnyTypedKey, unknown][] = [];
    // All are read first, so that a missing codec is found before anything is removed.
    for (const [key] of [...this.entries()]) {
      const value = this.remove(key);
      if (value !== undefined) drained.push([key, value]);
    }
    return drained;
  }

  /** Inserts each entry in turn. */
  extend(entries: Entries<AnyTypedKey, unknown>): void {
    for (const [key, value] of entries) this.set(key, value);
  }

  /** Makes room for `additional` more entries. */
  reserve(additional: number): void {
    this.map.reserve(additional);
  }

  /** Gives back the room that the entries do not need. */
  shrinkToFit(): void {
    this.map.shrinkToFit();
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

  private storedKey<V>(key: TypedKey<V>): string {
    if (!(key instanceof TypedKey)) {
      throw new TypeError("a key of a TypedMap must be a `TypedKey`, such as `TypedKey.number('port')`");
    }
    if (key.isCustom) this.codecs.set(key.name, key.codec as Codec<unknown>);
    return key.stored;
  }

  private tokenOf(stored: string): AnyTypedKey {
    return TypedKey.parse(stored, (name) => this.codecs.get(name) ?? unknownCodec(name));
  }

  /** For printing, which must not fail: a value whose codec is unknown shows as it is stored. */
  private *printable(): IterableIterator<[AnyTypedKey, unknown]> {
    for (const [name, stored] of this.map) {
      const key = TypedKey.parse(name, (name) => this.codecs.get(name) ?? (AS_STORED as Codec<unknown>));
      yield [key, key.codec.decode(stored)];
    }
  }

  static {
    printItems(
      TypedMap,
      (entries) => new Map(entries),
      (map) => map.printable(),
    );
  }
}
