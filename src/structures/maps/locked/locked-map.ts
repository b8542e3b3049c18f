import { dispose } from '../../disposable.js';
import { OutOfMemoryError } from '../../errors.js';
import type { Cells, Plain, Wanted } from '../../memory/cells.js';
import { Heap } from '../../memory/heap.js';
import { PIN } from '../../memory/layout.js';
import { PINNED } from '../../memory/pin-word.js';
import { EMPTY, isInlineValue, toInline } from '../../memory/word.js';
import { wholeNumber } from '../../options.js';
import { refusePromise } from '../../promises.js';
import { Patience } from '../../reclaim/patience.js';
import { shapeCacheBytes } from '../../values/shapes.js';
import { codecFor } from '../codec.js';
import { ABORT, type Decide, REMOVE } from '../concurrent-map.js';
import { ExchangeMap } from '../exchange-map.js';
import { meets } from '../expectation.js';
import { KeyHash } from '../hash.js';
import { inHashOrder, rangesFor } from '../hash-order.js';
import type { MapStats } from '../options.js';
import { capacityOf, isWorthFreeing, MOST_CAPACITY, slotsFor, snugSlotsFor } from '../table-size.js';
import { MapEntry } from '../typed/map-entry.js';
import { COUNT, type PlainTables, SIZE, VALUE } from './plain-table.js';
import { enterCallback, leaveCallback, refuseReentry } from './reentry.js';
import type { LockedMapAttachOptions, LockedSettings } from './settings.js';
import { RESERVED, RESIZES, START } from './shard-layout.js';
import { Shards } from './shards.js';

/**
 * Plain tables behind locks: all of `MutexMap` and `ShardedMap` but the kind of lock. A callback runs
 * once, under its key's lock, and gets a `ReentryError` if it uses the map.
 */
export abstract class LockedMap<K extends Plain, V> extends ExchangeMap<K, V> {
  /** @internal */
  protected readonly words: Int32Array;
  private readonly id: string;
  private readonly heap: Heap;
  private readonly patience: Patience;
  private readonly hash: KeyHash;
  private readonly shards: Shards;
  private readonly cells: Cells;
  private readonly tables: PlainTables;

  protected constructor(settings: LockedSettings<K, V>, options: LockedMapAttachOptions<K, V>) {
    super(codecFor(settings.codec, options.codec));
    this.id = settings.id;
    this.heap = Heap.attach(settings.heap, options);
    this.words = this.heap.views.wordsFor(this);
    this.patience = new Patience(this.heap);
    this.hash = new KeyHash(settings.hash, options.hasher);
    this.shards = new Shards(this.heap, this.hash, settings.firstShard, settings.shards);
    this.cells = this.shards.cells;
    this.tables = this.shards.tables;
  }

  /** @internal */
  protected abstract lockToRead(shard: number): void;
  /** @internal */
  protected abstract unlockAfterRead(shard: number): void;
  /** @internal */
  protected abstract lockToWrite(shard: number): void;
  /** @internal */
  protected abstract tryLockToWrite(shard: number): boolean;
  /** @internal */
  protected abstract unlockAfterWrite(shard: number): void;

  get size(): number {
    return this.shards.sum(SIZE);
  }

  /** How many entries the current tables hold between them. A shard that fills early grows early. */
  get capacity(): number {
    return this.shards.sum(COUNT, capacityOf);
  }

  /** Makes room for `additional` more entries, so that inserting them needs no larger table. */
  reserve(additional: number): void {
    const mean = wholeNumber('additional', additional, 0, MOST_CAPACITY) / this.shards.count;
    // A shard's share of the keys is a matter of chance, so it gets five standard deviations more.
    const share = Math.min(additional, Math.ceil(mean + 5 * Math.sqrt(mean)));
    this.writeEachShard((shard) => this.shards.sizer.reserve(shard, share));
  }

  /** Moves the entries to the smallest tables that hold them. */
  shrinkToFit(): void {
    this.writeEachShard((shard) => this.shards.sizer.fit(shard, slotsFor));
  }

