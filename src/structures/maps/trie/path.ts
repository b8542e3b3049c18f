import type { Epochs } from '../../reclaim/epochs.js';
import type { TrieShape } from './nodes.js';
import * as nodes from './nodes.js';

// Local constants, for the reason given in lockfree/inline-path.ts.
const { BRANCH, blockOf, FROZEN, indexOf } = nodes;

/**
 * Walks down the trie. The caller is pinned. A walk may pass through a branch that has been replaced,
 * but then through frozen slots, so each word that it reads was in the trie at some time during it.
 */
export class Path {
  /** Where the latest `trace` ended: the slot, and how many bits of the hash lead to it. */
  slot = 0;
  used = 0;
  /** The branch that has that slot, or 0 for the root, and the slot that points to the branch. */
  branch = 0;
  above = 0;
  /** Likewise for the topmost branch with a frozen slot on the way. Its `above` was not frozen. */
  frozenBranch = 0;
  frozenAbove = 0;
  private readonly root: number;
  private readonly rootBits: number;
  private readonly branchBits: number;

  constructor(
    private readonly epochs: Epochs,
    shape: TrieShape,
  ) {
    this.root = shape.root;
    this.rootBits = shape.rootBits;
    this.branchBits = shape.branchBits;
  }

  /** The first word on the hash's way that is no branch. */
  follow(hash: number): number {
    const { epochs, branchBits } = this;
    let used = this.rootBits;
    let word = epochs.load(this.root + indexOf(hash, 0, used));
    for (; (word & BRANCH) !== 0; used += branchBits) {
      word = epochs.load(blockOf(word) + indexOf(hash, used, branchBits));
    }
    return word;
  }

  /** As `follow`, keeping what a write needs to know of the way. */
  trace(hash: number): number {
    const { epochs, branchBits } = this;
    this.used = this.rootBits;
    this.slot = this.root + indexOf(hash, 0, this.used);
    this.branch = 0;
    this.frozenBranch = 0;
    let word = epochs.load(this.slot);
    while ((word & BRANCH) !== 0) {
      this.above = this.slot;
      this.branch = blockOf(word);
      this.slot = this.branch + indexOf(hash, this.used, branchBits);
      this.used += branchBits;
      word = epochs.load(this.slot);
      if ((word & FROZEN) !== 0 && this.frozenBranch === 0) {
        this.frozenBranch = this.branch;
        this.frozenAbove = this.above;
      }
    }
    return word;
  }

  /**
   * Visits each word that is neither empty nor a branch, on the way of the hashes from `first` to `last`,
   * which are a range of hash-order.ts. `alone` says that no other hash has that way.
   */
  each(first: number, last: number, visit: (word: number, alone: boolean) => void): void {
    const rangeBits = Math.clz32(first ^ last);
    const walk = (block: number, used: number, bits: number): void => {
      for (let index = indexOf(first, used, bits); index <= indexOf(last, used, bits); index++) {
        const word = this.epochs.load(block + index);
        if ((word & BRANCH) !== 0) walk(blockOf(word), used + bits, this.branchBits);
        else if (blockOf(word) !== 0) visit(word, used + bits >= rangeBits);
      }
    };
    walk(this.root, 0, this.rootBits);
  }
}
