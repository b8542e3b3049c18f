// The links of a skip list: searching them, and putting towers in and out. The caller is pinned.
import type { Cells, Plain } from '../../../memory/cells.js';
import { raiseTo } from '../../../memory/watermark.js';
import * as tagged from '../../../memory/word.js';
import type { Epochs } from '../../../reclaim/epochs.js';
import type { StripedCounter } from '../../striped-counter.js';
import type { Probe } from '../key-order.js';
import * as order from '../key-order.js';
import * as towers from './tower.js';

// Local constants, for the reason given in lockfree/inline-path.ts.
const { fromInline, isInline, isInlineKey, isPresent, MARK } = tagged;
const { compareToWord } = order;
const { HEIGHT_MASK, hintOf, KEY, linkOf, ONE_CLAIM, SHAPE, TALLEST, VALUE } = towers;

/** Counters: links made and removed above the bottom level, and towers removed before they were built. */
export const RAISED = 1;
export const LOWERED = 2;
export const ABANDONED = 3;

// Hints other than an inline key. Every search follows the first, and none the second.
const UNKNOWN = -1;
const NO_TOWER = 2 ** 30;

export class Levels {
  /** For each level, the towers on either side of the gap that `locate` found. */
  readonly before: number[] = [];
  readonly after: number[] = [];
  private readonly words: Int32Array;

  constructor(
    private readonly epochs: Epochs,
    private readonly cells: Cells,
    private readonly counter: StripedCounter,
    readonly head: number,
    maxHeight: number,
  ) {
    this.words = epochs.heap.views.wordsFor(this);
    for (let level = 0; level < maxHeight; level++) {
      this.before.push(0);
      this.after.push(0);
    }
  }

  /** A plain read is enough: a search may start at any level, and a higher one is only quicker. */
  private get tallest(): number {
    return this.words[(this.head >> 2) + TALLEST];
  }

  compare(probe: Probe, tower: number): number {
    return compareToWord(this.cells, probe, this.keyAt(tower));
  }

  keyAt(tower: number): number {
    return this.words[(tower >> 2) + KEY];
  }

  valueAt(tower: number): number {
    return this.epochs.load((tower >> 2) + VALUE);
  }

  heightOf(tower: number): number {
    // A plain read is enough: only the claims change in this word, never the height.
    return this.words[(tower >> 2) + SHAPE] & HEIGHT_MASK;
  }

  /** The tower after `tower` at the bottom level, or 0. */
  next(tower: number): number {
    return this.epochs.load(linkOf(tower, 0)) & ~MARK;
  }

  /** The tower that `locate` finds for `key`, or 0. If it is dead, the key was absent at some time in this call. */
  find(key: Plain, height: number): number {
    this.locate(key, false, height);
    const tower = this.after[0];
    return tower !== 0 && this.compare(key, tower) === 0 ? tower : 0;
  }

  /**
   * Finds the gap just before `probe`, or just `past` it, at the lowest `height` levels, and unlinks the
   * marked towers on the way there. The two sides of each gap were neighbours at some time in this call.
   */
  locate(probe: Probe, past: boolean, height: number): void {
    const leastOrder = past ? 0 : 1;
    const near = this.approach(probe, leastOrder, height);
    if (near !== 0 && this.tryLocate(near, probe, leastOrder, height)) return;
    while (!this.tryLocate(this.head, probe, leastOrder, Math.max(height, this.tallest)));
  }

  /** Links a new tower into the gap that `locate` found at the bottom level. */
  tryInsert(tower: number): boolean {
    const { words, after } = this;
    for (let level = this.heightOf(tower) - 1; level >= 0; level--) {
      words[linkOf(tower, level)] = after[level];
      this.hint(tower, level, after[level]);
    }
    // An insert takes effect here.
    return this.tryLink(tower, 0);
  }

  /** Links the upper levels of a tower that `tryInsert` has just published. */
  raise(key: Plain, tower: number): void {
    const height = this.heightOf(tower);
    if (height === 1) return;
    if (height > this.tallest) raiseTo(this.words, (this.head >> 2) + TALLEST, height);
    let built = 1;
    while (built < height && this.raiseOne(key, tower, built)) built++;
    this.counter.add(built - 1, RAISED);
    if (built < height) {
      this.counter.add(1, ABANDONED);
      this.endClaims(tower, height - built);
    }
    // A remover may have swept a level just before the tower arrived there.
    if (!isPresent(Atomics.load(this.words, (tower >> 2) + VALUE))) this.bury(key, tower);
  }

