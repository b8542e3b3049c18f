// Every node of a tree is one heap block of the same size:
//
//   [ level ][ count ][ key 0 ... ][ item 0 ... ]       room for `capacity` keys and items
//
//   A leaf has level 0. Its items are value words, and it never changes: a write swaps in a copy.
//   A branch's items are links to its children. Child i covers the keys from key i up to key i + 1,
//   and key 0 is not used. These separators have cells of their own, since they outlive entries.
//
// Links are the only words that change. One with MARK is frozen, and never changes again. A branch
// leaves the tree only once all its links are frozen, so a CAS that succeeds on a link has changed the
// tree, and a child that is read from any link was in the tree at some time during the search. The
// range of keys that a node covers is fixed for its life.
//
// A node is filled with plain writes before the CAS that publishes it, and links are read atomically,
// so plain reads are enough for all its other words.
import type { Cells } from '../../../memory/cells.js';
import { LINE } from '../../../memory/layout.js';
import { MARK } from '../../../memory/word.js';
import type { Epochs } from '../../../reclaim/epochs.js';
import type { Probe } from '../key-order.js';
import * as order from '../key-order.js';

// Local constants, for the reason given in lockfree/inline-path.ts.
const { compareToWord } = order;

const LEVEL = 0;
const COUNT = 1;
const KEYS = 2;

/** A branch must split into halves of two children each. */
const LEAST_BRANCH_SIZE = 4;

/** What a node holds, copied out. */
export interface Contents {
  keys: number[];
  items: number[];
}

export function bytesOfNode(nodeSize: number): number {
  return 4 * (KEYS + 2 * Math.max(nodeSize, LEAST_BRANCH_SIZE));
}

/** Reads and fills nodes. */
export class Nodes {
  /** Keeps the compiler from dropping the reads of `prefetch`. */
  prefetched = 0;
  private readonly words: Int32Array;
  private readonly capacity: number;

  constructor(
    private readonly epochs: Epochs,
    private readonly cells: Cells,
    private readonly leafSize: number,
  ) {
    this.words = cells.heap.views.wordsFor(this);
    this.capacity = Math.max(leafSize, LEAST_BRANCH_SIZE);
  }

  levelOf(node: number): number {
    return this.words[(node >> 2) + LEVEL];
  }

  countOf(node: number): number {
    return this.words[(node >> 2) + COUNT];
  }

  keyAt(node: number, index: number): number {
    return this.words[(node >> 2) + KEYS + index];
  }

  valueAt(leaf: number, index: number): number {
    return this.words[this.itemOf(leaf, index)];
  }

  /** Where a node's item lies among the heap's words. */
  itemOf(node: number, index: number): number {
    return (node >> 2) + KEYS + this.capacity + index;
  }

  /** The node that a link leads to, frozen or not. */
  follow(link: number): number {
    return this.epochs.load(link) & ~MARK;
  }

  /**
   * Asks for all of a node's cache lines at once. A search would otherwise wait for one after another.
   * Plain reads are enough, since nothing depends on what they give.
   */
  prefetch(node: number): void {
    const { words } = this;
    let sum = 0;
    for (let at = LINE; at < KEYS + 2 * this.capacity; at += LINE) sum ^= words[(node >> 2) + at];
    this.prefetched = sum;
  }

  /** As `prefetch`, for the cells of a leaf's entries, which lie all over the heap. */
  prefetchCells(leaf: number, from: number, to: number): void {
    for (let index = from; index < to; index++) {
      this.cells.prefetch(this.keyAt(leaf, index));
      this.cells.prefetch(this.valueAt(leaf, index));
    }
  }

  /** The most items that a node at this level holds. */
  sizeAt(level: number): number {
    return level === 0 ? this.leafSize : this.capacity;
  }

  isFull(node: number): boolean {
    return this.countOf(node) === this.sizeAt(this.levelOf(node));
  }

  /** Whether a node is under a quarter full, or is a branch with one child. */
  isThin(node: number): boolean {
    const level = this.levelOf(node);
    return 4 * this.countOf(node) < this.sizeAt(level) || (level > 0 && this.countOf(node) < 2);
  }

  /** The index of the gap just before `probe`, or just `past` it, among a node's keys from `first` on. */
  gap(node: number, first: number, probe: Probe, past: boolean): number {
    const { words, cells } = this;
    const keys = (node >> 2) + KEYS;
    const leastOrder = past ? 0 : 1;
    let low = first;
    for (let high = this.countOf(node); low < high; ) {
      const middle = (low + high) >> 1;
      if (compareToWord(cells, probe, words[keys + middle]) >= leastOrder) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Fills `copy` with a leaf's entries, less `removed` of them at `index`, where it leaves room for `added`. */
  splice(copy: number, leaf: number, index: number, removed: number, added: number): void {
    const { words, capacity } = this;
    const count = this.countOf(leaf);
    const from = (leaf >> 2) + KEYS;
    let to = (copy >> 2) + KEYS;
    words[(copy >> 2) + LEVEL] = 0;
    words[(copy >> 2) + COUNT] = count - removed + added;
    for (let at = 0; at < index; at++) {
      words[to + at] = words[from + at];
      words[to + capacity + at] = words[from + capacity + at];
    }
    to += added - removed;
    for (let at = index + removed; at < count; at++) {
      words[to + at] = words[from + at];
      words[to + capacity + at] = words[from + capacity + at];
    }
  }

  /** Writes one key and item of a node that is not yet published. */
  put(node: number, index: number, key: number, item: number): void {
    this.words[(node >> 2) + KEYS + index] = key;
    this.words[this.itemOf(node, index)] = item;
  }

  /** Writes the whole of a node that is not yet published. */
  fill(node: number, level: number, { keys, items }: Contents): void {
    this.words[(node >> 2) + LEVEL] = level;
    this.words[(node >> 2) + COUNT] = keys.length;
    for (let index = 0; index < keys.length; index++) this.put(node, index, keys[index], items[index]);
  }

  /** A node's final contents: a branch is frozen first. Any number of threads may do so at once. */
  freeze(node: number): Contents {
    const isLeaf = this.levelOf(node) === 0;
    const contents: Contents = { keys: [], items: [] };
    for (let index = 0, count = this.countOf(node); index < count; index++) {
      const item = this.itemOf(node, index);
      contents.keys.push(this.keyAt(node, index));
      contents.items.push(isLeaf ? this.words[item] : Atomics.or(this.words, item, MARK) & ~MARK);
    }
    this.epochs.check();
    return contents;
  }
}
