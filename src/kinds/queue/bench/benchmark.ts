// Runs the rounds of a queue workload: producers enqueue, and consumers dequeue until the queue is drained.
import type { QueueWorkload } from '../../../scenario/workload.js';
import type { Role } from '../../../subjects/contract/index.js';
import { assignRoles } from '../../../subjects/roles.js';
import { WorkerFault } from '../../../workers/fault.js';
import { Crew } from '../../../workers/pool.js';
import { createStartBarrier } from '../../../workers/start-barrier.js';
import {
  type Benchmark,
  type BenchmarkOptions,
  type Round,
  type RoundLimits,
  Unsupported,
} from '../../benchmark.js';
import { spanOf, splitEvenly } from '../../tally.js';
import type { QueueReport, QueueWorkerApi } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);
const TALLY_BYTES = 1024;

interface Sides {
  producers: number[];
  consumers: number[];
}

export async function openQueueBenchmark(
  workload: QueueWorkload,
  threads: number,
  options: BenchmarkOptions,
): Promise<Benchmark> {
  const crew = await Crew.start<QueueWorkerApi>({ ...options, entry: WORKER, threads });
  try {
    const sides = chooseSides(crew.info.roles, threads);
    const { capacity } = workload;
    const { seed, options: settings } = options;
    const types = { keyType: 'int', valueType: 'int', valueSize: 4 } as const;
    await crew.open({
      capacity,
      initialCapacity: capacity,
      threads,
      purpose: 'run',
      ...types,
      seed,
      options: settings,
    });
    return {
      round: (_pass, limits = {}) => runRound(crew, sides, workload, limits),
      finish: () => crew.close(),
      close: () => crew.stop(),
    };
  } catch (thrown) {
    await crew.stop();
    throw thrown;
  }
}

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
  crew: Crew<QueueWorkerApi>,
  sides: Sides,
  workload: QueueWorkload,
  limits: RoundLimits,
): Promise<Round> {
  const ops = limits.durationMs === undefined ? workload.ops : undefined;
  const wantedMs = limits.durationMs ?? workload.durationMs ?? Infinity;
  const durationMs = Math.min(wantedMs, limits.cutAfterMs ?? Infinity);
  const quotas = ops === undefined ? [] : splitEvenly(ops, sides.producers.length);
  const tallies = crew.threads.map(() => new Int32Array(new SharedArrayBuffer(TALLY_BYTES)));
  const order = { barrier: createStartBarrier(), tallies, ...sides, durationMs };
  const reports = await crew.all('round', (thread) => [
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
