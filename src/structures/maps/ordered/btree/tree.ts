// The entries of a B+ tree. A read takes effect at the load of the link to its leaf or, if that link is
// frozen, at the last instant at which the leaf was in the tree. A write takes effect at one CAS on it.
import { Cells, type Plain } from '../../../memory/cells.js';
import type { Heap } from '../../../memory/heap.js';
import { EMPTY, MARK, TOMBSTONE } from '../../../memory/word.js';
import type { Epochs } from '../../../reclaim/epochs.js';
import { meets } from '../../expectation.js';
import { StripedCounter } from '../../striped-counter.js';
import { compareToWord, type Probe } from '../key-order.js';
import { type Course, type OrderedIndex, startsAfter, type WordEntry } from '../ordered-index.js';
import { bytesOfNode, Nodes } from './nodes.js';
import { BRANCH_MERGES, BRANCH_SPLITS, MERGES, Rebalancer, SPLITS } from './rebalancer.js';
import { Reserve } from './reserve.js';

/** The entries whose cells an ascending scan fetches at once. */
const LOOK_AHEAD = 8;

/** Where one tree lies in its heap, and how large its nodes are. */
export interface TreeSettings {
  /** A block whose one word is the link to the root. That link is never frozen. */
  readonly root: number;
  readonly reserve: number;
  readonly counter: number;
  readonly nodeSize: number;
}

/** @internal Allocates an empty tree. */
export function createTree(heap: Heap, nodeSize: number): TreeSettings {
  const nodeBytes = bytesOfNode(nodeSize);
  const root = heap.allocate(4);
  // All zeros is an empty leaf. A plain write is enough: no other thread has the tree yet.
  heap.words[root >> 2] = heap.allocateZeroed(nodeBytes);
  return { root, reserve: Reserve.create(heap, nodeBytes), counter: StripedCounter.allocate(heap), nodeSize };
}

/** @internal */
export class Tree implements OrderedIndex {
  readonly cells: Cells;
  private readonly rootLink: number;
  private readonly counter: StripedCounter;
  private readonly nodes: Nodes;
  private readonly reserve: Reserve;
  private readonly rebalancer: Rebalancer;
  // What `descend` found, beside its result: the link to the leaf, and the separators around it, or EMPTY.
  private link = 0;
  private lowFence = EMPTY;
  private highFence = EMPTY;

  constructor(
    readonly epochs: Epochs,
    { root, reserve, counter, nodeSize }: TreeSettings,
  ) {
    this.rootLink = root >> 2;
    this.cells = new Cells(epochs.heap);
    this.counter = new StripedCounter(epochs.heap, counter);
    this.nodes = new Nodes(epochs, this.cells, nodeSize);
    this.reserve = new Reserve(epochs, reserve, bytesOfNode(nodeSize));
    this.rebalancer = new Rebalancer(
      epochs,
      this.cells,
      this.nodes,
      this.reserve,
      this.counter,
      this.rootLink,
    );
  }

  get size(): number {
    return this.counter.sum();
  }

  counters(): Record<string, number> {
    return {
      splits: this.counter.sum(SPLITS),
      merges: this.counter.sum(MERGES),
      branchSplits: this.counter.sum(BRANCH_SPLITS),
      branchMerges: this.counter.sum(BRANCH_MERGES),
    };
  }

  read(key: Plain): number {
    const leaf = this.descend(key, true);
    const index = this.nodes.gap(leaf, 0, key, false);
    return this.holds(leaf, index, key) ? this.nodes.valueAt(leaf, index) : EMPTY;
  }

  write(key: Plain, next: number, expected: number): number {
    for (;;) {
      const leaf = this.descend(key, true);
      const index = this.nodes.gap(leaf, 0, key, false);
      if (!this.holds(leaf, index, key)) {
        if (next === TOMBSTONE || !meets(EMPTY, expected) || this.tryAdd(key, leaf, index, next))
          return EMPTY;
        continue;
      }
      const value = this.nodes.valueAt(leaf, index);
      if (!meets(value, expected)) return value;
      if (next === TOMBSTONE ? this.tryRemove(key, leaf, index) : this.tryReplace(key, leaf, index, next)) {
        return value;
      }
    }
  }

  afterWrite(): void {
    this.reserve.repay();
  }

  seek(course: Course): WordEntry | undefined {
    for (let earlier: number[] = []; ; ) {
      let found: WordEntry | undefined;
      const leaves = this.scan(course, (key, value) => {
        found = [key, value];
        return false;
      });
      // A leaf never comes back, so those met on two passes were all in the tree between them.
      if (leaves.length === 1 || leaves.every((leaf, index) => leaf === earlier[index])) return found;
      earlier = leaves;
    }
  }

