// Runs the rounds of a queue workload: producers enqueue, and consumers dequeue until the queue is drained.

import { withoutUndefined } from '../../../results/without-undefined.js';
import { countedOps } from '../../../scenario/resolve.js';
import type { Role } from '../../../subjects/contract/index.js';
import { assignRoles } from '../../../subjects/roles.js';
import { WorkerFault } from '../../../workers/fault.js';
import type { WorkerPool } from '../../../workers/pool.js';
import { createStartBarrier } from '../../../workers/start-barrier.js';
import { openBenchmark, type Round, type RoundLimits, runContext, Unsupported } from '../../benchmark.js';
import type { CellMaker } from '../../cell.js';
import { spanOf, splitEvenly } from '../../tally.js';
import type { QueueReport, QueueWorkerApi } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);
const TALLY_BYTES = 1024;

interface Sides {
  producers: number[];
  consumers: number[];
}

interface QueueWorkload {
  /** The most items that the queue holds at once. */
  capacity: number;
  durationMs?: number | undefined;
  /** The items to pass. */
  ops?: number | undefined;
}

/** Half of the threads enqueue and the others dequeue, unless the subject's roles say otherwise. */
export const queueCells: CellMaker = (given) => {
  const { threads: counts = [2], capacity = 1024 } = given.settings;
  const workload = withoutUndefined({ capacity, durationMs: given.durationMs, ops: countedOps(given) });
  return counts.map((threads) => ({
    threads,
    params: workload,
    durationMs: workload.durationMs,
    ops: workload.ops,
    open: (options) =>
      openBenchmark<QueueWorkerApi>(options, WORKER, threads, async (pool) => {
        const sides = chooseSides(pool.info.roles, threads);
        await pool.open(runContext(options, { capacity, threads }));
        return {
          round: (_pass, limits = {}) => runRound(pool, sides, workload, limits),
          finish: () => pool.close(),
        };
      }),
  }));
};

function chooseSides(roles: readonly Role[] | undefined, threads: number): Sides {
  const assigned = roles && assignRoles(roles, threads);
  if (assigned && assigned.length < threads)
    throw new Unsupported(`its roles take at most ${assigned.length} threads`);
  const sides: Sides = { producers: [], consumers: [] };
  for (let thread = 0; thread < threads; thread++) {
    const may = (operation: string) => assigned?.[thread].operations.includes(operation) ?? true;
    const produces = may('enqueue') && (!may('dequeue') || sides.producers.length <= sides.consumers.length);
    (produces ? sides.producers : sides.consumers).push(thread);
  }
  if (sides.producers.length === 0 || sides.consumers.length === 0) {
    throw new Unsupported('a queue needs two threads or more: a producer and a consumer');
  }
  return sides;
}

async function runRound(
  pool: WorkerPool<QueueWorkerApi>,
  sides: Sides,
  workload: QueueWorkload,
  limits: RoundLimits,
): Promise<Round> {
  const ops = limits.durationMs === undefined ? workload.ops : undefined;
  const wantedMs = limits.durationMs ?? workload.durationMs ?? Infinity;
  const durationMs = Math.min(wantedMs, limits.cutAfterMs ?? Infinity);
  const quotas = ops === undefined ? [] : splitEvenly(ops, sides.producers.length);
  const tallies = pool.threads.map(() => new Int32Array(new SharedArrayBuffer(TALLY_BYTES)));
  const order = { barrier: createStartBarrier(), tallies, ...sides, durationMs };
  const reports = await pool.all('round', (thread) => [
    { ...order, quota: quotas[sides.producers.indexOf(thread)] ?? Infinity },
  ]);

  const total = (threads: number[], figure: keyof QueueReport) =>
    threads.reduce((sum, at) => sum + reports[at][figure], 0);
  const [enqueue, dequeue] = [total(sides.producers, 'items'), total(sides.consumers, 'items')];
  if (
    enqueue !== dequeue ||
    (total(sides.producers, 'checksum') - total(sides.consumers, 'checksum')) % 2 ** 32 !== 0
  ) {
    const detail = `did not get what was put in: ${enqueue} items went in and ${dequeue}${enqueue === dequeue ? ' others' : ''} came out`;
    throw new WorkerFault('invalid', detail, { thread: sides.consumers[0], operation: 'dequeue' });
  }
  const cutShort = durationMs < wantedMs && enqueue !== ops;
  return { operations: dequeue, elapsedMs: spanOf(reports), opCounts: { enqueue, dequeue }, cutShort };
}