  /** Marks every link of a dead tower. Any number of threads may do so at once. */
  mark(tower: number): void {
    for (let level = this.heightOf(tower) - 1; level >= 0; level--) {
      Atomics.or(this.words, linkOf(tower, level), MARK);
    }
  }

  /** Takes a dead tower out of every level that it is in. */
  bury(key: Plain, tower: number): void {
    this.mark(tower);
    this.locateForUpkeep(key, this.heightOf(tower));
  }

  /** As `locate`, after a write that has taken effect. */
  private locateForUpkeep(key: Plain, height: number): void {
    try {
      this.locate(key, false, height);
    } catch (thrown) {
      this.epochs.carryOn(thrown);
      this.locateForUpkeep(key, height);
    }
  }

  /** Crosses the levels from `height` up, by their hints. Returns where it got to, or 0 if it met a mark. */
  private approach(probe: Probe, leastOrder: number, height: number): number {
    const { words, epochs } = this;
    const farthest = isInlineKey(probe) ? probe - leastOrder : NO_TOWER - 1;
    let left = this.head;
    let right = 0;
    for (let level = this.tallest - 1; level >= height; level--) {
      // A plain read is enough: a wrong hint goes down too early, or is put right by the comparison.
      while (words[hintOf(left, level)] <= farthest) {
        const tower = epochs.load(linkOf(left, level));
        if ((tower & MARK) !== 0) return 0;
        if (tower === 0 || tower === right) break;
        if (this.compare(probe, tower) < leastOrder) {
          right = tower;
          break;
        }
        left = tower;
      }
    }
    return left;
  }

  private tryLocate(start: number, probe: Probe, leastOrder: number, height: number): boolean {
    const { epochs } = this;
    let left = start;
    for (let level = height - 1; level >= 0; level--) {
      let tower = epochs.load(linkOf(left, level));
      if ((tower & MARK) !== 0) return false;
      while (tower !== 0) {
        const link = epochs.load(linkOf(tower, level));
        if ((link & MARK) === 0) {
          if (this.compare(probe, tower) < leastOrder) break;
          left = tower;
        } else if (!this.tryUnlink(left, tower, link & ~MARK, level)) return false;
        tower = link & ~MARK;
      }
      this.before[level] = left;
      this.after[level] = tower;
    }
    return true;
  }

  /** Returns false if the tower was marked first. */
  private raiseOne(key: Plain, tower: number, level: number): boolean {
    const { words } = this;
    const own = linkOf(tower, level);
    for (; ; this.locateForUpkeep(key, level + 1)) {
      const link = Atomics.load(words, own);
      const right = this.after[level];
      if ((link & MARK) !== 0) return false;
      // That is the key's previous tower. Behind this one, no search would reach it to unlink it.
      if (right !== 0 && this.compare(key, right) === 0) continue;
      if (link !== right && Atomics.compareExchange(words, own, link, right) !== link) return false;
      if (link !== right) this.hint(tower, level, right);
      if (this.tryLink(tower, level)) return true;
    }
  }

  private tryLink(tower: number, level: number): boolean {
    return this.trySwing(this.before[level], level, this.after[level], tower);
  }

  private trySwing(left: number, level: number, from: number, to: number): boolean {
    if (Atomics.compareExchange(this.words, linkOf(left, level), from, to) !== from) return false;
    this.hint(left, level, to);
    return true;
  }

  private hint(left: number, level: number, right: number): void {
    if (level === 0) return;
    let hint = NO_TOWER;
    if (right !== 0) hint = isInline(this.keyAt(right)) ? fromInline(this.keyAt(right)) : UNKNOWN;
    // A plain write is enough, even one that lands on a newer hint: no result depends on it.
    this.words[hintOf(left, level)] = hint;
  }

  private tryUnlink(left: number, tower: number, right: number, level: number): boolean {
    if (!this.trySwing(left, level, tower, right)) return false;
    if (level > 0) this.counter.add(1, LOWERED);
    this.endClaims(tower, 1);
    return true;
  }

  private endClaims(tower: number, count: number): void {
    const claims = Atomics.sub(this.words, (tower >> 2) + SHAPE, count * ONE_CLAIM) & ~HEIGHT_MASK;
    if (claims !== count * ONE_CLAIM) return;
    this.epochs.retireWord(this.keyAt(tower));
    this.epochs.retirePinned(tower, false);
  }
}
