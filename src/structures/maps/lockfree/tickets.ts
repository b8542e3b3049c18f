import type { Views } from '../../memory/views.js';
import { capacityOf, limitOf } from '../table-size.js';
import { CLOSED, COUNT, GENERATION, INHERITED, TICKETS } from './table.js';

const MOST_AT_ONCE = 64;

/**
 * One handle's rights to claim slots. They are taken in batches, so that inserting threads seldom
 * meet on the counter. Tickets that are never used bring the next rebuild forward, so a handle's batches
 * begin at one and grow with its use.
 */
export class Tickets {
  /** The generation of the table that they are for. */
  generation = -1;
  count = 0;
  private batch = 1;
  private readonly words: Int32Array;

  constructor(views: Views) {
    this.words = views.wordsFor(this);
  }

  has(table: number): boolean {
    return this.count > 0 && this.generation === this.words[table + GENERATION];
  }

  /** Takes tickets for `table`. Returns whether it got any. A table that is not yet the root may run fuller. */
  refill(table: number, isRoot: boolean): boolean {
    const slots = this.words[table + COUNT];
    return this.take(table, isRoot ? capacityOf(slots) : limitOf(slots), MOST_AT_ONCE);
  }

  /**
   * As `refill`, for a root of `size` entries that cannot grow. Its tombstones may use slots past its
   * capacity, so that a rebuild frees an eighth of them at least, however full the table is.
   */
  refillCramped(root: number, size: number): boolean {
    const slots = this.words[root + COUNT];
    return size < capacityOf(slots) && this.take(root, limitOf(slots), capacityOf(slots) - size);
  }

  private take(table: number, limit: number, most: number): boolean {
    const { words } = this;
    const allowed = limit - Atomics.load(words, table + INHERITED);
    for (let taken = Atomics.load(words, table + TICKETS); taken < CLOSED && taken < allowed; ) {
      const count = Math.min(most, this.batch, ((allowed - taken) >> 1) + 1);
      const seen = Atomics.compareExchange(words, table + TICKETS, taken, taken + count);
      if (seen === taken) {
        this.generation = words[table + GENERATION];
        this.count = count;
        this.batch = Math.min(MOST_AT_ONCE, this.batch + 1);
        return true;
      }
      taken = seen;
    }
    return false;
  }
}
