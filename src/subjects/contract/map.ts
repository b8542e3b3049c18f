import type { CommonOperations, KeyType, SubjectBase, ValueType } from './common.js';

/** Integer keys lie in `0 .. 2^30-1`. */
export type MapKey = number | string;
/** Integer values lie in `1 .. 2^30-1`. */
export type MapValue = number | string | Uint8Array;

/**
 * What a map promises of its bounds and pops. `atomic`: each takes effect at one instant. `two-step`:
 * each picks its key at one instant, and reads or removes that key's value at another.
 */
export type Ordering = 'atomic' | 'two-step';

/** One thread's view of a map. It needs `get`, and `insert` or `set`. */
export interface MapOperations<K = MapKey, V = MapValue> extends CommonOperations {
  get(key: K): V | undefined;
  /** Returns the previous value. */
  insert?(key: K, value: V): V | undefined;
  /** Stands in for `insert`; its result is not checked. */
  set?(key: K, value: V): unknown;
  /** Returns the previous value. */
  remove?(key: K): V | undefined;
  /** Stands in for `remove`; a boolean result is checked. */
  delete?(key: K): unknown;
  has?(key: K): boolean;
  /** Inserts only if the key is absent. Returns whether it did. */
  tryInsert?(key: K, value: V): boolean;
  /** Writes only if the key is present. Returns the previous value. */
  replace?(key: K, value: V): V | undefined;
  /** Returns the value that is there afterwards. */
  getOrInsert?(key: K, value: V): V;
  /** Atomically replaces a present value with `change(value)`. Returns the new value, or `undefined` if absent. */
  update?(key: K, change: (value: V) => V): V | undefined;
  /** Writes `next` only if the value equals `expected`. Returns whether it did. */
  compareAndSet?(key: K, expected: V, next: V): boolean;
  /** The entries with `from <= key < to`, in ascending order; `undefined` is no bound. Weakly consistent. */
  range?(from: K | undefined, to: K | undefined): Iterable<[K, V]>;
  /** As `range`, in descending order. This and the six below are used only if the subject is `ordered`. */
  reverseRange?(from: K | undefined, to: K | undefined): Iterable<[K, V]>;
  /** The entry with the least key, and the one with the greatest. */
  first?(): [K, V] | undefined;
  last?(): [K, V] | undefined;
  /** The entry with the least key at or above `key`. */
  lowerBound?(key: K): [K, V] | undefined;
  /** The entry with the greatest key at or below `key`. */
  upperBound?(key: K): [K, V] | undefined;
  /** As `first` and `last`, removing the entry. */
  popFirst?(): [K, V] | undefined;
  popLast?(): [K, V] | undefined;
  /** Every entry. Weakly consistent: a key that is present throughout is seen exactly once. */
  entries?(): Iterable<[K, V]>;
  /** Exact when no write is under way. */
  size?: number | (() => number);
  /** Inserts many entries at once. A run fills the map through it, which matters where single writes are slow. */
  extend?(entries: Iterable<[K, V]>): void;
  /** Starts a read of `key` and stops halfway, until the returned function is called. It plays a stalled reader. */
  hold?(key: K): () => void;
  /** Runs a batch of operations under one guard or pin. Used only by scenarios that ask for batches. */
  batch?(operations: () => void): void;
}

export interface MapSubject<Shared = unknown, K = MapKey, V = MapValue>
  extends SubjectBase<Shared, MapOperations<K, V>> {
  kind: 'map';
  /** Set it to have bounds and pops checked, against this promise. */
  ordered?: Ordering;
  /** Set it where the map takes only one type of key. */
  keyType?: KeyType;
  /** Set it where the map takes only one type of value. */
  valueType?: ValueType;
}