  /** Returns the leaves that it looked at. */
  scan(course: Course, visit: (key: number, value: number) => boolean): number[] {
    const { nodes } = this;
    const { backward } = course;
    const leaves: number[] = [];
    for (let probe = course.from, past = startsAfter(course); ; past = false) {
      const leaf = this.descend(probe, past || !backward);
      const fence = backward ? this.lowFence : this.highFence;
      const gap = nodes.gap(leaf, 0, probe, past);
      const end = backward ? -1 : nodes.countOf(leaf);
      leaves.push(leaf);
      for (let index = backward ? gap - 1 : gap; index !== end; index += backward ? -1 : 1) {
        if (!visit(nodes.keyAt(leaf, index), nodes.valueAt(leaf, index))) return leaves;
        // Only after a visit, since `seek` stops at the first.
        if (!backward && (index - gap) % LOOK_AHEAD === 0)
          nodes.prefetchCells(leaf, index + 1, Math.min(index + 1 + LOOK_AHEAD, end));
      }
      if (fence === EMPTY) return leaves;
      probe = this.cells.view(fence);
    }
  }

  pop({ from, backward }: Course): WordEntry | undefined {
    const { nodes } = this;
    for (;;) {
      const leaf = this.descend(from, true);
      const count = nodes.countOf(leaf);
      if (count > 0) {
        const index = backward ? count - 1 : 0;
        if (this.tryRemove(from, leaf, index)) return [nodes.keyAt(leaf, index), nodes.valueAt(leaf, index)];
      } else if (this.link === this.rootLink) return undefined;
      // Only the outermost leaf is sure to hold the outermost key at the instant of its CAS.
      else this.rebalancer.clearWay(from);
    }
  }

  /** The leaf that covers the gap just before `probe`, or just `past` it, which is where that key lies. */
  private descend(probe: Probe, past: boolean): number {
    const { nodes } = this;
    let link = this.rootLink;
    let node = nodes.follow(link);
    this.lowFence = EMPTY;
    this.highFence = EMPTY;
    while (nodes.levelOf(node) !== 0) {
      const gap = nodes.gap(node, 1, probe, past);
      if (gap > 1) this.lowFence = nodes.keyAt(node, gap - 1);
      if (gap < nodes.countOf(node)) this.highFence = nodes.keyAt(node, gap);
      link = nodes.itemOf(node, gap - 1);
      node = nodes.follow(link);
      nodes.prefetch(node);
    }
    this.link = link;
    return node;
  }

  private holds(leaf: number, index: number, key: Plain): boolean {
    const { nodes } = this;
    return index < nodes.countOf(leaf) && compareToWord(this.cells, key, nodes.keyAt(leaf, index)) === 0;
  }

  private tryAdd(key: Plain, leaf: number, index: number, value: number): boolean {
    const { nodes, cells } = this;
    if (nodes.isFull(leaf)) {
      this.rebalancer.makeRoom(key);
      return false;
    }
    let unpublished = cells.storeKey(key, 0);
    try {
      const copy = this.reserve.allocate();
      nodes.splice(copy, leaf, index, 0, 1);
      nodes.put(copy, index, unpublished, value);
      if (!this.trySwap(key, leaf, copy)) return false;
      unpublished = EMPTY;
      this.counter.add(1);
      return true;
    } finally {
      cells.free(unpublished);
    }
  }

  private tryReplace(key: Plain, leaf: number, index: number, value: number): boolean {
    const { nodes } = this;
    const copy = this.reserve.borrow();
    nodes.splice(copy, leaf, index, 1, 1);
    nodes.put(copy, index, nodes.keyAt(leaf, index), value);
    if (!this.trySwap(key, leaf, copy)) return false;
    this.epochs.retireWord(nodes.valueAt(leaf, index));
    return true;
  }

  private tryRemove(probe: Probe, leaf: number, index: number): boolean {
    const { nodes } = this;
    const copy = this.reserve.borrow();
    nodes.splice(copy, leaf, index, 1, 0);
    if (!this.trySwap(probe, leaf, copy)) return false;
    this.counter.add(-1);
    this.epochs.retireWord(nodes.keyAt(leaf, index));
    this.epochs.retireWord(nodes.valueAt(leaf, index));
    if (this.link !== this.rootLink && nodes.isThin(copy)) this.rebalancer.tidy(probe);
    return true;
  }

  /** Replaces the leaf that `descend` found for `probe`. If that fails, the copy is freed. */
  private trySwap(probe: Probe, leaf: number, copy: number): boolean {
    const { heap } = this.epochs;
    // Takes effect here.
    const seen = Atomics.compareExchange(heap.words, this.link, leaf, copy);
    if (seen === leaf) {
      this.epochs.retirePinned(leaf, false);
      return true;
    }
    heap.free(copy);
    // Whoever froze the link may have stalled, so do its work rather than wait.
    if ((seen & MARK) !== 0) this.rebalancer.clearWay(probe);
    return false;
  }
}
