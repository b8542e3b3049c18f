import { dispose } from '../../disposable.js';
import { ReentryError } from '../../errors.js';
import { type Plain, plainEquals } from '../../memory/cells.js';
import { assertHandle, checkOptions, type OptionNames } from '../../options.js';
import { isThenable, refusePromise } from '../../promises.js';
import { Epochs, type SharedEpochs } from '../../reclaim/epochs.js';
import { type Codec, type CodecName, codecFor, nameOfCodec } from '../codec.js';
import { ABORT, ConcurrentMap, type Decide, REMOVE } from '../concurrent-map.js';
import { type CreateArguments, createFilled, type Entries, type KeyOf } from '../creation.js';
import { type HashSettings, hashSettings, KeyHash } from '../hash.js';
import { SIZE } from '../locked/plain-table.js';
import {
  COLLECTOR_OPTIONS,
  type CollectorOptions,
  HASH_OPTIONS,
  type HashAttachOptions,
  type HashOptions,
  ifSlotFree,
  type MapAttachOptions,
  type MapStats,
  memoryStats,
  readUnpinned,
  withCollector,
} from '../options.js';
import type { Edit } from './edit.js';
import { RawRcu } from './raw-rcu.js';
import { COPIES, createVersions, RETRIES } from './versions.js';
import { RcuDraft, RcuSnapshot } from './views.js';

// A callback of `rcu` that writes to the map itself makes its own draft stale. This often is for ever.
const MOST_OWN_RETRIES = 100;

export interface RcuMapAttachOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashAttachOptions<K> {}

export interface RcuMapOptions<K = Plain, V = Plain>
  extends MapAttachOptions<V>,
    HashOptions<K>,
    CollectorOptions {}

const OPTIONS: OptionNames<RcuMapOptions> = { ...COLLECTOR_OPTIONS, ...HASH_OPTIONS };

/** A cloneable handle to an `RcuMap`. Its fields are not part of the API. */
export interface SharedRcuMap<K = Plain, V = Plain> {
  readonly kind: 'RcuMap';
  readonly epochs: SharedEpochs;
  readonly map: number;
  readonly hash: HashSettings;
  readonly codec: CodecName;
  /** Never set: it carries the types to `attach`. */
  readonly types?: [K, V];
}

/** Whether two stored values, or absences, cannot be told apart. */
function identical(a: Plain | undefined, b: Plain | undefined): boolean {
  return typeof a === 'object' && typeof b === 'object' ? plainEquals(a, b) : Object.is(a, b);
}

/**
 * A read-copy-update map in shared memory. Readers never wait and can take a snapshot of the whole
 * map. Each write copies the table, so batch writes with `rcu`, `extend` or `store`.
 */
export class RcuMap<K extends Plain = Plain, V = Plain> extends ConcurrentMap<K, V> {
  private readonly raw: RawRcu;
  private readonly viewCodec: Codec<V>;
  /** A second handle that no snapshot or draft is using now. */
  private idle: RawRcu | undefined = undefined;
  private writes = 0;

  private constructor(
    /** Pass it to another thread, and `attach` there. */
    readonly shared: SharedRcuMap<K, V>,
    private readonly options: RcuMapAttachOptions<K, V>,
  ) {
    super(codecFor(shared.codec, options.codec));
    this.raw = this.openHandle();
    this.viewCodec = { encode: (value) => this.encode(value), decode: (stored) => this.decode(stored) };
  }

  /** A map that holds `entries`. */
  static create<K = Plain, V = Plain>(
    entries: Entries<K, V>,
    options?: RcuMapOptions<KeyOf<K>, V>,
  ): RcuMap<KeyOf<K>, V>;
  static create<K extends Plain = Plain, V = Plain>(options?: RcuMapOptions<K, V>): RcuMap<K, V>;
  static create<K extends Plain, V>(
    ...given: CreateArguments<readonly [K, V], RcuMapOptions<K, V>>
  ): RcuMap<K, V> {
    return createFilled('RcuMap', given, OPTIONS, RcuMap.createEmpty<K, V>);
  }

