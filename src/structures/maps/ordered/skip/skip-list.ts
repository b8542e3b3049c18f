// The entries of a skip list. A key is in the map from the CAS that links its tower at the bottom
// level until the CAS that turns its value into a TOMBSTONE. All else is upkeep, which any thread
// may finish.
import { Cells, type Plain } from '../../../memory/cells.js';
import { EMPTY, isPresent, TOMBSTONE } from '../../../memory/word.js';
import type { Epochs } from '../../../reclaim/epochs.js';
import { ANYTHING, meets } from '../../expectation.js';
import { StripedCounter } from '../../striped-counter.js';
import { type Course, type OrderedIndex, startsAfter, type WordEntry } from '../ordered-index.js';
import { Heights } from './heights.js';
import { ABANDONED, Levels, LOWERED, RAISED } from './levels.js';
import { bytesOfTower, KEY, ONE_CLAIM, SHAPE, STREAMS, VALUE } from './tower.js';

/** Where one skip list lies in its heap, and how it draws heights. */
export interface SkipSettings {
  readonly head: number;
  readonly counter: number;
  readonly maxHeight: number;
  readonly seed: number;
}

/** @internal */
export class SkipList implements OrderedIndex {
  readonly cells: Cells;
  private readonly words: Int32Array;
  private readonly counter: StripedCounter;
  private readonly levels: Levels;
  private readonly heights: Heights;

  constructor(
    readonly epochs: Epochs,
    { head, counter, maxHeight, seed }: SkipSettings,
  ) {
    this.words = epochs.heap.views.wordsFor(this);
    this.cells = new Cells(epochs.heap);
    this.counter = new StripedCounter(epochs.heap, counter);
    this.levels = new Levels(epochs, this.cells, this.counter, head, maxHeight);
    this.heights = new Heights(this.words, (head >> 2) + STREAMS, seed, maxHeight);
  }

  get size(): number {
    return this.counter.sum();
  }

  counters(): Record<string, number> {
    return {
      linksRaised: this.counter.sum(RAISED),
      linksLowered: this.counter.sum(LOWERED),
      towersAbandoned: this.counter.sum(ABANDONED),
    };
  }

  read(key: Plain): number {
    const tower = this.levels.find(key, 1);
    // A present key is read here.
    return tower === 0 ? EMPTY : this.levels.valueAt(tower);
  }

  write(key: Plain, next: number, expected: number): number {
    if (next !== TOMBSTONE && meets(EMPTY, expected)) return this.insert(key, next, expected);
    const tower = this.levels.find(key, 1);
    return tower === 0 ? EMPTY : this.overwrite(key, tower, next, expected);
  }

  seek(course: Course): WordEntry | undefined {
    for (let tower = this.nearest(course); tower !== 0; tower = this.nearest(course)) {
      // Dead towers stay dead, so one that lives now also lived when it was the nearest.
      const value = this.levels.valueAt(tower);
      if (isPresent(value)) return [this.levels.keyAt(tower), value];
      this.levels.mark(tower);
    }
    return undefined;
  }

  scan(course: Course, visit: (key: number, value: number) => boolean): void {
    const { levels } = this;
    for (let tower = this.nearest(course); tower !== 0; ) {
      const key = this.levels.keyAt(tower);
      const value = levels.valueAt(tower);
      if (isPresent(value) && !visit(key, value)) return;
      // No link leads back, so each step that way is a search.
      tower = course.backward
        ? this.nearest({ from: this.cells.view(key), inclusive: false, backward: true })
        : levels.next(tower);
    }
  }

  pop(end: Course): WordEntry | undefined {
    for (let tower = this.nearest(end); tower !== 0; tower = this.nearest(end)) {
      const key = this.levels.keyAt(tower);
      const value = this.overwrite(this.cells.view(key), tower, TOMBSTONE, ANYTHING);
      if (isPresent(value)) return [key, value];
      this.levels.mark(tower);
    }
    return undefined;
  }

  /** The tower, dead or alive, that came first on a course at one instant of this call; or 0. */
  private nearest(course: Course): number {
    const { levels } = this;
    levels.locate(course.from, startsAfter(course), 1);
    const tower = course.backward ? levels.before[0] : levels.after[0];
    return tower === levels.head ? 0 : tower;
  }

  /** As `write`, on the key's tower. A dead tower is left as it is. */
  private overwrite(key: Plain, tower: number, next: number, expected: number): number {
    for (;;) {
      const value = this.levels.valueAt(tower);
      if (!isPresent(value) || !meets(value, expected)) return value;
      // An overwrite or a removal takes effect here.
      if (Atomics.compareExchange(this.words, (tower >> 2) + VALUE, value, next) !== value) continue;
      this.epochs.retireWord(value);
      if (next === TOMBSTONE) {
        this.counter.add(-1);
        this.levels.bury(key, tower);
      }
      return value;
    }
  }

  private insert(key: Plain, next: number, expected: number): number {
    const { levels } = this;
    const height = this.heights.next();
    for (;;) {
      const found = levels.find(key, height);
      if (found !== 0) {
        const value = this.overwrite(key, found, next, expected);
        if (isPresent(value)) return value;
        // Its remover may have stalled, so do its work rather than wait.
        levels.mark(found);
        continue;
      }
      const tower = this.build(key, next, height);
      if (levels.tryInsert(tower)) {
        this.counter.add(1);
        levels.raise(key, tower);
        return EMPTY;
      }
      this.cells.free(this.levels.keyAt(tower));
      this.epochs.heap.free(tower);
    }
  }

  private build(key: Plain, value: number, height: number): number {
    const { cells } = this;
    const keyWord = cells.storeKey(key, 0);
    try {
      const tower = this.epochs.heap.allocate(bytesOfTower(height));
      const { words } = this;
      words[(tower >> 2) + KEY] = keyWord;
      words[(tower >> 2) + VALUE] = value;
      words[(tower >> 2) + SHAPE] = height * ONE_CLAIM + height;
      return tower;
    } catch (thrown) {
      cells.free(keyWord);
      throw thrown;
    }
  }
}
