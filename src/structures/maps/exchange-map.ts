import type { Plain, Wanted } from '../memory/cells.js';
import { ConcurrentMap } from './concurrent-map.js';
import { ABSENT, ANYTHING, PRESENT } from './expectation.js';

/** A map whose common operations are each one read or one conditional write, with no callback. */
export abstract class ExchangeMap<K extends Plain, V> extends ConcurrentMap<K, V> {
  /** @internal The key's stored value, in the form that is `wanted`. */
  protected abstract find(key: Plain, wanted: Wanted): Plain | undefined;

  /**
   * @internal Writes `value`, or removes for `undefined`, if the current value meets `expected`.
   * Returns that value as `find` does.
   */
  protected abstract exchange(
    key: Plain,
    value: Plain | undefined,
    expected: number,
    wanted: boolean,
  ): Plain | undefined;

  get(key: K): V | undefined {
    return this.decodeFound(this.find(key, true));
  }

  override has(key: K): boolean {
    return this.find(key, false) !== undefined;
  }

  insert(key: K, value: V): V | undefined {
    return this.decodeFound(this.exchange(key, this.encode(value), ANYTHING, true));
  }

  override set(key: K, value: V): this {
    this.exchange(key, this.encode(value), ANYTHING, false);
    return this;
  }

  override tryInsert(key: K, value: V): boolean {
    return this.exchange(key, this.encode(value), ABSENT, false) === undefined;
  }

  override replace(key: K, value: V): V | undefined {
    return this.decodeFound(this.exchange(key, this.encode(value), PRESENT, true));
  }

  remove(key: K): V | undefined {
    return this.decodeFound(this.exchange(key, undefined, ANYTHING, true));
  }

  override delete(key: K): boolean {
    return this.exchange(key, undefined, ANYTHING, false) !== undefined;
  }

  /** @internal */
  protected findInto(key: K, target: Uint8Array): number | undefined {
    return this.find(key, target) as number | undefined;
  }

  /** @internal */
  protected decodeFound(stored: Plain | undefined): V | undefined {
    return stored === undefined ? undefined : this.decode(stored);
  }
}
