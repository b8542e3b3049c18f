// What each kind says about its rows, and what stands in where a kind says nothing.
import type { Columns } from '../kinds/columns.js';
import { KINDS } from '../kinds/index.js';
import { distinct, type Row } from '../results/results.js';

/** By the name of the kind. */
export const COLUMNS = new Map<string, Columns>();
for (const [name, kind] of Object.entries(KINDS)) {
  if (kind.columns) COLUMNS.set(name, await kind.columns());
}

/** For rows of one kind. A run's length is told in words, and needs no column. */
export function columnsOf(rows: readonly Row[]): Columns {
  const names = distinct(rows.flatMap(({ params }) => Object.keys(params)));
  const order = names.filter((name) => name !== 'ops' && name !== 'durationMs');
  return (
    COLUMNS.get(rows[0].kind) ?? { titles: Object.fromEntries(order.map((name) => [name, name])), order }
  );
}
