import { BITS, CLOSED, capacityOf, GENERATION, INHERITED, TICKETS } from './table.js';

const MOST_AT_ONCE = 64;

/**
 * One handle's rights to claim slots. They are taken in batches, so that inserting threads seldom
 * meet on the counter. Tickets that are never used only bring the next rebuild forward.
 */
export class Tickets {
  /** The generation of the table that they are for. */
  generation = -1;
  count = 0;

  constructor(private readonly words: Int32Array) {}

  /** Makes sure of one ticket for `table`. A table that is not yet the root may run fuller. */
  ensure(table: number, isRoot: boolean): boolean {
    const generation = this.words[table + GENERATION];
    if (this.count > 0 && this.generation === generation) return true;
    const bits = this.words[table + BITS];
    const limit = isRoot ? capacityOf(bits) : (1 << bits) - Math.max(1, (1 << bits) >> 3);
    this.generation = generation;
    this.count = this.take(table, limit, 0);
    return this.count > 0;
  }

  /** Throws tickets away, to bring the rebuild of a table forward. */
  waste(table: number, count: number): void {
    this.take(table, capacityOf(this.words[table + BITS]), count);
  }

  private take(table: number, limit: number, exactly: number): number {
    const { words } = this;
    const allowed = limit - Atomics.load(words, table + INHERITED);
    for (let taken = Atomics.load(words, table + TICKETS); taken < CLOSED && taken < allowed; ) {
      const left = allowed - taken;
      const count = Math.min(left, exactly || Math.min(MOST_AT_ONCE, (left >> 1) + 1));
      const seen = Atomics.compareExchange(words, table + TICKETS, taken, taken + count);
      if (seen === taken) return count;
      taken = seen;
    }
    return 0;
  }
}
