import { Cells, type Plain } from '../../memory/cells.js';
import * as tagged from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import { meets } from '../expectation.js';
import { hashInteger, type KeyHash } from '../hash.js';
import { endOfRange, inHashOrder, rangeAt, rangesFor } from '../hash-order.js';
import type { WordIndex } from '../pinned-map.js';
import { StripedCounter } from '../striped-counter.js';
import { Branching } from './branching.js';
import type { TrieShape } from './nodes.js';
import * as nodes from './nodes.js';
import { Path } from './path.js';
import { Pruning } from './pruning.js';
import { adoptValue, dropValue } from './values.js';

// Local constants, for the reason given in lockfree/inline-path.ts.
const { EMPTY, TOMBSTONE, toInline } = tagged;
const { BRANCHINGS, BUCKET, blockOf, COLLISIONS, leafFor, leavesOf, PRUNES, SIZE, VALUE } = nodes;

/** One handle's reads and writes of value words. Except for `scan` and `clear`, the caller is pinned. */
export class RawTrie implements WordIndex {
  readonly cells: Cells;
  private readonly counts: StripedCounter;
  private readonly words: Int32Array;
  private readonly path: Path;
  private readonly pruning: Pruning;
  private readonly branching: Branching;

  constructor(
    readonly epochs: Epochs,
    private readonly hash: KeyHash,
    private readonly shape: TrieShape,
  ) {
    this.words = epochs.heap.views.wordsFor(this);
    this.cells = new Cells(epochs.heap);
    this.counts = new StripedCounter(epochs.heap, shape.counter);
    this.path = new Path(epochs, shape);
    this.pruning = new Pruning(epochs, this.path, this.counts, 1 << shape.branchBits);
    this.branching = new Branching(this.cells, hash, shape, this.path, this.pruning, this.counts);
  }

  get size(): number {
    return this.counts.sum(SIZE);
  }

  counters(): Record<string, number> {
    const { counts } = this;
    return {
      branchings: counts.sum(BRANCHINGS),
      prunes: counts.sum(PRUNES),
      collisions: counts.sum(COLLISIONS),
    };
  }

  read(key: Plain): number {
    const hash = this.hash.of(key);
    // A key with no leaf is read here.
    const leaf = leafFor(this.cells, this.path.follow(hash), key, hash);
    // Any other is read here, or just after its removal if the leaf has died since.
    return leaf === 0 ? EMPTY : this.epochs.load(leaf + VALUE);
  }

  /** As `read`, for a small integer. It stands apart so that the compiler can inline all of it. */
  readInline(key: number): number {
    const { words } = this;
    const word = this.path.follow(hashInteger(key, this.hash.seed));
    if ((word & BUCKET) !== 0) return this.read(key);
    const leaf = blockOf(word);
    // It is read where `read` would read it.
    return leaf !== 0 && words[leaf] === toInline(key) ? this.epochs.load(leaf + VALUE) : EMPTY;
  }

  write(key: Plain, next: number, expected: number): number {
    const { words, cells } = this;
    const hash = this.hash.of(key);
    adoptValue(cells, next);
    for (;;) {
      const word = this.path.trace(hash);
      const leaf = leafFor(cells, word, key, hash);
      const current = leaf === 0 ? TOMBSTONE : this.epochs.load(leaf + VALUE);
      if (!meets(current, expected) || (current === TOMBSTONE && next === TOMBSTONE)) return current;
      if (current === TOMBSTONE) {
        if (!this.branching.addLeaf(word, key, hash, next)) continue;
        this.counts.add(1, SIZE);
        return current;
      }
      // An overwrite or a removal takes effect here.
      if (Atomics.compareExchange(words, leaf + VALUE, current, next) !== current) continue;
      dropValue(this.epochs, cells, current);
      if (next === TOMBSTONE) {
        this.counts.add(-1, SIZE);
        this.pruning.afterRemoval(hash, word);
      }
      return current;
    }
  }

  /** Yields what `pick` makes of each entry's words. */
  *scan<T>(pick: (key: number, value: number) => T): IterableIterator<T> {
    const { words, shape } = this;
    yield* inHashOrder(words, shape.root + (1 << shape.rootBits), this.ranges, (first, last) =>
      this.epochs.retrying(() => {
        const batch: T[] = [];
        this.eachLeaf(first, last, (leaf) => {
          const value = this.epochs.load(leaf + VALUE);
          if (value !== TOMBSTONE) batch.push(pick(this.words[leaf], value));
        });
        return batch;
      }),
    );
  }

  /** Removes every entry, and with them the dead leaves that a full heap or a dead thread left. */
  clear(): void {
    const remove = (leaf: number): void => {
      const { words, cells } = this;
      const hash = this.hash.ofWord(words[leaf], cells);
      // The removal of this entry takes effect here.
      const value = Atomics.exchange(words, leaf + VALUE, TOMBSTONE);
      if (value !== TOMBSTONE) this.counts.add(-1, SIZE);
      cells.heap.views.catchUp();
      dropValue(this.epochs, cells, value);
      this.pruning.tidy(hash);
    };
    for (let position = 0, { ranges } = this; position < ranges; position++) {
      const first = rangeAt(position, ranges);
      this.epochs.retrying(() => this.eachLeaf(first, endOfRange(first, ranges), remove));
    }
  }

  private get ranges(): number {
    const { rootBits, hashBits } = this.shape;
    const { size } = this;
    return Math.min(2 ** hashBits, rangesFor(Math.max(1 << rootBits, 2 * size), size));
  }

  private eachLeaf(first: number, last: number, visit: (leaf: number) => void): void {
    const { words } = this;
    this.path.each(first, last, (word, alone) => {
      for (const leaf of leavesOf(words, word)) {
        const hash = alone ? first : this.hash.ofWord(words[leaf], this.cells) >>> 0;
        if (hash >= first && hash <= last) visit(leaf);
      }
    });
  }
}
