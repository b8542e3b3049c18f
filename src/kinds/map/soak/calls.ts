// A map's operations on key numbers and sealed numbers. Every value that comes back is checked to be whole.
import type {
  MapKey,
  MapOperations,
  MapSubject,
  MapValue,
  ValueType,
} from '../../../subjects/contract/index.js';
import { andThen, type MaybePromise } from '../../maybe-async.js';
import { ABSENT, CODECS, type Codec, isSealed, payloadOf, seal } from '../../sealed-values.js';
import { Count } from '../../soak-status.js';
import { type SoakThread, shown } from '../../soak-thread.js';
import { END_KEYS, FIRST_HIGH, FIRST_LOW, MAP_CAPACITY } from './ledger.js';

/** In place of the previous value, from an operation that says less. */
export const UNTOLD = -2;
export const PRESENT = -3;

export class MapCalls {
  /** The key of the latest call. */
  current = 0;
  readonly reads: boolean;
  readonly writes: boolean;
  /** Whether it can remove a key. */
  readonly erases: boolean;
  /** Whether every write returns the previous value. */
  readonly exchanges: boolean;
  private readonly inserts: boolean;
  private readonly removes: boolean;
  /** How far integer keys are moved up, to make room for the low keys of an ordered map. */
  private readonly shift: number;
  private readonly map: Required<MapOperations>;
  private readonly codec: Codec;

  constructor(
    private readonly thread: SoakThread,
    operations: MapOperations,
  ) {
    this.map = operations as Required<MapOperations>;
    this.codec = CODECS[thread.context.valueType as ValueType];
    this.inserts = thread.can('insert');
    this.removes = thread.can('remove');
    this.erases = this.removes || thread.can('delete');
    this.exchanges = this.inserts && this.removes === this.erases;
    this.shift = (thread.subject as MapSubject).ordered ? END_KEYS : 0;
    this.reads = thread.can('get');
    this.writes = thread.index < thread.writers && (this.inserts || thread.can('set'));
  }

  /** Strings are of two lengths, since a map may keep short ones inline. */
  keyOf(key: number): MapKey {
    if (this.thread.context.keyType === 'int') return (key + this.shift) % MAP_CAPACITY;
    if (key >= FIRST_HIGH) return `${key >= FIRST_LOW ? 'a' : 'z'}${key}`;
    return key % 3 === 0 ? `k${key}` : `soak/key/${key}`;
  }

  name(key: number): string {
    return `key ${shown(this.keyOf(key))}`;
  }

  describe(sealed: number): string {
    if (sealed === PRESENT) return 'a value';
    return sealed === ABSENT ? 'nothing' : shown(this.codec.encode(sealed));
  }

  get(key: number): MaybePromise<number> {
    return andThen(this.map.get(this.begin('get', key)), this.found);
  }

  has(key: number): MaybePromise<number> {
    return andThen(this.map.has(this.begin('has', key)), (present) => {
      this.thread.leave(Count.Reads);
      return present ? PRESENT : ABSENT;
    });
  }

  /** Inserts, or removes if `next` is `ABSENT`. Returns what was there. */
  write(key: number, next: number): MaybePromise<number> {
    const { map } = this;
    if (next === ABSENT) {
      return this.removes ? andThen(map.remove(this.begin('remove', key)), this.written) : this.delete(key);
    }
    if (!this.inserts) return this.set(key, next);
    return andThen(map.insert(this.begin('insert', key), this.codec.encode(next)), this.written);
  }

  set(key: number, next: number): MaybePromise<number> {
    return andThen(this.map.set(this.begin('set', key), this.codec.encode(next)), this.untold);
  }

  delete(key: number): MaybePromise<number> {
    return andThen(this.map.delete(this.begin('delete', key)), (found) => {
      this.thread.leave(Count.Writes);
      return typeof found === 'boolean' ? (found ? PRESENT : ABSENT) : UNTOLD;
    });
  }

  /** Returns `ABSENT` if it inserted, and otherwise `PRESENT`. */
  tryInsert(key: number, next: number): MaybePromise<number> {
    return andThen(this.map.tryInsert(this.begin('tryInsert', key), this.codec.encode(next)), (inserted) => {
      this.thread.leave(Count.Writes);
      return inserted ? ABSENT : PRESENT;
    });
  }