  private static createEmpty<K extends Plain, V>(options: RcuMapOptions<K, V>): RcuMap<K, V> {
    const codec = nameOfCodec(options.codec);
    const { epochs, map } = withCollector(options, ({ shared, heap }) => ({
      epochs: shared,
      map: createVersions(heap),
    }));
    return new RcuMap({ kind: 'RcuMap', epochs, map, hash: hashSettings(options), codec }, options);
  }

  static attach<K extends Plain = Plain, V = Plain>(
    shared: SharedRcuMap<K, V>,
    options: RcuMapAttachOptions<K, V> = {},
  ): RcuMap<K, V> {
    assertHandle(shared, 'RcuMap');
    return new RcuMap(shared, checkOptions('RcuMap.attach', options, OPTIONS));
  }

  get size(): number {
    return this.raw.read((version) => this.raw.epochs.heap.words[version + SIZE]);
  }

  get(key: K): V | undefined {
    const stored = this.raw.get(key);
    return stored === undefined ? undefined : this.decode(stored);
  }

  insert(key: K, value: V): V | undefined {
    return this.exchange(key, this.encode(value));
  }

  remove(key: K): V | undefined {
    return this.exchange(key, undefined);
  }

  /** The whole map as it is now, without copying it. Release it when you are done. */
  load(): RcuSnapshot<K, V> {
    return new RcuSnapshot(this.borrow(), this.viewCodec, (raw) => this.giveBack(raw));
  }

  /** Replaces all the entries in one atomic step. */
  store(entries: Iterable<readonly [K, V]>): void {
    this.insertAll(entries, true);
  }

  /**
   * Lets `change` edit a copy of the map, and makes that copy current in one atomic step. If another
   * write came first, `change` runs again on a new copy. Returns what its last run returned.
   */
  rcu<T>(change: (draft: RcuDraft<K, V>) => T): T {
    const raw = this.borrow();
    let ownRetries = 0;
    try {
      return raw.edit((edit) => {
        const draft = new RcuDraft<K, V>(raw, this.viewCodec, edit);
        const { writes } = this;
        try {
          const result = change(draft);
          if (isThenable(result)) throw new TypeError('the callback of `rcu` cannot be async');
          if (this.writes === writes || ++ownRetries < MOST_OWN_RETRIES) return result;
          throw new ReentryError(
            'the callback of `rcu` keeps writing to the map. Write to its draft instead.',
          );
        } finally {
          draft.end();
        }
      });
    } finally {
      this.writes++;
      this.giveBack(raw);
    }
  }

  /** The entries of one moment, copied. */
  *entries(): IterableIterator<[K, V]> {
    for (const [key, stored] of this.storedEntries()) yield [key as K, this.decode(stored)];
  }

  /** Inserts all the entries in one atomic step. */
  override extend(entries: Iterable<readonly [K, V]>): void {
    this.insertAll(entries, false);
  }

  /** Removes what `keep` turns down in one copy. An entry that was written meanwhile is asked about again. */
  override retain(keep: (value: V, key: K) => boolean): void {
    const { hash, tables } = this.raw;
    const rejected = this.storedEntries().filter(
      ([key, stored]) => !refusePromise(keep(this.decodeCopy(stored), key as K)),
    );
    const rewritten = this.edit((edit) =>
      rejected.filter(([key, stored]) => {
        const keyHash = hash.of(key);
        return !(identical(tables.load(edit.wordOf(key, keyHash)), stored) && edit.delete(key, keyHash));
      }),
    );
    for (const [key] of rewritten) this.removeIf(key as K, (value) => !refusePromise(keep(value, key as K)));
  }

  /** Removes every entry in one atomic step. */
  override clear(): void {
    this.edit((edit) => edit.clear());
  }

  /** Removes every entry in one atomic step, and returns them. */
  override drain(): [K, V][] {
    const drained = this.edit((edit) => {
      const entries = this.raw.tables.entries(edit.table);
      edit.clear();
      return entries;
    });
    return drained.map(([key, stored]) => [key as K, this.decode(stored)]);
  }

