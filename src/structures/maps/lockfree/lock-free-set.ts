import { dispose } from '../../disposable.js';
import type { Plain } from '../../memory/cells.js';
import { assertHandle, checkOptions } from '../../options.js';
import { printItems } from '../../printing.js';
import { type CreateArguments, createFilled, type KeyOf } from '../creation.js';
import {
  LOCK_FREE_OPTIONS,
  LockFreeMap,
  type LockFreeMapAttachOptions,
  type LockFreeMapOptions,
  type SharedLockFreeMap,
} from './lock-free-map.js';
import type { LockFreeMapStats, LockFreeOperations } from './lock-free-operations.js';
import type { MapGuard } from './map-guard.js';

// Every member has this value, which lies inline in its slot.
const MEMBER = 1;

export type LockFreeSetOptions<K = Plain> = Omit<LockFreeMapOptions<K>, 'codec'>;
export type LockFreeSetAttachOptions<K = Plain> = Omit<LockFreeMapAttachOptions<K>, 'codec'>;

const { codec: _, ...OPTIONS } = LOCK_FREE_OPTIONS;

/** A cloneable handle to a `LockFreeSet`. Its fields are not part of the API. */
export interface SharedLockFreeSet<K = Plain> {
  readonly kind: 'LockFreeSet';
  readonly map: SharedLockFreeMap<K, number>;
}

/** The operations that a `LockFreeSet` and its guards have in common. Each is as on `LockFreeMap`. */
export abstract class SetOperations<K extends Plain, Members extends LockFreeOperations<K, number>>
  implements Iterable<K>
{
  protected constructor(protected readonly members: Members) {}

  get size(): number {
    return this.members.size;
  }

  get capacity(): number {
    return this.members.capacity;
  }

  has(key: K): boolean {
    return this.members.has(key);
  }

  /** Returns whether the key is new. */
  insert(key: K): boolean {
    return this.members.tryInsert(key, MEMBER);
  }

  /** `insert`, as on `Set`. */
  add(key: K): this {
    this.insert(key);
    return this;
  }

  /** Returns whether the key was there. */
  remove(key: K): boolean {
    return this.members.delete(key);
  }

  /** `remove`, as on `Set`. */
  delete(key: K): boolean {
    return this.remove(key);
  }

  /** Removes the key if it is there and `test` accepts it. Returns whether it did. */
  removeIf(key: K, test: (key: K) => boolean): boolean {
    return this.members.removeIf(key, () => test(key)) !== undefined;
  }

  retain(keep: (key: K) => boolean): void {
    this.members.retain((_, key) => keep(key));
  }

  clear(capacity?: number): void {
    this.members.clear(capacity);
  }

  reserve(additional: number): void {
    this.members.reserve(additional);
  }

  shrinkToFit(): void {
    this.members.shrinkToFit();
  }

  drain(): K[] {
    return this.members.drain().map(([key]) => key);
  }

  extend(keys: Iterable<K>): void {
    for (const key of keys) this.insert(key);
  }

  keys(): IterableIterator<K> {
    return this.members.keys();
  }

  values(): IterableIterator<K> {
    return this.keys();
  }

  *entries(): IterableIterator<[K, K]> {
    for (const key of this.keys()) yield [key, key];
  }

  forEach(visit: (value: K, key: K, set: this) => void): void {
    for (const key of this.keys()) visit(key, key, this);
  }

  [Symbol.iterator](): IterableIterator<K> {
    return this.keys();
  }

  stats(): LockFreeMapStats {
    return this.members.stats();
  }

  close(): void {
    this.members.close();
  }

  [dispose](): void {
    this.members[dispose]();
  }
}

/** A pinned `LockFreeSet`, with all its operations. */
export class SetGuard<K extends Plain = Plain> extends SetOperations<K, MapGuard<K, number>> {
  /** @internal */
  static over<K extends Plain>(guard: MapGuard<K, number>): SetGuard<K> {
    return new SetGuard(guard);
  }

  release(): void {
    this.members.release();
  }
}

/** A lock-free hash set in shared memory: a `LockFreeMap` without values. */
export class LockFreeSet<K extends Plain = Plain> extends SetOperations<K, LockFreeMap<K, number>> {
  /** A set that holds `keys`. */
  static create<K = Plain>(keys: Iterable<K>, options?: LockFreeSetOptions<KeyOf<K>>): LockFreeSet<KeyOf<K>>;
  static create<K extends Plain = Plain>(options?: LockFreeSetOptions<K>): LockFreeSet<K>;
  static create<K extends Plain>(...given: CreateArguments<K, LockFreeSetOptions<K>>): LockFreeSet<K> {
    return createFilled(
      'LockFreeSet',
      given,
      OPTIONS,
      (options) => new LockFreeSet(LockFreeMap.create<K, number>(options)),
    );
  }

  static attach<K extends Plain = Plain>(
    shared: SharedLockFreeSet<K>,
    options: LockFreeSetAttachOptions<K> = {},
  ): LockFreeSet<K> {
    assertHandle(shared, 'LockFreeSet');
    return new LockFreeSet(
      LockFreeMap.attach<K, number>(shared.map, checkOptions('LockFreeSet.attach', options, OPTIONS)),
    );
  }

  /** Pass it to another thread, and `attach` there. */
  get shared(): SharedLockFreeSet<K> {
    return { kind: 'LockFreeSet', map: this.members.shared };
  }

  pin(): SetGuard<K> {
    return SetGuard.over(this.members.pin());
  }

  pinOwned(): SetGuard<K> {
    return SetGuard.over(this.members.pinOwned());
  }

  recover(owner: number): number {
    return this.members.recover(owner);
  }
}

printItems(SetOperations, (keys) => new Set(keys));