  override compareAndSet(key: K, expected: V | undefined, next: V | undefined): boolean {
    // 0 also equals -0, which is not stored inline.
    if (this.codec !== undefined || !isInlineValue(expected) || expected === 0) {
      return super.compareAndSet(key, expected, next);
    }
    const stored = next === undefined ? undefined : this.encode(next);
    return this.exchange(key, stored, toInline(expected), true) === expected;
  }

  /** The key's place in the map, as in `map.entry(key).andModify(change).orInsert(first)`. It holds no lock. */
  entry(key: K): MapEntry<K, V> {
    return new MapEntry(this, key);
  }

  /** Copies a few entries at a time, so the loop's body runs under no lock and may use the map. */
  *entries(): IterableIterator<[K, V]> {
    const { cells } = this;
    for (const entry of this.scan((key, value): [Plain, unknown] => [cells.load(key), cells.load(value)])) {
      entry[1] = this.decode(entry[1] as Plain);
      yield entry as [K, V];
    }
  }

  override *keys(): IterableIterator<K> {
    yield* this.scan((key) => this.cells.load(key) as K);
  }

  override retain(keep: (value: V, key: K) => boolean): void {
    this.writeEachShard((shard) => {
      this.shards.retain(shard, (key, stored) => refusePromise(keep(this.decode(stored), key as K)));
    });
  }

  /** Removes every entry, and frees the tables too. */
  override clear(): void {
    this.writeEachShard((shard) => this.shards.clear(shard));
  }

  override drain(): [K, V][] {
    const batches: [K, V][][] = [];
    this.writeEachShard((shard) => {
      batches.push(this.tables.entries(shard).map(([key, stored]) => [key as K, this.decode(stored)]));
      this.shards.clear(shard);
    });
    // One from each shard in turn, for the reason given in hash-order.ts.
    const drained: [K, V][] = [];
    for (let index = 0, most = Math.max(...batches.map(({ length }) => length)); index < most; index++) {
      for (const batch of batches) if (index < batch.length) drained.push(batch[index]);
    }
    return drained;
  }

  stats(): MapStats {
    const counters = { resizes: this.shards.sum(RESIZES) };
    return {
      size: this.size,
      ...this.heap.stats(),
      garbageBytes: 0,
      cacheBytes: shapeCacheBytes(),
      counters,
    };
  }

  close(): void {
    this.heap.close();
  }

  [dispose](): void {
    this.heap[dispose]();
  }

  protected modify(key: K, decide: Decide<V>): V | undefined {
    const hash = this.hash.of(key);
    const shard = this.shards.of(hash);
    let unlinked = EMPTY;
    this.beginWrite(shard);
    enterCallback(this.id);
    try {
      const slot = this.tables.find(shard, key, hash);
      const current = this.words[slot + VALUE];
      const previous = this.decodeFound(this.tables.load(current));
      const answer = decide(previous);
      if (answer === ABORT) return previous;
      const next = answer === REMOVE ? undefined : this.encode(answer);
      try {
        this.shards.store(shard, slot, key, hash, next);
      } catch (thrown) {
        this.relieve(thrown, shard);
        this.shards.store(shard, this.tables.find(shard, key, hash), key, hash, next);
      }
      unlinked = current;
      return previous;
    } finally {
      leaveCallback();
      this.unlockAfterWrite(shard);
      this.endWrite(unlinked);
    }
  }

  /** @internal */
  protected find(key: Plain, wanted: Wanted): Plain | undefined {
    const hash = this.hash.of(key);
    const shard = this.shards.of(hash);
    this.beginRead(shard);
    try {
      return this.load(this.words[this.tables.find(shard, key, hash) + VALUE], wanted);
    } finally {
      this.unlockAfterRead(shard);
    }
  }

  /** @internal */
  protected exchange(
    key: Plain,
    value: Plain | undefined,
    expected: number,
    wanted: boolean,
  ): Plain | undefined {
    for (let attempt = 0; ; attempt++) {
      try {
        return this.write(key, value, expected, wanted);
      } catch (thrown) {
        if (attempt === 0) this.relieve(thrown, undefined);
        else if (!(thrown instanceof OutOfMemoryError && this.patience.wait(attempt))) throw thrown;
      }
    }
  }