  replace(key: number, next: number): MaybePromise<number> {
    return andThen(this.map.replace(this.begin('replace', key), this.codec.encode(next)), this.written);
  }

  /** Returns what is there afterwards. */
  getOrInsert(key: number, next: number): MaybePromise<number> {
    return andThen(
      this.map.getOrInsert(this.begin('getOrInsert', key), this.codec.encode(next)),
      this.written,
    );
  }

  /** Gives each key the value with a payload of zero. */
  extend(keys: number[]): MaybePromise<number> {
    this.begin('extend', 0);
    const entries = keys.map((key): [MapKey, MapValue] => [this.keyOf(key), this.codec.encode(seal(key, 0))]);
    return andThen(this.map.extend(entries), this.untold);
  }

  /** Starts a read, and ends it. */
  hold(key: number): MaybePromise<void> {
    const ended = andThen(this.map.hold(this.begin('hold', key)), (end) => end());
    return andThen(ended, () => this.thread.leave(Count.Reads));
  }

  batch(calls: () => unknown): MaybePromise<unknown> {
    let made: unknown;
    this.begin('batch', 0);
    const ended = this.map.batch(() => {
      made = andThen(calls(), () => this.begin('batch', 0));
      return made;
    });
    return andThen(ended, () => andThen(made, () => this.thread.leave(Count.Reads)));
  }

  /** Adds one to a key's payload through `update`. Returns the new value. */
  increment(key: number): MaybePromise<number> {
    const { codec } = this;
    const next = this.map.update(this.begin('update', key), (value) => {
      // An optimistic map may offer a value that it then discards, so only the result is judged.
      const sealed = codec.decode(value);
      return isSealed(key, sealed) ? codec.encode(seal(key, payloadOf(sealed) + 1)) : value;
    });
    return andThen(next, this.written);
  }

  compareAndSet(key: number, expected: number, next: number): MaybePromise<boolean> {
    const [from, to] = [this.codec.encode(expected), this.codec.encode(next)];
    return andThen(this.map.compareAndSet(this.begin('compareAndSet', key), from, to), (done) => {
      this.thread.leave(Count.Writes);
      return Boolean(done);
    });
  }

  size(): MaybePromise<number | undefined> {
    if (!('size' in this.map)) return undefined;
    this.thread.enter('size');
    const { size } = this.map;
    return andThen(typeof size === 'function' ? size.call(this.map) : size, (count) => {
      this.thread.leave(Count.Reads);
      return count;
    });
  }

  /** Just before a call. Returns the key as the subject sees it. */
  begin(operation: string, key: number): MapKey {
    this.current = key;
    this.thread.enter(operation);
    return this.keyOf(key);
  }

  /** The number of an entry's key, and its sealed value. */
  openEntry(entry: unknown): [key: number, value: number] {
    const [given, value] = Array.isArray(entry) ? entry : [];
    const key =
      typeof given === 'number'
        ? (given - this.shift) & (MAP_CAPACITY - 1)
        : Number(/\d+$/.exec(String(given))?.[0]);
    if (key < MAP_CAPACITY && this.keyOf(key) === given) return [key, this.open(key, value)];
    return this.thread.fail(`gave ${shown(entry)}, which is no entry of a key that anybody wrote`);
  }

  private readonly found = (value: unknown): number => {
    this.thread.leave(Count.Reads);
    return this.open(this.current, value);
  };

  private readonly written = (value: unknown): number => {
    this.thread.leave(Count.Writes);
    return this.open(this.current, value);
  };

  private readonly untold = (): number => {
    this.thread.leave(Count.Writes);
    return UNTOLD;
  };

  private open(key: number, value: unknown): number {
    if (value === undefined || value === null) return ABSENT;
    const sealed = this.codec.decode(value);
    if (isSealed(key, sealed)) return sealed;
    return this.thread.fail(
      `got a damaged value for ${this.name(key)}: nobody wrote ${shown(value)} there, so it is torn, ` +
        "read from freed memory, or another key's",
    );
  }
}
