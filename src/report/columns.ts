// What each kind says about its rows, and what stands in where a kind says nothing.

import { columns as allocator } from '../kinds/allocator/columns.js';
import type { Columns } from '../kinds/columns.js';
import { columns as map } from '../kinds/map/columns.js';
import { columns as queue } from '../kinds/queue/columns.js';
import { distinct, type Row } from '../results/results.js';

/** By the name of the kind. */
export const COLUMNS = new Map(Object.entries({ map, allocator, queue }));

/** For rows of one kind. A run's length is told in words, and needs no column. */
export function columnsOf(rows: readonly Row[]): Columns {
  const names = distinct(rows.flatMap(({ params }) => Object.keys(params)));
  const order = names.filter((name) => name !== 'ops' && name !== 'durationMs');
  return (
    COLUMNS.get(rows[0].kind) ?? { titles: Object.fromEntries(order.map((name) => [name, name])), order }
  );
}