  stats(): MapStats {
    const { raw } = this;
    const count = (counter: number) => Atomics.load(raw.epochs.heap.words, this.shared.map + counter) >>> 0;
    const oldVersions = ifSlotFree(() => raw.read(() => raw.versions.collect())) ?? 0;
    const memory = memoryStats(raw.epochs);
    return {
      size:
        ifSlotFree(() => this.size) ??
        readUnpinned(
          () => raw.versions.current,
          (version) => raw.epochs.heap.words[version + SIZE],
        ),
      ...memory,
      garbageBytes: memory.garbageBytes + oldVersions,
      counters: { copies: count(COPIES), retries: count(RETRIES), ...memory.counters },
    };
  }

  /** As `Epochs.recover`. It also ends the snapshots of the dead thread. */
  recover(owner: number): number {
    return this.raw.epochs.recover(owner);
  }

  /** Ends this handle. Its snapshots last until they are released. */
  close(): void {
    this.raw.epochs.close();
  }

  [dispose](): void {
    this.raw.epochs[dispose]();
  }

  // Only this key is compared, so a write to another one costs a new copy and no new call of `decide`.
  protected modify(key: K, decide: Decide<V>): V | undefined {
    const hash = this.raw.hash.of(key);
    for (;;) {
      const stored = this.raw.get(key);
      const previous = stored === undefined ? undefined : this.decodeCopy(stored);
      const answer = decide(previous);
      if (answer === ABORT) return previous;
      const next = answer === REMOVE ? undefined : this.encode(answer);
      const written = this.edit((edit) => {
        if (!identical(this.raw.tables.load(edit.wordOf(key, hash)), stored)) return false;
        if (next === undefined) edit.delete(key, hash);
        else edit.set(key, hash, next);
        return true;
      });
      if (written) return previous;
    }
  }

  /** @internal */
  protected findInto(key: K, target: Uint8Array): number | undefined {
    return this.raw.getInto(key, target);
  }

  private exchange(key: Plain, next: Plain | undefined): V | undefined {
    const hash = this.raw.hash.of(key);
    const previous = this.edit((edit) => {
      const stored = this.raw.tables.load(edit.wordOf(key, hash));
      if (next === undefined) edit.delete(key, hash);
      else if (!identical(stored, next)) edit.set(key, hash, next);
      return stored;
    });
    return previous === undefined ? undefined : this.decode(previous);
  }

  private insertAll(entries: Iterable<readonly [K, V]>, alone: boolean): void {
    // An iterator may hand out the same bytes again and again, with new contents.
    const prepared = Array.from(entries, ([key, value]) => ({
      hash: this.raw.hash.of(key),
      key: copyOf(key),
      stored: copyOf(this.encode(value)),
    }));
    this.edit((edit) => {
      if (alone) edit.clear();
      for (const { key, hash, stored } of prepared) edit.set(key, hash, stored);
    });
  }

  private edit<T>(change: (edit: Edit) => T): T {
    this.writes++;
    return this.raw.edit(change);
  }

  private storedEntries(): [Plain, Plain][] {
    return this.raw.read((version) => this.raw.tables.entries(version));
  }

  /** For a callback, which may write to the bytes that it is given while `stored` is still to be compared. */
  private decodeCopy(stored: Plain): V {
    return this.decode(copyOf(stored));
  }

  private openHandle(): RawRcu {
    const { shared, options } = this;
    return new RawRcu(
      Epochs.attach(shared.epochs, options),
      new KeyHash(shared.hash, options.hasher),
      shared.map,
    );
  }

  /** A handle with a shield of its own, which stays in place while user code uses the map. */
  private borrow(): RawRcu {
    this.raw.epochs.heap.slot.assertOpen();
    const raw = this.idle ?? this.openHandle();
    this.idle = undefined;
    return raw;
  }

  private giveBack(raw: RawRcu): void {
    raw.epochs.heap.slot.releaseIfIdle();
    this.idle = raw;
  }
}

function copyOf(plain: Plain): Plain {
  return typeof plain === 'object' ? new Uint8Array(plain) : plain;
}
