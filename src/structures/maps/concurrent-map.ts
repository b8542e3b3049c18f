import { copyInto, isBytes, refuseNonBytes } from '../bytes.js';
import { dispose } from '../disposable.js';
import { type Plain, plainEquals } from '../memory/cells.js';
import { printItems } from '../printing.js';
import { refusePromise } from '../promises.js';
import { type Codec, decodeValue, encodeValue } from './codec.js';
import type { MapStats } from './options.js';

/** Returned from the callback of `compute`: remove the entry. */
export const REMOVE: unique symbol = Symbol('remove');
/** Returned from the callback of `compute`: change nothing. */
export const ABORT: unique symbol = Symbol('abort');

/** Given a key's value, or `undefined` if it is absent, says what to do. */
export type Decide<V> = (current: V | undefined) => V | typeof REMOVE | typeof ABORT;

/** What `compute` did. */
export interface Computed<V> {
  outcome: 'inserted' | 'updated' | 'removed' | 'aborted';
  /** The key's value before and after. */
  previous: V | undefined;
  value: V | undefined;
}

/** What `compareAndSwap` did. */
export interface Swapped<V> {
  swapped: boolean;
  /** The key's value before and after. They are the same if the swap failed. */
  previous: V | undefined;
  current: V | undefined;
}

/**
 * What every shared map offers. An operation on one key is atomic. In a lock-free map a callback
 * may run more than once, when another thread writes the key first; if it throws, nothing changes.
 * Operations on many keys are weakly consistent: they meet each key that is present throughout
 * exactly once, and no key that was never present.
 */
export abstract class ConcurrentMap<K extends Plain = Plain, V = Plain> implements Iterable<[K, V]> {
  protected constructor(protected readonly codec: Codec<V> | undefined) {}

  /** The number of entries. Exact when no write is under way. */
  abstract get size(): number;

  abstract get(key: K): V | undefined;

  /** Returns the previous value. */
  abstract insert(key: K, value: V): V | undefined;

  /** Returns the previous value. */
  abstract remove(key: K): V | undefined;

  abstract entries(): IterableIterator<[K, V]>;

  abstract stats(): MapStats;

  /** Ends this handle. The map lives on in its other handles. */
  abstract close(): void;

  abstract [dispose](): void;

  /**
   * Atomically applies the last answer of `decide`, and returns the value that it was given then.
   * `REMOVE` of an absent key changes nothing.
   */
  protected abstract modify(key: K, decide: Decide<V>): V | undefined;

  /** @internal `getInto` for a map without a codec. */
  protected abstract findInto(key: K, target: Uint8Array): number | undefined;

  has(key: K): boolean {
    return this.get(key) !== undefined;
  }

  /**
   * Copies a byte value to the start of `target`, which saves allocating. Returns its length, or
   * `undefined` if the key is absent. Throws, copying nothing, if the value is not bytes or does not fit.
   */
  getInto(key: K, target: Uint8Array): number | undefined {
    if (!isBytes(target)) throw new TypeError('the target of `getInto` must be a Uint8Array');
    if (this.codec === undefined) return this.findInto(key, target);
    const value = this.get(key);
    if (value === undefined) return undefined;
    return isBytes(value) ? copyInto(target, value) : refuseNonBytes();
  }

  getEntry(key: K): [K, V] | undefined {
    const value = this.get(key);
    return value === undefined ? undefined : [key === 0 ? (0 as K) : key, value];
  }

  /** `insert`, as on `Map`. */
  set(key: K, value: V): this {
    this.insert(key, value);
    return this;
  }

  /** `remove`, as on `Map`: returns whether the key was there. */
  delete(key: K): boolean {
    return this.remove(key) !== undefined;
  }

  /** Inserts only if the key is absent. Returns whether it did. */
  tryInsert(key: K, value: V): boolean {
    return this.modify(key, (current) => (current === undefined ? value : ABORT)) === undefined;
  }

  /** Writes only if the key is present. Returns the previous value. */
  replace(key: K, value: V): V | undefined {
    return this.modify(key, (current) => (current === undefined ? ABORT : value));
  }

  /** The key's value, after inserting `value` if it was absent. */
  getOrInsert(key: K, value: V): V {
    const found = this.modify(key, (current) => (current === undefined ? value : ABORT));
    return found === undefined ? value : found;
  }

