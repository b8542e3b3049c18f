import type { Plain, Wanted } from '../../memory/cells.js';
import { isInlineValue, toInline } from '../../memory/word.js';
import { wholeNumber } from '../../options.js';
import type { Codec } from '../codec.js';
import { ABORT, type Decide, REMOVE } from '../concurrent-map.js';
import { ExchangeMap } from '../exchange-map.js';
import { ifSlotFree, type MapStats, memoryStats, readUnpinned } from '../options.js';
import { capacityOf, MOST_CAPACITY } from '../table-size.js';
import type { Loan, RawMap } from './raw-map.js';
import { COUNT, GENERATION, REBUILDS } from './table.js';

export interface LockFreeMapStats extends MapStats {
  capacity: number;
  /** Address space set aside, untouched, so that a full map can still clear its tombstones. */
  bytesReserved: number;
}

/** The operations that a `LockFreeMap` and its guards have in common. */
export abstract class LockFreeOperations<K extends Plain, V> extends ExchangeMap<K, V> {
  /** @internal */
  protected constructor(
    /** @internal */
    protected readonly handle: RawMap,
    codec: Codec<V> | undefined,
    /** @internal */
    private readonly loan: Loan,
    /** @internal */
    protected readonly initialCapacity: number,
  ) {
    super(codec);
  }

  /** @internal A guard checks here that it is still held. */
  protected get raw(): RawMap {
    return this.handle;
  }

  get size(): number {
    return this.raw.size.sum();
  }

  /** How many entries the current table holds before it grows. */
  get capacity(): number {
    return capacityOf(this.raw.sizing.slots);
  }

  override compareAndSet(key: K, expected: V | undefined, next: V | undefined): boolean {
    if (this.codec !== undefined || !isInlineValue(expected)) return super.compareAndSet(key, expected, next);
    const stored = next === undefined ? undefined : this.encode(next);
    const seen = this.raw.exchange(key, stored, toInline(expected), 'view');
    // -0 equals 0, and is not stored inline.
    return Object.is(seen, -0) ? super.compareAndSet(key, expected, next) : seen === expected;
  }

  *entries(): IterableIterator<[K, V]> {
    for (const [key, stored] of this.raw.entries(this.loan)) {
      // An iterator may outlive its guard, and its views with it.
      this.raw.epochs.heap.slot.assertOpen();
      yield [key as K, this.decode(stored)];
    }
  }

  override *keys(): IterableIterator<K> {
    for (const [key] of this.raw.entries('none')) yield key as K;
  }

  /** Removes every entry, and makes the table fit `capacity`: by default, the one it was created with. */
  override clear(capacity: number = this.initialCapacity): void {
    wholeNumber('capacity', capacity, 0, MOST_CAPACITY);
    super.clear();
    this.raw.sizing.fit(capacity);
  }

  /** Makes room for `additional` more entries, so that inserting them needs no larger table. */
  reserve(additional: number): void {
    const wanted = this.size + wholeNumber('additional', additional, 0, MOST_CAPACITY);
    this.raw.sizing.reserve(Math.min(wanted, MOST_CAPACITY));
  }

  /** Moves the entries to the smallest table that holds them. */
  shrinkToFit(): void {
    this.raw.sizing.fit(0);
  }

  stats(): LockFreeMapStats {
    const { raw } = this;
    const { heap } = raw.epochs;
    const read = (root: number): number[] => [
      capacityOf(heap.words[root + COUNT]),
      heap.words[root + GENERATION],
      raw.resizer.spare.bytes,
    ];
    const [capacity, tables, bytesReserved] =
      ifSlotFree(() => raw.withRoot(read)) ?? readUnpinned(() => raw.resizer.root, read);
    const rebuilds = Math.min(tables, Atomics.load(heap.words, raw.settings.map + REBUILDS));
    const memory = memoryStats(raw.epochs);
    return {
      size: this.size,
      capacity,
      ...memory,
      bytesInUse: Math.max(0, memory.bytesInUse - bytesReserved),
      bytesReserved,
      counters: { resizes: tables - rebuilds, rebuilds, ...memory.counters },
    };
  }

  /** @internal */
  protected find(key: Plain, wanted: Wanted): Plain | undefined {
    if (typeof wanted === 'object') return this.raw.getInto(key, wanted);
    return this.raw.get(key, wanted ? this.loan : 'none');
  }

  /** @internal */
  protected exchange(
    key: Plain,
    value: Plain | undefined,
    expected: number,
    wanted: boolean,
  ): Plain | undefined {
    return this.raw.exchange(key, value, expected, wanted ? this.loan : 'none');
  }

  protected modify(key: K, decide: Decide<V>): V | undefined {
    let previous: V | undefined;
    this.raw.modify(key, (stored) => {
      previous = this.decodeFound(stored);
      const answer = decide(previous);
      return answer === ABORT || answer === REMOVE
        ? (answer as typeof ABORT | typeof REMOVE)
        : this.encode(answer);
    });
    return previous;
  }
}