  /** The new value is copied in before the lock, and the old one out after it. */
  private write(key: Plain, value: Plain | undefined, expected: number, wanted: boolean): Plain | undefined {
    const hash = this.hash.of(key);
    const shard = this.shards.of(hash);
    let unlinked = EMPTY;
    refuseReentry(this.id);
    const { slot: thread } = this.heap;
    thread.open();
    // Tells writers that run out of memory that this one has a value in hand. Plain writes are enough: it is a hint.
    this.words[thread.base + PIN] = PINNED;
    try {
      if (value !== undefined) unlinked = this.cells.store(value);
      this.lockToWrite(shard);
      this.heap.views.catchUp();
      try {
        const slot = this.tables.find(shard, key, hash);
        const current = this.words[slot + VALUE];
        if (!meets(current, expected)) return this.load(current, wanted);
        this.shards.put(shard, slot, key, hash, unlinked);
        unlinked = current;
      } finally {
        this.unlockAfterWrite(shard);
      }
      return this.load(unlinked, wanted);
    } finally {
      this.cells.free(unlinked);
      this.words[thread.base + PIN] = 0;
      thread.done();
    }
  }

  /** Rethrows all but an `OutOfMemoryError`. For that, it takes back the room that the tables do not need. */
  private relieve(thrown: unknown, held: number | undefined): void {
    if (!(thrown instanceof OutOfMemoryError)) throw thrown;
    const { shards } = this;
    const spare = shards.sum(COUNT) - shards.sum(SIZE, snugSlotsFor);
    // However small, the tables of empty shards each keep a page from larger blocks. Those asked for stay.
    const hasEmptyTables =
      shards.sum(RESERVED) === 0 &&
      shards.sum(COUNT, (count) => Number(count > 1)) > shards.sum(SIZE, Math.sign);
    if (!hasEmptyTables && !isWorthFreeing(spare, this.heap.shared.layout.maxBytes)) return;
    const shrink = (shard: number): void => shards.sizer.fit(shard, snugSlotsFor);
    if (held === undefined) {
      this.writeEachShard(shrink);
      return;
    }
    shrink(held);
    // Two threads that each waited for the other's shard would wait for ever.
    for (const shard of shards.all()) {
      if (shard === held || !this.tryLockToWrite(shard)) continue;
      this.heap.views.catchUp();
      try {
        shrink(shard);
      } finally {
        this.unlockAfterWrite(shard);
      }
    }
  }

  /** Yields what `pick` makes of each entry's words. */
  private scan<T>(pick: (key: number, value: number) => T): IterableIterator<T> {
    const { shards } = this;
    const ranges = Math.max(shards.count, rangesFor(shards.sum(COUNT), this.size));
    return inHashOrder(this.words, shards.first + START, ranges, (first, last) => {
      const shard = shards.of(first);
      const batch: T[] = [];
      this.beginRead(shard);
      try {
        this.tables.eachInRange(shard, first, last, (key, value) => batch.push(pick(key, value)));
      } finally {
        this.unlockAfterRead(shard);
      }
      return batch;
    });
  }

  private writeEachShard(work: (shard: number) => void): void {
    for (const shard of this.shards.all()) {
      this.beginWrite(shard);
      enterCallback(this.id);
      try {
        work(shard);
      } finally {
        leaveCallback();
        this.unlockAfterWrite(shard);
        this.endWrite(EMPTY);
      }
    }
  }

  private beginRead(shard: number): void {
    this.heap.slot.assertOpen();
    refuseReentry(this.id);
    this.lockToRead(shard);
    this.heap.views.catchUp();
  }

  private beginWrite(shard: number): void {
    refuseReentry(this.id);
    // Freeing needs a thread slot, and must not fail once the write has taken effect.
    this.heap.slot.open();
    this.lockToWrite(shard);
    this.heap.views.catchUp();
  }

  /** Frees a value word that no table points to. */
  private endWrite(unlinked: number): void {
    this.cells.free(unlinked);
    this.heap.slot.done();
  }

  private load(word: number, wanted: Wanted): Plain | undefined {
    if (word === EMPTY) return undefined;
    return this.cells.loadAs(word, wanted);
  }
}