  /** The key's value, after inserting `make(key)` if it was absent. `make` runs at most once. */
  getOrInsertWith(key: K, make: (key: K) => V): V {
    let made: V | undefined;
    const found = this.modify(key, (current) => {
      if (current !== undefined) return ABORT;
      if (made === undefined) made = make(key);
      return made;
    });
    return found === undefined ? (made as V) : found;
  }

  /** Replaces a present value with `change(value)`. Returns the new value, or `undefined` if absent. */
  update(key: K, change: (value: V) => V): V | undefined {
    let next: V | undefined;
    this.modify(key, (current) => {
      next = current === undefined ? undefined : change(current);
      return current === undefined ? ABORT : (next as V);
    });
    return next;
  }

  /** As `update`, inserting `initial` if the key is absent. Returns the new value. */
  updateOrInsert(key: K, change: (value: V) => V, initial: V): V {
    let next = initial;
    this.modify(key, (current) => {
      next = current === undefined ? initial : change(current);
      return next;
    });
    return next;
  }

  /** Writes what `decide` returns, or removes the entry on `REMOVE`, or leaves it on `ABORT`. */
  compute(key: K, decide: Decide<V>): Computed<V> {
    let answer = ABORT as ReturnType<Decide<V>>;
    const previous = this.modify(key, (current) => {
      answer = decide(current);
      if (answer === undefined)
        throw new TypeError('the callback of `compute` must return a value, REMOVE or ABORT');
      return answer;
    });
    if (answer === ABORT) return { outcome: 'aborted', previous, value: previous };
    if (answer === REMOVE) {
      return { outcome: previous === undefined ? 'aborted' : 'removed', previous, value: undefined };
    }
    return { outcome: previous === undefined ? 'inserted' : 'updated', previous, value: answer };
  }

  /**
   * Writes `next` only if the value equals `expected`, and returns whether it did. `undefined`
   * stands for absent on either side. Values compare by what is stored, never by identity: objects
   * are equal if they have the same contents, with their fields in the same order.
   */
  compareAndSet(key: K, expected: V | undefined, next: V | undefined): boolean {
    return this.compareAndSwap(key, expected, next).swapped;
  }

  /** As `compareAndSet`, also giving the value that it found, from which a retry can start. */
  compareAndSwap(key: K, expected: V | undefined, next: V | undefined): Swapped<V> {
    const wanted = expected === undefined ? undefined : this.encode(expected);
    let swapped = false;
    const found = this.modify(key, (current) => {
      if (current === undefined || wanted === undefined) swapped = current === wanted;
      else swapped = plainEquals(this.encode(current), wanted);
      if (!swapped) return ABORT;
      return next === undefined ? REMOVE : next;
    });
    return { swapped, current: swapped ? next : found, previous: found };
  }

  /** Removes the entry if `test` accepts it. Returns the removed value. */
  removeIf(key: K, test: (value: V, key: K) => boolean): V | undefined {
    let accepted = false;
    const previous = this.modify(key, (current) => {
      accepted = current !== undefined && refusePromise(test(current, key));
      return accepted ? REMOVE : ABORT;
    });
    return accepted ? previous : undefined;
  }

  /** Removes each entry that `keep` turns down. */
  retain(keep: (value: V, key: K) => boolean): void {
    for (const key of this.keys()) this.removeIf(key, (value) => !refusePromise(keep(value, key)));
  }

  clear(): void {
    for (const key of this.keys()) this.delete(key);
  }

  /** Removes the entries and returns them. Of threads that drain at once, one gets each entry. */
  drain(): [K, V][] {
    const drained: [K, V][] = [];
    for (const key of this.keys()) {
      const value = this.remove(key);
      if (value !== undefined) drained.push([key, value]);
    }
    return drained;
  }

  /** Inserts each entry in turn. */
  extend(entries: Iterable<readonly [K, V]>): void {
    for (const [key, value] of entries) this.set(key, value);
  }

  *keys(): IterableIterator<K> {
    for (const [key] of this.entries()) yield key;
  }

  *values(): IterableIterator<V> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(visit: (value: V, key: K, map: this) => void): void {
    for (const [key, value] of this.entries()) visit(value, key, this);
  }

  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  /** A value as it is stored. Throws a `TypeError` for what cannot be stored. */
  protected encode(value: V): Plain {
    return typeof value === 'number' && this.codec === undefined ? value : encodeValue(value, this.codec);
  }

  protected decode(stored: Plain): V {
    return typeof stored === 'number' && this.codec === undefined
      ? (stored as V)
      : decodeValue(stored, this.codec);
  }
}

printItems(ConcurrentMap, (entries: [Plain, unknown][]) => new Map(entries));
