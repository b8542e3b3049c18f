// Looks ahead for a search over cells that are written and appended to. A read that is still to come
// rules out each state that does not lead to its result, unless a write that does can come between.
// So one read fixes the order of any number of overlapping appends.
import type { Cells } from './models/model.js';
import type { Guide } from './search.js';
import type { Timeline } from './timeline.js';
import { identityOf } from './values.js';

/** An access, by the number of its operation in the timeline. */
interface Use {
  index: number;
  value: unknown;
}

interface Write extends Use {
  /** The least start of this write and those that end after it. */
  firstStart: number;
}

interface Cell {
  key: unknown;
  reads: Use[];
  writes: Write[];
  pendingWrites: Write[];
}

function firstFrom(uses: readonly Use[], index: number): number {
  let [low, high] = [0, uses.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (uses[middle].index < index) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** It heeds only the first `count` operations, by their end, and refuses no order that has them all. */
export function guideFor({ accessesOf, valueIn, leadsTo }: Cells, timeline: Timeline, count: number): Guide {
  const { operations, returned } = timeline;
  const cells = new Map<unknown, Cell>();
  const changedBy = operations.map((operation, index) => {
    const changed: Cell[] = [];
    for (const [kind, key, value] of accessesOf(operation)) {
      const cell = cells.get(identityOf(key)) ?? { key, reads: [], writes: [], pendingWrites: [] };
      cells.set(identityOf(key), cell);
      if (kind !== 'read') changed.push(cell);
      else if (index < count) cell.reads.push({ index, value });
      if (kind === 'write')
        (index < returned ? cell.writes : cell.pendingWrites).push({
          index,
          value,
          firstStart: operation.start,
        });
    }
    return changed;
  });

  for (const { writes } of cells.values()) {
    for (let at = writes.length - 2; at >= 0; at--)
      writes[at].firstStart = Math.min(writes[at].firstStart, writes[at + 1].firstStart);
  }

  /** Whether a write that leads to the read's result may yet come before it. */
  const awaitsWrite = (
    { writes, pendingWrites }: Cell,
    read: Use,
    frontier: number,
    taken: readonly boolean[],
  ): boolean => {
    const { end } = operations[read.index];
    const serves = ({ index, value }: Use): boolean =>
      operations[index].start <= end && leadsTo(value, read.value);
    for (let at = firstFrom(writes, frontier); at < writes.length && writes[at].firstStart <= end; at++) {
      if (!taken[writes[at].index] && serves(writes[at])) return true;
    }
    return pendingWrites.some(serves);
  };

  return (state, placed, frontier, taken) =>
    frontier >= count ||
    changedBy[placed].every((cell) => {
      const value = valueIn(state, cell.key);
      for (let at = firstFrom(cell.reads, frontier); at < cell.reads.length; at++) {
        const read = cell.reads[at];
        if (taken[read.index]) continue;
        if (!leadsTo(value, read.value) && !awaitsWrite(cell, read, frontier, taken)) return false;
        // The first read that is yet to start is enough: it sees all that later ones do of this state.
        if (operations[read.index].start > operations[frontier].end) break;
      }
      return true;
    });
}
