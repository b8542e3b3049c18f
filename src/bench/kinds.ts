// The kinds of workload, and the tasks that each makes.

import { openAllocatorRig } from '../kinds/allocator/bench/benchmark.js';
import { type Cell, type CellBasis, defaultWarmupMs, rigOptions } from '../kinds/cell.js';
import { mapCells } from '../kinds/map/bench/cells.js';
import { openQueueRig } from '../kinds/queue/bench/benchmark.js';
import type { Workload } from '../scenario/workload.js';
import { withoutUndefined } from './rows.js';
import { checkErrand, type Errand, primitivesErrand } from './tasks.js';

export async function tasksOf(workload: Workload, basis: CellBasis): Promise<(Cell | Errand)[]> {
  if (workload.kind === 'primitives') return [await primitivesErrand(workload, basis)];
  if (workload.kind === 'check') return [checkErrand(workload, basis)];
  if (workload.kind === 'map') return mapCells(workload, basis);
  const { scenario, entrants } = basis;
  const common = {
    scenario,
    workload: workload.name,
    entrants,
    runs: workload.runs,
    latencyPass: false,
    validated: true,
  };

  if (workload.kind === 'allocator') {
    return workload.cases.map((row) => ({
      ...common,
      kind: 'allocator',
      threads: 2,
      params: row,
      warmupMs: defaultWarmupMs(),
      durationMs: undefined,
      ops: row.iterations,
      open: (entrant, settings) => openAllocatorRig(row, rigOptions(basis, entrant, settings)),
    }));
  }

  const { capacity, durationMs, ops } = workload;
  return workload.threads.map((threads) => ({
    ...common,
    kind: 'queue',
    threads,
    params: withoutUndefined({ capacity, durationMs, ops }),
    warmupMs: defaultWarmupMs(durationMs),
    durationMs,
    ops,
    open: (entrant, settings) => openQueueRig(workload, threads, rigOptions(basis, entrant, settings)),
  }));
}
