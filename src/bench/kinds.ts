// The kinds of workload, and the tasks that each makes.

import { openAllocatorBenchmark } from '../kinds/allocator/bench/benchmark.js';
import { benchmarkOptions, type Cell, type CellBasis, defaultWarmupMs } from '../kinds/cell.js';
import { mapCells } from '../kinds/map/bench/cells.js';
import { openQueueBenchmark } from '../kinds/queue/bench/benchmark.js';
import type { Workload } from '../scenario/workload.js';
import { withoutUndefined } from './rows.js';
import { checkTask, primitivesTask, type Task } from './tasks.js';

export async function tasksOf(workload: Workload, basis: CellBasis): Promise<(Cell | Task)[]> {
  if (workload.kind === 'primitives') return [await primitivesTask(workload, basis)];
  if (workload.kind === 'check') return [checkTask(workload, basis)];
  if (workload.kind === 'map') return mapCells(workload, basis);
  const { scenario, participants } = basis;
  const common = {
    scenario,
    workload: workload.name,
    participants,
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
      open: (participant, settings) =>
        openAllocatorBenchmark(row, benchmarkOptions(basis, participant, settings)),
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
    open: (participant, settings) =>
      openQueueBenchmark(workload, threads, benchmarkOptions(basis, participant, settings)),
  }));
}
