// The parts into which a row's figures break down: its groups and its operations.
import { distinct, groupOf, type Row } from '../results/results.js';
import type { Comparison } from './comparison.js';

/** A row that has the figures of one part in place of its own. */
export type PartRow = Row & { part: string };

export function groupRows(row: Row): PartRow[] {
  return (row.groups ?? []).map(({ name }) => ({ ...(groupOf(row, name) as Row), part: name }));
}

export function operationRows(row: Row): PartRow[] {
  return Object.entries(row.latencyByOperation ?? {}).map(([part, latencyNs]) => ({
    ...row,
    latencyNs,
    part,
  }));
}

/** The same table for each group's figures. */
export function groupComparisons(comparison: Comparison): { name: string; comparison: Comparison }[] {
  const names = distinct(
    comparison.lines.flat().flatMap(({ groups = [] }) => groups.map(({ name }) => name)),
  );
  return names.map((name) => {
    const lines = comparison.lines.map((line) => line.flatMap((row) => groupOf(row, name) ?? []));
    return { name, comparison: { ...comparison, lines: lines.filter(({ length }) => length > 0) } };
  });
}
