// Taking out what removals leave behind: dead leaves, and branches with at most one leaf. Every step
// ends in one CAS that any thread can make, so a thread that stalls or dies halfway holds nobody up.
// Whoever's CAS unlinks a block retires it. The caller is pinned throughout.
import { OutOfMemoryError } from '../../errors.js';
import { EMPTY } from '../../memory/word.js';
import type { Epochs } from '../../reclaim/epochs.js';
import type { StripedCounter } from '../striped-counter.js';
import { BRANCH, BUCKET, blockOf, FROZEN, isDead, leavesOf, PRUNES } from './nodes.js';
import type { Path } from './path.js';

export class Pruning {
  private readonly words: Int32Array;

  constructor(
    private readonly epochs: Epochs,
    private readonly path: Path,
    private readonly counters: StripedCounter,
    private readonly fanout: number,
  ) {
    this.words = epochs.heap.views.wordsFor(this);
  }

  /** Follows the removal of a leaf that the latest trace found under `word`. */
  afterRemoval(hash: number, word: number): void {
    const { slot, branch } = this.path;
    const alone = (word & (BUCKET | FROZEN)) === 0;
    if (alone && this.replaceLeaf(slot, word, EMPTY) && !this.isSparse(branch)) return;
    this.tidyForUpkeep(hash);
  }

  /** Prunes along a hash's way, from the bottom up. In a full heap, it leaves the rest to later writes. */
  tidy(hash: number): void {
    try {
      while (this.tidyOnce(hash));
    } catch (thrown) {
      if (!(thrown instanceof OutOfMemoryError)) throw thrown;
    }
  }

  /** Puts `next` in the place of a dead leaf. Returns whether it did. */
  replaceLeaf(slot: number, word: number, next: number): boolean {
    if (Atomics.compareExchange(this.words, slot, word, next) !== word) return false;
    this.retireLeaf(blockOf(word));
    return true;
  }

  /**
   * Replaces the leaves under `word` by those that are alive, and `added` unless it is 0. Returns
   * whether the slot has them now. Throws `OutOfMemoryError`.
   */
  replaceBucket(slot: number, word: number, added: number): boolean {
    const { words, epochs } = this;
    const alive = added === 0 ? [] : [added];
    const dead: number[] = [];
    for (const leaf of leavesOf(words, word)) (isDead(words, leaf) ? dead : alive).push(leaf);
    const next = alive.length > 1 ? this.build([alive.length, ...alive]) | BUCKET : (alive[0] ?? 0) << 2;
    if (!this.swap(slot, word, next, alive.length > 1)) return false;
    if ((word & BUCKET) !== 0) epochs.retirePinned(word & ~BUCKET, false);
    for (const leaf of dead) this.retireLeaf(leaf);
    return true;
  }

  /**
   * Freezes a branch, and replaces it by its one leaf, by nothing, or by a copy if it has gained
   * entries meanwhile. Does nothing if another thread is first. Throws `OutOfMemoryError`.
   */
  replaceBranch(above: number, branch: number): void {
    const { words } = this;
    const slots: number[] = [];
    const dead: number[] = [];
    for (let slot = branch; slot < branch + this.fanout; slot++) {
      const word = Atomics.or(words, slot, FROZEN) & ~FROZEN;
      this.epochs.check();
      const isDeadLeaf = word !== EMPTY && (word & (BRANCH | BUCKET)) === 0 && isDead(words, blockOf(word));
      if (isDeadLeaf) dead.push(blockOf(word));
      slots.push(isDeadLeaf ? EMPTY : word);
    }
    const [only = EMPTY, another] = slots.filter((word) => word !== EMPTY);
    const copies = another !== undefined || (only & (BRANCH | BUCKET)) !== 0;
    if (!this.swap(above, (branch << 2) | BRANCH, copies ? this.build(slots) | BRANCH : only, copies)) return;
    if (!copies) this.counters.add(1, PRUNES);
    this.epochs.retirePinned(branch << 2, false);
    for (const leaf of dead) this.retireLeaf(leaf);
  }

  /** As `tidy`, after a removal that has taken effect. */
  private tidyForUpkeep(hash: number): void {
    try {
      this.tidy(hash);
    } catch (thrown) {
      this.epochs.carryOn(thrown);
      this.tidyForUpkeep(hash);
    }
  }

  /** Returns whether there may be more to do. */
  private tidyOnce(hash: number): boolean {
    const { words, path } = this;
    const word = path.trace(hash);
    if ((word & FROZEN) !== 0) this.replaceBranch(path.frozenAbove, path.frozenBranch);
    else if (leavesOf(words, word).some((leaf) => isDead(words, leaf)))
      this.replaceBucket(path.slot, word, 0);
    else if (this.isSparse(path.branch)) this.replaceBranch(path.above, path.branch);
    else return false;
    return true;
  }

  /** Whether a branch, not the root, seems to have nothing but one leaf at most. */
  private isSparse(branch: number): boolean {
    if (branch === 0) return false;
    let leaves = 0;
    for (let slot = branch; slot < branch + this.fanout; slot++) {
      // A plain read is enough: it is a guess, which `replaceBranch` does not rely on. A branch that
      // wrongly seems full stays until the next removal under it.
      const word = this.words[slot] & ~FROZEN;
      if (word !== EMPTY && ((word & (BRANCH | BUCKET)) !== 0 || ++leaves > 1)) return false;
    }
    return true;
  }

  /** A pointer to a new block of these words. */
  private build(contents: number[]): number {
    const pointer = this.epochs.heap.allocate(4 * contents.length);
    // Plain writes are enough: the CAS in `swap` publishes them.
    for (let index = 0; index < contents.length; index++)
      this.words[(pointer >> 2) + index] = contents[index];
    return pointer;
  }

  private swap(slot: number, word: number, next: number, built: boolean): boolean {
    // An insert into a bucket takes effect here.
    if (Atomics.compareExchange(this.words, slot, word, next) === word) return true;
    if (built) this.epochs.heap.free(blockOf(next) << 2);
    return false;
  }

  private retireLeaf(leaf: number): void {
    this.epochs.retireWord(this.words[leaf]);
    this.epochs.retirePinned(leaf << 2, false);
  }
}
