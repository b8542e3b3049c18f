import { dispose } from '../../disposable.js';
import { ReleasedError } from '../../errors.js';
import type { Plain } from '../../memory/cells.js';
import { EMPTY } from '../../memory/word.js';
import { printItems } from '../../printing.js';
import type { Codec } from '../codec.js';
import { SIZE, VALUE } from '../locked/plain-table.js';
import type { Edit } from './edit.js';
import type { RawRcu } from './raw-rcu.js';

/** The reading half of a `Map`, over one version of an `RcuMap`. */
export abstract class RcuView<K extends Plain, V> implements Iterable<[K, V]> {
  /** @internal */
  protected constructor(
    /** @internal */
    protected readonly raw: RawRcu,
    /** @internal */
    protected readonly codec: Codec<V>,
  ) {}

  /** @internal Throws once the view has ended. */
  protected abstract get table(): number;

  get size(): number {
    return this.raw.epochs.heap.words[this.table + SIZE];
  }

  get(key: K): V | undefined {
    const word = this.wordOf(key);
    return word === EMPTY ? undefined : this.codec.decode(this.raw.cells.load(word));
  }

  has(key: K): boolean {
    return this.wordOf(key) !== EMPTY;
  }

  /** The entries as they are at the first step, copied. */
  *entries(): IterableIterator<[K, V]> {
    for (const [key, stored] of this.raw.tables.entries(this.table))
      yield [key as K, this.codec.decode(stored)];
  }

  *keys(): IterableIterator<K> {
    const keys: Plain[] = [];
    this.raw.tables.each(this.table, (key) => keys.push(this.raw.cells.load(key)));
    yield* keys as K[];
  }

  *values(): IterableIterator<V> {
    for (const [, value] of this.entries()) yield value;
  }

  forEach(visit: (value: V, key: K, view: this) => void): void {
    for (const [key, value] of this.entries()) visit(value, key, this);
  }

  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  private wordOf(key: K): number {
    const { tables, hash, epochs } = this.raw;
    return epochs.heap.words[tables.find(this.table, key, hash.of(key)) + VALUE];
  }
}

/**
 * An `RcuMap` as it was at one moment. It has a thread slot of its own, so it may be held across
 * `await`. Until it is released, it keeps its version's table and values from being freed.
 */
export class RcuSnapshot<K extends Plain = Plain, V = Plain> extends RcuView<K, V> {
  private version: number;

  /** @internal */
  constructor(
    raw: RawRcu,
    codec: Codec<V>,
    private readonly giveBack: (raw: RawRcu) => void,
  ) {
    super(raw, codec);
    this.version = raw.enter(true);
  }

  /** @internal */
  protected get table(): number {
    this.assertHeld();
    if (!this.raw.epochs.isPinned) throw new ReleasedError('this snapshot ended as its thread exited');
    return this.version;
  }

  release(): void {
    this.assertHeld();
    this.version = 0;
    this.raw.epochs.letGo();
    this.giveBack(this.raw);
  }

  [dispose](): void {
    if (this.version !== 0) this.release();
  }

  private assertHeld(): void {
    if (this.version === 0) throw new ReleasedError('this snapshot is released');
  }
}

/** The private copy that the callback of `rcu` changes. It ends when the callback returns. */
export class RcuDraft<K extends Plain = Plain, V = Plain> extends RcuView<K, V> {
  /** @internal */
  constructor(
    raw: RawRcu,
    codec: Codec<V>,
    private current: Edit | undefined,
  ) {
    super(raw, codec);
  }

  /** @internal */
  protected get table(): number {
    return this.edit.table;
  }

  set(key: K, value: V): this {
    const stored = this.codec.encode(value);
    this.edit.set(key, this.raw.hash.of(key), stored);
    return this;
  }

  /** Returns whether the key was there. */
  delete(key: K): boolean {
    return this.edit.delete(key, this.raw.hash.of(key));
  }

  clear(): void {
    this.edit.clear();
  }

  /** @internal */
  end(): void {
    this.current = undefined;
  }

  private get edit(): Edit {
    if (this.current === undefined) throw new ReleasedError('this draft ended with the callback of `rcu`');
    return this.current;
  }
}

printItems(RcuView, (entries: [Plain, unknown][]) => new Map(entries));
