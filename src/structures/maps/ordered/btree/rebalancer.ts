// Splits and merges. Each is one CAS: freeze a branch, build a copy of it in which a child is split or
// two are merged, and swap the copy in.
//
// A frozen branch needs no note of why it was frozen, since its children show what is wrong with them.
// A thread that meets one makes a repair of its own and races the first, so nobody waits. As it makes
// a repair wherever one is due, and never a bare copy, threads cannot undo each other for ever.
import { OutOfMemoryError } from '../../../errors.js';
import type { Cells } from '../../../memory/cells.js';
import { EMPTY, isCell, MARK } from '../../../memory/word.js';
import type { Epochs } from '../../../reclaim/epochs.js';
import type { StripedCounter } from '../../striped-counter.js';
import type { Probe } from '../key-order.js';
import type { Contents, Nodes } from './nodes.js';
import type { Reserve } from './reserve.js';

/** Counters. Those of branches count their share of the first two. */
export const SPLITS = 1;
export const MERGES = 2;
export const BRANCH_SPLITS = 3;
export const BRANCH_MERGES = 4;

/** Which children of a branch to deal out afresh: one to split it, two to merge them. */
interface Repair {
  first: number;
  count: 1 | 2;
}

/** The caller is pinned. */
export class Rebalancer {
  private readonly words: Int32Array;
  /** Whether the heap is full: then nothing is split, and nodes may come from the reserve. */
  private frugal = false;
  /** The blocks that the rebuild under way has made, and those that it replaces. */
  private made: number[] = [];
  private replaced: number[] = [];

  constructor(
    private readonly epochs: Epochs,
    private readonly cells: Cells,
    private readonly nodes: Nodes,
    private readonly reserve: Reserve,
    private readonly counter: StripedCounter,
    private readonly rootLink: number,
  ) {
    this.words = epochs.heap.views.wordsFor(this);
  }

  /** Repairs the path to `probe` until no node on it is frozen, full or thin. Throws `OutOfMemoryError`. */
  makeRoom(probe: Probe): void {
    this.frugal = false;
    while (this.repairOne(probe));
  }

  /** As `makeRoom`, but leaves full nodes alone if the heap is full too. Throws if even the reserve is spent. */
  clearWay(probe: Probe): void {
    try {
      this.makeRoom(probe);
    } catch (thrown) {
      if (!(thrown instanceof OutOfMemoryError)) throw thrown;
      this.frugal = true;
      while (this.repairOne(probe));
    }
  }

  /** As `clearWay`, after a removal that has taken effect. What it cannot do is left to a later write. */
  tidy(probe: Probe): void {
    try {
      this.clearWay(probe);
    } catch (thrown) {
      if (thrown instanceof OutOfMemoryError) return;
      this.epochs.carryOn(thrown);
      this.tidy(probe);
    }
  }

  /**
   * Tries the topmost repair on the path, and returns whether one was due. So a branch that is rebuilt
   * has room for one more child, and a child to spare.
   */
  private repairOne(probe: Probe): boolean {
    const { nodes } = this;
    let link = this.rootLink;
    let node = nodes.follow(link);
    if (!this.frugal && nodes.isFull(node)) {
      // The root is split as the only child of a new branch.
      this.swap(
        link,
        node,
        nodes.levelOf(node) + 1,
        { keys: [EMPTY], items: [node] },
        { first: 0, count: 1 },
      );
      return true;
    }
    while (nodes.levelOf(node) !== 0) {
      const index = nodes.gap(node, 1, probe, true) - 1;
      const child = this.epochs.load(nodes.itemOf(node, index));
      if ((child & MARK) !== 0 || this.repairAt(node, index, child) !== undefined) {
        const contents = nodes.freeze(node);
        this.swap(link, node, nodes.levelOf(node), contents, this.anyRepair(node, index, contents.items));
        return true;
      }
      link = nodes.itemOf(node, index);
      node = child;
    }
    return false;
  }

  private repairAt(branch: number, index: number, child: number): Repair | undefined {
    const { nodes } = this;
    if (nodes.isFull(child)) return this.frugal ? undefined : { first: index, count: 1 };
    if (!nodes.isThin(child)) return undefined;
    const other = index + 1 < nodes.countOf(branch) ? index + 1 : index - 1;
    const total = nodes.countOf(child) + nodes.countOf(nodes.follow(nodes.itemOf(branch, other)));
    // Leaves that do not fit in one are over half full between them, and would need a new separator.
    if (nodes.levelOf(child) === 0 && total > nodes.sizeAt(0)) return undefined;
    return { first: Math.min(index, other), count: 2 };
  }

  /** A repair that a frozen branch needs, at `index` if possible. */
  private anyRepair(branch: number, index: number, children: number[]): Repair | undefined {
    let repair = this.repairAt(branch, index, children[index]);
    for (let other = 0; repair === undefined && other < children.length; other++) {
      repair = this.repairAt(branch, other, children[other]);
    }
    return repair;
  }

  /** Tries to replace `old` at `link` with a branch of these contents, after the repair. */
  private swap(
    link: number,
    old: number,
    level: number,
    contents: Contents,
    repair: Repair | undefined,
  ): void {
    const { epochs } = this;
    this.made = [];
    this.replaced = [];
    let published = false;
    try {
      if (repair !== undefined) this.redeal(level - 1, contents, repair);
      // A root with one child gives way to it.
      const collapses = link === this.rootLink && contents.items.length === 1;
      const fresh = collapses ? contents.items[0] : this.make(level, contents);
      // Takes effect here. The entries are the same before and after.
      published = Atomics.compareExchange(this.words, link, old, fresh) === old;
    } finally {
      if (!published) for (const block of this.made) epochs.heap.free(block);
    }
    if (!published) return;
    if (!this.replaced.includes(old)) this.replaced.push(old);
    for (const block of this.replaced) epochs.retirePinned(block, false);
    if (repair === undefined) return;
    this.counter.add(1, repair.count === 1 ? SPLITS : MERGES);
    if (level > 1) this.counter.add(1, repair.count === 1 ? BRANCH_SPLITS : BRANCH_MERGES);
  }

  /** Deals what some children hold into one or two new nodes at `level`, and puts those in `parent`. */
  private redeal(level: number, parent: Contents, { first, count }: Repair): void {
    const { nodes } = this;
    const all = nodes.freeze(parent.items[first]);
    if (count === 2) {
      const right = nodes.freeze(parent.items[first + 1]);
      const [separator] = parent.keys.splice(first + 1, 1);
      // Between branches the separator moves down. Between leaves it is no longer needed.
      if (level > 0) right.keys[0] = separator;
      else if (isCell(separator)) this.replaced.push(separator);
      all.keys.push(...right.keys);
      all.items.push(...right.items);
    }
    const children: number[] = [];
    if (count === 1 || all.keys.length > nodes.sizeAt(level)) {
      const half = all.keys.length >> 1;
      const right = { keys: all.keys.splice(half), items: all.items.splice(half) };
      children.push(this.make(level, right));
      parent.keys.splice(first + 1, 0, level > 0 ? right.keys[0] : this.copyKey(right.keys[0]));
    }
    this.replaced.push(...parent.items.splice(first, count, this.make(level, all), ...children));
  }

  private make(level: number, contents: Contents): number {
    const node = this.frugal ? this.reserve.borrow() : this.reserve.allocate();
    this.made.push(node);
    this.nodes.fill(node, level, contents);
    return node;
  }

  private copyKey(key: number): number {
    if (!isCell(key)) return key;
    const copy = this.cells.storeKey(this.cells.view(key), 0);
    this.made.push(copy);
    return copy;
  }
}
