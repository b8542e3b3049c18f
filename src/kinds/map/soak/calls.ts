// A map's operations on key numbers and sealed numbers. Every value that comes back is checked to be whole.
import type { MapKey, MapOperations } from '../../../subjects/contract/index.js';
import { ABSENT, CODECS, type Codec, isSealed, payloadOf, seal } from '../../sealed-values.js';
import { Count } from '../../soak-status.js';
import { type SoakThread, shown } from '../../soak-thread.js';

/** In place of the previous value, from an operation that says less. */
export const UNTOLD = -2;
export const PRESENT = -3;

export class MapCalls {
  /** The key of the latest call. */
  current = 0;
  readonly reads: boolean;
  readonly writes: boolean;
  /** Whether every write returns the previous value. */
  readonly exchanges: boolean;
  private readonly inserts: boolean;
  private readonly removes: boolean;
  private readonly map: Required<MapOperations>;
  private readonly codec: Codec;

  constructor(
    private readonly thread: SoakThread,
    operations: MapOperations,
  ) {
    this.map = operations as Required<MapOperations>;
    this.codec = CODECS[thread.context.valueType];
    this.inserts = thread.can('insert');
    this.removes = thread.can('remove');
    this.exchanges = this.inserts && this.removes;
    this.reads = thread.can('get');
    this.writes =
      thread.index < thread.writers &&
      (this.inserts || thread.can('set')) &&
      (this.removes || thread.can('delete'));
  }

  /** Strings are of two lengths, since a map may keep short ones inline. */
  keyOf(key: number): MapKey {
    if (this.thread.context.keyType === 'int') return key;
    return key % 3 === 0 ? `k${key}` : `soak/key/${key}`;
  }

  name(key: number): string {
    return `key ${shown(this.keyOf(key))}`;
  }

  describe(sealed: number): string {
    if (sealed === PRESENT) return 'a value';
    return sealed === ABSENT ? 'nothing' : shown(this.codec.encode(sealed));
  }

  get(key: number): number {
    const value = this.map.get(this.begin('get', key));
    this.thread.leave(Count.Reads);
    return this.open(key, value);
  }

  /** Inserts, or removes if `next` is `ABSENT`. Returns what was there. */
  write(key: number, next: number): number {
    const { map, thread } = this;
    if (next === ABSENT) {
      if (this.removes) return this.written(key, map.remove(this.begin('remove', key)));
      const found = map.delete(this.begin('delete', key));
      thread.leave(Count.Writes);
      return typeof found === 'boolean' ? (found ? PRESENT : ABSENT) : UNTOLD;
    }
    const value = this.codec.encode(next);
    if (this.inserts) return this.written(key, map.insert(this.begin('insert', key), value));
    map.set(this.begin('set', key), value);
    thread.leave(Count.Writes);
    return UNTOLD;
  }

  /** Returns `ABSENT` if it inserted, and otherwise `PRESENT`. */
  tryInsert(key: number, next: number): number {
    const inserted = this.map.tryInsert(this.begin('tryInsert', key), this.codec.encode(next));
    this.thread.leave(Count.Writes);
    return inserted ? ABSENT : PRESENT;
  }

  replace(key: number, next: number): number {
    return this.written(key, this.map.replace(this.begin('replace', key), this.codec.encode(next)));
  }

  /** Adds one to a key's payload through `update`. Returns the new value. */
  increment(key: number): number {
    const { codec } = this;
    const next = this.map.update(this.begin('update', key), (value) => {
      // An optimistic map may offer a value that it then discards, so only the result is judged.
      const sealed = codec.decode(value);
      return isSealed(key, sealed) ? codec.encode(seal(key, payloadOf(sealed) + 1)) : value;
    });
    return this.written(key, next);
  }

  compareAndSet(key: number, expected: number, next: number): boolean {
    const [from, to] = [this.codec.encode(expected), this.codec.encode(next)];
    const done = this.map.compareAndSet(this.begin('compareAndSet', key), from, to);
    this.thread.leave(Count.Writes);
    return Boolean(done);
  }

  size(): number | undefined {
    if (!('size' in this.map)) return undefined;
    this.thread.enter('size');
    const size = typeof this.map.size === 'function' ? this.map.size() : this.map.size;
    this.thread.leave(Count.Reads);
    return size;
  }

  private begin(operation: string, key: number): MapKey {
    this.current = key;
    this.thread.enter(operation);
    return this.keyOf(key);
  }

  private written(key: number, value: unknown): number {
    this.thread.leave(Count.Writes);
    return this.open(key, value);
  }

  private open(key: number, value: unknown): number {
    if (value === undefined || value === null) return ABSENT;
    const sealed = this.codec.decode(value);
    if (isSealed(key, sealed)) return sealed;
    return this.thread.fail(
      `got a damaged value for ${this.name(key)}: nobody wrote ${shown(value)} there, so it is torn, ` +
        "read from freed memory, or another key's",
      value,
    );
  }
}
