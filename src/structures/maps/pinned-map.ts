import { dispose } from '../disposable.js';
import { assertPlain, type Cells, type Plain, type Wanted } from '../memory/cells.js';
import { EMPTY, isPresent, TOMBSTONE } from '../memory/word.js';
import { OVERTAKEN } from '../reclaim/epochs.js';
import type { Codec } from './codec.js';
import { ABORT, type Decide, REMOVE } from './concurrent-map.js';
import { ExchangeMap } from './exchange-map.js';
import { meets } from './expectation.js';
import { type MapStats, memoryStats } from './options.js';
import { Witness, type WordSource } from './witness.js';

// A removal is the way out of a full heap, so it tries this many times as often as an insert.
const REMOVAL_PATIENCE = 16;

/**
 * @internal A lock-free structure of linked blocks that maps keys to value words. Its callers' pins are
 * bounded: see `Epochs.enterBounded`.
 */
export interface WordIndex extends WordSource {
  readonly cells: Cells;
  readonly size: number;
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
    const witness = Witness.take();
    for (;;) {
      const current = this.decodeFound(index.epochs.retrying(() => this.load(witness.see(index, key), true)));
      const answer = decide(current);
      if (answer !== ABORT && (answer !== REMOVE || current !== undefined)) {
        const next = answer === REMOVE ? undefined : this.encode(answer);
        const { expected } = witness;
        const write = () => witness.vouches(index, key) && meets(this.write(key, next, expected), expected);
        if (!this.writing(next === undefined, write)) continue;
      }
      witness.giveBack();
      return current;
    }
  }

  /** @internal As `Epochs.retrying`, for a write. */
  protected writing<T>(removes: boolean, work: () => T): T {
    for (let attempt = 0; ; attempt++) {
      let failure: unknown;
      this.index.epochs.enterBounded();
      try {
        return work();
      } catch (thrown) {
        failure = thrown;
      } finally {
        this.endWrite();
      }
      this.index.epochs.relieve(failure, removes ? Math.floor(attempt / REMOVAL_PATIENCE) : attempt);
    }
  }

  /** @internal */
  protected find(key: Plain, wanted: Wanted): Plain | undefined {
    assertPlain('key', key);
    const { index } = this;
    for (;;) {
      index.epochs.enterBounded();
      try {
        return this.load(index.read(key), wanted);
      } catch (thrown) {
        if (thrown !== OVERTAKEN) throw thrown;
      } finally {
        index.epochs.leave();
      }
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
}
