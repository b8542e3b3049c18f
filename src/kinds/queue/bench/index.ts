// Runs the rounds of a queue workload: producers enqueue, and consumers dequeue until the queue is drained.

import { withoutUndefined } from '../../../results/without-undefined.js';
import { LIMITS } from '../../../scenario/limits.js';
import { countedOps, type Workload } from '../../../scenario/resolve.js';
import type { Role, ValueType } from '../../../subjects/contract/index.js';
import { assignRoles } from '../../../subjects/roles.js';
import { WorkerFault } from '../../../workers/fault.js';
import type { WorkerPool } from '../../../workers/pool.js';
import { createStartBarrier } from '../../../workers/start-barrier.js';
import { openBenchmark, type Round, type RoundLimits, runContext, Unsupported } from '../../benchmark.js';
import type { CellMaker, Participant } from '../../cell.js';
import { spanOf, splitEvenly, waitOf } from '../../tally.js';
import { PUTS, TAKES } from '../ends.js';
import { LEAST_ITEM_SIZE } from './items.js';
import type { QueueReport, QueueWorkerApi } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);
const TALLY_BYTES = 1024;
const DEFAULT_CAPACITY = 1024;
const DEFAULT_ITEM_SIZE = 16;

interface Sides {
  producers: number[];
  consumers: number[];
}

/** The operations that the two sides call. */
type Ends = [put: string, take: string];

interface QueueWorkload {
  /** The most items that the queue holds at once. */
  capacity: number;
  durationMs?: number | undefined;
  /** The items to pass. */
  ops?: number | undefined;
}

/** Half of the threads enqueue and the others dequeue, unless the subject's roles say otherwise. */
export const queueCells: CellMaker = (given, participants) => {
  const { threads: counts = [2], capacity = DEFAULT_CAPACITY } = given.settings;
  const types = itemTypes(given, participants);
  const workload = withoutUndefined({
    capacity,
    ...types,
    durationMs: given.durationMs,
    ops: countedOps(given),
  });
  return counts.map((threads) => ({
    threads,
    params: workload,
    durationMs: workload.durationMs,
    ops: workload.ops,
    open: (options) =>
      openBenchmark<QueueWorkerApi>(options, WORKER, threads, async (pool) => {
        const [wanted, taken] = [types.valueType ?? 'int', pool.info.valueType];
        if (taken && taken !== wanted) throw new Unsupported(`it takes ${taken} values, not ${wanted}`);
        const sides = chooseSides(pool.info.roles, threads);
        await pool.open(runContext(options, { capacity, threads, ...types }));
        const offered = await pool.all('ends', () => []);
        const ends: Ends = [offered[sides.producers[0]][0], offered[sides.consumers[0]][1]];
        return {
          round: (_pass, limits = {}) => runRound(pool, sides, ends, workload, limits),
          finish: () => pool.close(),
        };
      }),
  }));
};

/** Nothing for integers. One table compares like with like, so the first subject that names a type chooses it. */
function itemTypes(
  { settings, refuse }: Workload,
  participants: Participant[],
): { valueType?: ValueType; valueSize?: number } {
  const named = participants.find(({ info }) => info.valueType)?.info.valueType;
  const { valueType = named ?? (settings.valueSize ? 'bytes' : 'int'), capacity = DEFAULT_CAPACITY } =
    settings;
  const { valueSize = DEFAULT_ITEM_SIZE } = settings;
  if (valueType === 'int') return {};
  if (valueType === 'object')
    throw refuse(['valueType'], 'objects are only for maps. Use int, string or bytes');
  if (valueSize < LEAST_ITEM_SIZE) {
    throw refuse(['valueSize'], `an item needs ${LEAST_ITEM_SIZE} bytes to say where it belongs`);
  }
  if (capacity * valueSize > LIMITS.dataBytes) {
    throw refuse(
      ['valueSize', 'capacity'],
      `a full queue is over the limit of ${LIMITS.dataBytes / 2 ** 30}GiB`,
    );
  }
  return { valueType, valueSize };
}

function chooseSides(roles: readonly Role[] | undefined, threads: number): Sides {
  const assigned = roles && assignRoles(roles, threads);
  if (assigned && assigned.length < threads)
    throw new Unsupported(`its roles take at most ${assigned.length} threads`);
  const sides: Sides = { producers: [], consumers: [] };
  for (let thread = 0; thread < threads; thread++) {
    const may = (end: string[]) => assigned?.[thread].operations.some((name) => end.includes(name)) ?? true;
    const produces = may(PUTS) && (!may(TAKES) || sides.producers.length <= sides.consumers.length);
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
  [put, take]: Ends,
  workload: QueueWorkload,
  limits: RoundLimits,
): Promise<Round> {
  const ops = limits.durationMs === undefined ? workload.ops : undefined;
  const wantedMs = limits.durationMs ?? workload.durationMs ?? Infinity;
  const durationMs = Math.min(wantedMs, limits.cutAfterMs ?? Infinity);
  const quotas = ops === undefined ? [] : splitEvenly(ops, sides.producers.length);
  const tallies = pool.threads.map(() => new Int32Array(new SharedArrayBuffer(TALLY_BYTES)));
  const finished = new Int32Array(new SharedArrayBuffer(4));
  const takesWait = take === 'take';
  const order = { barrier: createStartBarrier(), tallies, finished, ...sides, takesWait, durationMs };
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
    throw new WorkerFault('invalid', detail, { thread: sides.consumers[0], operation: take });
  }
  const cutShort = durationMs < wantedMs && enqueue !== ops;
  return {
    operations: dequeue,
    elapsedMs: spanOf(reports),
    waitedMs: waitOf(reports),
    opCounts: { [put]: enqueue, [take]: dequeue },
    cutShort,
  };
}
