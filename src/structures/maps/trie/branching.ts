import type { Cells, Plain } from '../../memory/cells.js';
import { EMPTY } from '../../memory/word.js';
import type { KeyHash } from '../hash.js';
import type { StripedCounter } from '../striped-counter.js';
import {
  BRANCH,
  BRANCHINGS,
  BUCKET,
  blockOf,
  COLLISIONS,
  FROZEN,
  indexOf,
  isDead,
  LEAF_BYTES,
  type TrieShape,
  VALUE,
} from './nodes.js';
import type { Path } from './path.js';
import type { Pruning } from './pruning.js';

/** Links new leaves, and branches out where their slot is taken. The caller is pinned. */
export class Branching {
  private readonly words: Int32Array;

  constructor(
    private readonly cells: Cells,
    private readonly hash: KeyHash,
    private readonly shape: TrieShape,
    private readonly path: Path,
    private readonly pruning: Pruning,
    private readonly counters: StripedCounter,
  ) {
    this.words = cells.heap.views.wordsFor(this);
  }

  /** Adds an entry for a key that has no live leaf under `word`, where the trace ended. Returns whether it did. */
  addLeaf(word: number, key: Plain, hash: number, value: number): boolean {
    const { cells, path } = this;
    if ((word & FROZEN) !== 0) {
      this.pruning.replaceBranch(path.frozenAbove, path.frozenBranch);
      return false;
    }
    const leaf = cells.heap.allocate(LEAF_BYTES) >> 2;
    let keyWord = EMPTY;
    let linked = false;
    try {
      keyWord = cells.storeKey(key, hash);
      // Plain writes are enough: the CAS that links the leaf publishes them.
      this.words[leaf] = keyWord;
      this.words[leaf + VALUE] = value;
      linked = this.link(word, leaf, hash);
      return linked;
    } finally {
      if (!linked) {
        cells.free(keyWord);
        cells.heap.free(leaf << 2);
      }
    }
  }

  private link(word: number, leaf: number, hash: number): boolean {
    const { words, pruning } = this;
    const { slot, used } = this.path;
    // An insert takes effect here, or at the CAS of whichever call below it makes.
    if (word === EMPTY) return Atomics.compareExchange(words, slot, EMPTY, leaf << 2) === EMPTY;
    if ((word & BUCKET) === 0 && isDead(words, blockOf(word)))
      return pruning.replaceLeaf(slot, word, leaf << 2);
    if (used < this.shape.hashBits) return this.branchOut(slot, word, used, leaf, hash);
    const linked = pruning.replaceBucket(slot, word, leaf);
    if (linked) this.counters.add(1, COLLISIONS);
    return linked;
  }

  /**
   * Replaces the leaf in `slot` by as many branches as it takes to tell it from `leaf`. They are
   * linked in one CAS: a branch with one leaf would be pruned again, and neither thread get anywhere.
   */
  private branchOut(slot: number, word: number, from: number, leaf: number, hash: number): boolean {
    let { words } = this;
    const { heap } = this.cells;
    const { branchBits, hashBits } = this.shape;
    const otherHash = this.hash.ofWord(words[blockOf(word)], this.cells);
    const made: number[] = [];
    let linked = false;
    try {
      // Plain writes are enough: the CAS below publishes them.
      let hook = 0;
      let used = from;
      for (let apart = false; !apart && used < hashBits; used += branchBits) {
        const branch = heap.allocate(4 << branchBits) >> 2;
        made.push(branch);
        words = this.words;
        for (let at = branch; at < branch + (1 << branchBits); at++) words[at] = EMPTY;
        if (hook !== 0) words[hook] = (branch << 2) | BRANCH;
        hook = branch + indexOf(hash, used, branchBits);
        const otherSlot = branch + indexOf(otherHash, used, branchBits);
        words[otherSlot] = word;
        apart = otherSlot !== hook;
      }
      const collides = words[hook] !== EMPTY;
      if (collides) {
        const bucket = heap.allocate(12) >> 2;
        made.push(bucket);
        this.words.set([2, leaf, blockOf(word)], bucket);
        words[hook] = (bucket << 2) | BUCKET;
      } else words[hook] = leaf << 2;
      linked = Atomics.compareExchange(words, slot, word, (made[0] << 2) | BRANCH) === word;
      if (linked) this.counters.add(made.length - (collides ? 1 : 0), BRANCHINGS);
      if (linked && collides) this.counters.add(1, COLLISIONS);
      return linked;
    } finally {
      if (!linked) for (const block of made) heap.free(block << 2);
    }
  }
}
