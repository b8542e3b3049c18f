// Makes the comparisons of a workload for each combination of its swept values, whatever its kind.
import { formatNumber } from '../base/quantity.js';
import { canonical, describeSweep, groupBy } from '../results/results.js';
import { type Layer, layerSweeping } from '../scenario/draft.js';
import { LIMITS } from '../scenario/limits.js';
import { type Field, resolveWorkload, type Workload } from '../scenario/resolve.js';
import type { Sweep } from '../scenario/sweep.js';
import { type Cell, type CellBasis, cellsOf } from './cells.js';
import { appliesTo } from './workloads.js';

/** The part of a workload's sweep that means something to its kind. Nothing, where no part does. */
export function sweepOf({ kind, settings: { sweep = {} } }: Workload): Sweep | undefined {
  const fields = Object.entries(sweep).filter(([field]) => isSweptIn(kind, field));
  return fields.length > 0 ? Object.fromEntries(fields) : undefined;
}

function isSweptIn(kind: string, field: string): boolean {
  return appliesTo('sweep', kind) && appliesTo(field as Field, kind);
}

/** Refuses a swept field that none of `workloads` has. */
export function refuseIdleSweeps(workloads: readonly Workload[]): void {
  for (const { settings, layers, kind } of workloads) {
    for (const field of Object.keys(settings.sweep ?? {})) {
      const layer = layerSweeping(layers, field);
      const sharing = workloads.filter((each) => each.layers.includes(layer));
      if (!sharing.some((each) => isSweptIn(each.kind, field)))
        throw layer.blame(['sweep', field], `it cannot be swept for kind: ${kind}`);
    }
  }
}

function requireRoom(rows: number, { refuse }: Workload): void {
  if (rows <= LIMITS.sweptRows) return;
  const cause = `that makes at least ${formatNumber(rows)} rows, and the limit is ${formatNumber(LIMITS.sweptRows)}. Each subject has a row for each thread count and combination of values`;
  throw refuse(['sweep'], cause);
}

/** `earlierRows` are those that the run's other sweeps make. */
export async function sweptCells(workload: Workload, basis: CellBasis, earlierRows: number): Promise<Cell[]> {
  const sweep = sweepOf(workload);
  if (!sweep) return cellsOf(workload, basis);
  const combinations = Object.values(sweep).reduce((product, { length }) => product * length, 1);
  requireRoom(earlierRows + combinations * basis.participants.length, workload);

  const points = Object.entries(sweep).reduce<Record<string, number>[]>(
    (earlier, [field, values]) =>
      earlier.flatMap((point) => values.map((value) => ({ ...point, [field]: value }))),
    [{}],
  );
  const cells: Cell[] = [];
  for (const point of points) {
    const layers = [...workload.layers, layerOf(point, workload.layers)];
    for (const cell of await cellsOf(resolveWorkload({ ...workload, layers }), basis))
      cells.push({ ...cell, sweep: point, title: [cell.title, ...describeSweep(point)].join(', ') });
    requireRoom(earlierRows + rowsOf(cells), workload);
  }
  cells[0].warnings = [...(cells[0].warnings ?? []), ...idleFields(sweep, cells)];
  return cells;
}

export function rowsOf(cells: readonly Cell[]): number {
  return cells.reduce((sum, { participants }) => sum + participants.length, 0);
}

function layerOf(point: Record<string, number>, layers: readonly Layer[]): Layer {
  return {
    settings: { ...point, ...('threads' in point && { threads: [point.threads] }) },
    blame: ([field], cause) => layerSweeping(layers, field).blame(['sweep', field], cause),
    folder: '.',
  };
}

// Such as the exponent of a distribution that is not in use.
function idleFields(sweep: Sweep, cells: Cell[]): string[] {
  const workOf = ({ threads, params, participants, runs, forks, warmupMs }: Cell) =>
    canonical([threads, params, participants.map(({ batch }) => batch), runs, forks, warmupMs]);
  return Object.keys(sweep)
    .filter((field) => {
      const byValue = groupBy(cells, (cell) => cell.sweep?.[field]).map((same) => same.map(workOf).join());
      return byValue.length > 1 && new Set(byValue).size === 1;
    })
    .map(
      (field) =>
        `${cells[0].workload}: ${field} has no effect on this workload, so its sweep repeats one measurement.`,
    );
}
