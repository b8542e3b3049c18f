import { dispose } from '../disposable.js';
import { assertPlain, type Cells, type Plain, type Wanted } from '../memory/cells.js';
import { EMPTY, isPresent, TOMBSTONE } from '../memory/word.js';
import type { Epochs } from '../reclaim/epochs.js';
import type { Codec } from './codec.js';
import { ABORT, type Decide, REMOVE } from './concurrent-map.js';
import { ExchangeMap } from './exchange-map.js';
import { ABSENT, meets } from './expectation.js';
import { type MapStats, memoryStats } from './options.js';

// A removal is the way out of a full heap, so it tries this many times as often as an insert.
const REMOVAL_PATIENCE = 16;

/** @internal A lock-free structure of linked blocks that maps keys to value words. */
export interface WordIndex {
  readonly epochs: Epochs;
  readonly cells: Cells;
  readonly size: number;
  /** The key's value word, which is not present if the key is absent. The caller is pinned. */
  read(key: Plain): number;
  /**
   * Writes `next`, a value word or TOMBSTONE, if the current value meets `expected`. Returns that
   * current value either way, and retires it if it was replaced. If it throws, no entry changed.
   * The caller is pinned.
   */
  write(key: Plain, next: number, expected: number): number;
  /** Called after a write, once its pin has ended. */
  afterWrite?(): void;
  counters(): Record<string, number>;
}

/** A map whose every operation pins, and then works on a `WordIndex`. */
export abstract class PinnedMap<K extends Plain = Plain, V = Plain> extends ExchangeMap<K, V> {
  /** @internal */
  protected constructor(
    /** @internal */
    protected readonly index: WordIndex,
    codec: Codec<V> | undefined,
  ) {
    super(codec);
  }

  get size(): number {
    return this.index.size;
  }

  stats(): MapStats {
    const memory = memoryStats(this.index.epochs);
    return { size: this.size, ...memory, counters: { ...this.index.counters(), ...memory.counters } };
  }

  /** As `Epochs.recover`. */
  recover(owner: number): number {
    return this.index.epochs.recover(owner);
  }

  close(): void {
    this.index.epochs.close();
  }

  [dispose](): void {
    this.index.epochs[dispose]();
  }

  protected modify(key: K, decide: Decide<V>): V | undefined {
    assertPlain('key', key);
    const { index } = this;
    for (let attempt = 0; ; ) {
      let next: Plain | undefined;
      let answered = false;
      let failure: unknown;
      // The pin keeps a cell's address from standing for another value before the write.
      index.epochs.enter();
      try {
        const word = index.read(key);
        const current = this.decodeFound(this.load(word, true));
        const answer = decide(current);
        if (answer === ABORT || (answer === REMOVE && current === undefined)) return current;
        if (answer !== REMOVE) next = this.encode(answer);
        answered = true;
        const expected = isPresent(word) ? word : ABSENT;
        if (meets(this.write(key, next, expected), expected)) return current;
        continue;
      } catch (thrown) {
        if (!answered) throw thrown;
        failure = thrown;
      } finally {
        this.endWrite();
      }
      this.relieve(failure, attempt++, next === undefined);
    }
  }

  /** @internal Runs `work` pinned, and again if it runs out of memory and some can be freed. */
  protected writing<T>(removes: boolean, work: () => T): T {
    for (let attempt = 0; ; attempt++) {
      let failure: unknown;
      this.index.epochs.enter();
      try {
        return work();
      } catch (thrown) {
        failure = thrown;
      } finally {
        this.endWrite();
      }
      this.relieve(failure, attempt, removes);
    }
  }

  /** @internal */
  protected find(key: Plain, wanted: Wanted): Plain | undefined {
    assertPlain('key', key);
    const { index } = this;
    index.epochs.enter();
    try {
      return this.load(index.read(key), wanted);
    } finally {
      index.epochs.leave();
    }
  }

  /** @internal */
  protected exchange(
    key: Plain,
    value: Plain | undefined,
    expected: number,
    wanted: boolean,
  ): Plain | undefined {
    assertPlain('key', key);
    return this.writing(value === undefined, () => this.load(this.write(key, value, expected), wanted));
  }

  private load(word: number, wanted: Wanted): Plain | undefined {
    if (!isPresent(word)) return undefined;
    return this.index.cells.loadAs(word, wanted);
  }

  private write(key: Plain, value: Plain | undefined, expected: number): number {
    const { index } = this;
    let unpublished = value === undefined ? TOMBSTONE : index.cells.store(value);
    try {
      const previous = index.write(key, unpublished, expected);
      if (meets(previous, expected)) unpublished = EMPTY;
      return previous;
    } finally {
      index.cells.free(unpublished);
    }
  }

  private endWrite(): void {
    this.index.epochs.leave();
    this.index.afterWrite?.();
  }

  private relieve(failure: unknown, attempt: number, removes: boolean): void {
    this.index.epochs.relieve(failure, removes ? Math.floor(attempt / REMOVAL_PATIENCE) : attempt);
  }
}
