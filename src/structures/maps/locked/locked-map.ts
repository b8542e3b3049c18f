import { dispose } from '../../disposable.js';
import type { Cells, Plain, Wanted } from '../../memory/cells.js';
import { Heap } from '../../memory/heap.js';
import { EMPTY, isInlineValue, toInline } from '../../memory/word.js';
import { refusePromise } from '../../promises.js';
import { shapeCacheBytes } from '../../values/shapes.js';
import { codecFor } from '../codec.js';
import { ABORT, type Decide, REMOVE } from '../concurrent-map.js';
import { ExchangeMap } from '../exchange-map.js';
import { meets } from '../expectation.js';
import { KeyHash } from '../hash.js';
import type { MapStats } from '../options.js';
import { MapEntry } from '../typed/map-entry.js';
import { type PlainTables, SIZE, VALUE } from './plain-table.js';
import { enterCallback, leaveCallback, refuseReentry } from './reentry.js';
import type { LockedMapAttachOptions, LockedSettings } from './settings.js';
import { RESIZES, Shards } from './shards.js';

/**
 * Plain tables behind locks: all of `MutexMap` and `ShardedMap` but the kind of lock. A callback runs
 * once, under its key's lock, and gets a `ReentryError` if it uses the map.
 */
export abstract class LockedMap<K extends Plain, V> extends ExchangeMap<K, V> {
  /** @internal */
  protected readonly words: Int32Array;
  private readonly id: string;
  private readonly heap: Heap;
  private readonly hash: KeyHash;
  private readonly shards: Shards;
  private readonly cells: Cells;
  private readonly tables: PlainTables;

  protected constructor(settings: LockedSettings<K, V>, options: LockedMapAttachOptions<K, V>) {
    super(codecFor(settings.codec, options.codec));
    this.id = settings.id;
    this.heap = Heap.attach(settings.heap, options);
    this.words = this.heap.words;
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
  protected abstract unlockAfterWrite(shard: number): void;

  get size(): number {
    return this.shards.sum(SIZE);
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

  /** Copies one shard at a time, so the loop's body runs under no lock and may use the map. */
  *entries(): IterableIterator<[K, V]> {
    for (const shard of this.shards.all()) {
      let batch: [Plain, Plain][];
      this.beginRead(shard);
      try {
        batch = this.tables.entries(shard);
      } finally {
        this.unlockAfterRead(shard);
      }
      for (const [key, stored] of batch) yield [key as K, this.decode(stored)];
    }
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
    const drained: [K, V][] = [];
    this.writeEachShard((shard) => {
      for (const [key, stored] of this.tables.entries(shard)) drained.push([key as K, this.decode(stored)]);
      this.shards.clear(shard);
    });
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
      if (answer !== REMOVE) unlinked = this.cells.store(this.encode(answer));
      this.shards.put(shard, slot, key, hash, unlinked);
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

  /** @internal The new value is copied in before the lock, and the old one out after it. */
  protected exchange(
    key: Plain,
    value: Plain | undefined,
    expected: number,
    wanted: boolean,
  ): Plain | undefined {
    const hash = this.hash.of(key);
    const shard = this.shards.of(hash);
    let unlinked = EMPTY;
    refuseReentry(this.id);
    this.heap.slot.open();
    try {
      if (value !== undefined) unlinked = this.cells.store(value);
      this.lockToWrite(shard);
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
      this.endWrite(unlinked);
    }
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
  }

  private beginWrite(shard: number): void {
    refuseReentry(this.id);
    // Freeing needs a thread slot, and must not fail once the write has taken effect.
    this.heap.slot.open();
    this.lockToWrite(shard);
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
