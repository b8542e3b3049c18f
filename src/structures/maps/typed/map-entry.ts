import type { Computed, Decide } from '../concurrent-map.js';

/** What an entry needs of its map. */
export interface EntryTarget<K, V> {
  get(key: K): V | undefined;
  insert(key: K, value: V): V | undefined;
  remove(key: K): V | undefined;
  update(key: K, change: (value: V) => V): V | undefined;
  getOrInsertWith(key: K, make: () => V): V;
  compute(key: K, decide: Decide<V>): Computed<V>;
}

/** What follows `andModify`. Together with it, either call is one atomic step. */
export interface ModifiedEntry<V> {
  /** What `andModify` wrote, or `undefined` if the key was absent. */
  readonly value: V | undefined;
  /** Inserts `value` if the key is absent. Returns the value that the chain left. */
  orInsert(value: V): V;
  /** As `orInsert`. `make` runs only for an absent key, and at most once. */
  orInsertWith(make: () => V): V;
}

/** One key's place in a map, occupied or vacant. It holds no lock, and each call is atomic. */
export class MapEntry<K, V> {
  /** @internal */
  constructor(
    private readonly map: EntryTarget<K, V>,
    readonly key: K,
  ) {}

  /** The value, or `undefined` while the place is vacant. */
  get(): V | undefined {
    return this.map.get(this.key);
  }

  /** Returns the previous value. */
  insert(value: V): V | undefined {
    return this.map.insert(this.key, value);
  }

  /** Returns the previous value. */
  remove(): V | undefined {
    return this.map.remove(this.key);
  }

  /** The value, after inserting `value` if the place was vacant. */
  orInsert(value: V): V {
    return this.orInsertWith(() => value);
  }

  /** As `orInsert`. `make` runs only for a vacant place, and at most once. */
  orInsertWith(make: () => V): V {
    return this.map.getOrInsertWith(this.key, () => make());
  }

  /** Replaces a present value with `change(value)` at once. Chain `orInsert` for an absent one. */
  andModify(change: (value: V) => V): ModifiedEntry<V> {
    const { map, key } = this;
    const value = map.update(key, change);
    const orInsertWith = (make: () => V): V => {
      if (value !== undefined) return value;
      let made: V | undefined;
      // Another thread may have inserted the key since, and then its value is the one to change.
      return map.compute(key, (current) => {
        if (current !== undefined) return change(current);
        if (made === undefined) made = make();
        return made;
      }).value as V;
    };
    return { value, orInsert: (first) => orInsertWith(() => first), orInsertWith };
  }
}
