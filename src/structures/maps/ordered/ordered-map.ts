import { assertPlain, type Plain } from '../../memory/cells.js';
import { isCell } from '../../memory/word.js';
import { refusePromise } from '../../promises.js';
import { ABORT } from '../concurrent-map.js';
import { PinnedMap } from '../pinned-map.js';
import { compareToWord } from './key-order.js';
import { ASCENDING, type Course, DESCENDING, type OrderedIndex, type WordEntry } from './ordered-index.js';

// An iterator copies entries out in batches, a search and a pin for each. The first is small, for
// callers that stop early, and each is twice the one before.
const FIRST_BATCH = 8;
const LARGEST_BATCH = 64;
// A batch also ends after this many bytes or characters: copying ahead then costs more than a search.
const LONGEST_BATCH = 4096;

interface Batch {
  entries: [Plain, unknown][];
  /** Where the next batch starts, unless this is the last. */
  rest: Course | undefined;
}

export interface BoundOptions {
  /** Passes over the key itself. Default: false. */
  exclusive?: boolean | undefined;
}

export interface RangeOptions {
  /** Gives the same entries, from the greatest key to the least. Default: false. */
  reverse?: boolean | undefined;
  /** Leaves out the key `from`. Default: false. */
  excludeFrom?: boolean | undefined;
  /** Takes in the key `to`. Default: false. */
  includeTo?: boolean | undefined;
}

/**
 * What every ordered map offers. Keys have one order: numbers, with NaN last among them, then strings
 * by UTF-16 code unit, then bytes. Each map says how atomic its bounds and pops are.
 */
export abstract class OrderedMap<K extends Plain = Plain, V = Plain> extends PinnedMap<K, V> {
  /** @internal */
  declare protected readonly index: OrderedIndex;

  /** The entry with the least key. */
  first(): [K, V] | undefined {
    return this.seek(ASCENDING);
  }

  /** The entry with the greatest key. */
  last(): [K, V] | undefined {
    return this.seek(DESCENDING);
  }

  /** The first entry that has `key` as a lower bound: the one with the least key at or above it. */
  lowerBound(key: K, options: BoundOptions = {}): [K, V] | undefined {
    return this.seek(courseFrom(key, !options.exclusive, false));
  }

  /** The last entry that has `key` as an upper bound: the one with the greatest key at or below it. */
  upperBound(key: K, options: BoundOptions = {}): [K, V] | undefined {
    return this.seek(courseFrom(key, !options.exclusive, true));
  }

  /** Removes the entry with the least key, and returns it. Of threads that pop at once, one gets each entry. */
  popFirst(): [K, V] | undefined {
    return this.pop(ASCENDING);
  }

  /** As `popFirst`, for the greatest key. */
  popLast(): [K, V] | undefined {
    return this.pop(DESCENDING);
  }

  /** Inserts if the key is absent or `shouldReplace` accepts its value. Returns the value there afterwards. */
  compareInsert(key: K, value: V, shouldReplace: (current: V) => boolean): V {
    return this.compute(key, (current) =>
      current === undefined || refusePromise(shouldReplace(current)) ? value : ABORT,
    ).value as V;
  }

  /**
   * The entries with `from <= key < to`, in order; `undefined` is no bound. Weakly consistent. The
   * iterator holds no pin between steps, so it may be dropped, or kept across `await`.
   */
  range(from?: K, to?: K, options: RangeOptions = {}): IterableIterator<[K, V]> {
    const up = from === undefined ? ASCENDING : courseFrom(from, !options.excludeFrom, false);
    const down = to === undefined ? DESCENDING : courseFrom(to, Boolean(options.includeTo), true);
    return options.reverse ? this.walk(down, up, true) : this.walk(up, down, true);
  }

  /** Every entry, in ascending order. */
  entries(): IterableIterator<[K, V]> {
    return this.range();
  }

  override *keys(): IterableIterator<K> {
    for (const [key] of this.walk(ASCENDING, DESCENDING, false)) yield key;
  }

  private seek(course: Course): [K, V] | undefined {
    const { index } = this;
    return this.decodeEntry(index.epochs.retrying(() => this.loadEntry(index.seek(course))));
  }

  private pop(end: Course): [K, V] | undefined {
    return this.decodeEntry(this.writing(true, () => this.loadEntry(this.index.pop(end))));
  }

  private loadEntry(entry: WordEntry | undefined): [Plain, Plain] | undefined {
    return entry && [this.index.cells.load(entry[0]), this.index.cells.load(entry[1])];
  }

  private decodeEntry(entry: [Plain, Plain] | undefined): [K, V] | undefined {
    return entry && [entry[0] as K, this.decode(entry[1])];
  }

  /** The entries that lie on both of two opposite courses, in the order of the first. */
  private *walk(start: Course, opposite: Course, withValues: boolean): IterableIterator<[K, V]> {
    let course: Course | undefined = start;
    for (let limit = FIRST_BATCH; course !== undefined; limit = Math.min(2 * limit, LARGEST_BATCH)) {
      const from: Course = course;
      const { entries, rest } = this.index.epochs.retrying(() =>
        this.loadBatch(from, opposite, limit, withValues),
      );
      course = rest;
      for (const entry of entries) {
        if (withValues) entry[1] = this.decode(entry[1] as Plain);
        yield entry as [K, V];
      }
    }
  }

  /** The caller is pinned. */
  private loadBatch(course: Course, opposite: Course, limit: number, withValues: boolean): Batch {
    const { index } = this;
    const { cells } = index;
    const batch: Batch = { entries: [], rest: undefined };
    let length = 0;
    const load = (word: number): Plain => {
      if (isCell(word)) length += cells.lengthOf(word);
      return cells.load(word);
    };
    index.scan(course, (keyWord, valueWord) => {
      const order = compareToWord(cells, opposite.from, keyWord);
      if (order === 0 ? !opposite.inclusive : order > 0 === course.backward) return false;
      const key = load(keyWord);
      const count = batch.entries.push([key, withValues ? load(valueWord) : undefined]);
      if (count < limit && length < LONGEST_BATCH) return true;
      // The next batch goes on from a key, not from a node, so nothing needs to outlive the pin.
      batch.rest = courseFrom(key, false, course.backward);
      return false;
    });
    return batch;
  }
}

function courseFrom(key: Plain, inclusive: boolean, backward: boolean): Course {
  assertPlain('key', key);
  // Bytes are copied: their owner may change them while an iterator still needs them.
  return { from: typeof key === 'object' ? new Uint8Array(key) : key, inclusive, backward };
}
