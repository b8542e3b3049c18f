// The allocator scenario: a producer allocates a buffer, writes a random number of bytes and sends
// it; a consumer holds `maxBuffers` of them, checks them, and releases the batch.

import { decodeHistogram } from '../../../results/histogram.js';
import { withoutUndefined } from '../../../results/without-undefined.js';
import { LIMITS } from '../../../scenario/limits.js';
import { countedOps } from '../../../scenario/resolve.js';
import type { Settings } from '../../../scenario/schema.js';
import type { AllocatorCase } from '../../../scenario/workload.js';
import type { CreateContext } from '../../../subjects/contract/index.js';
import { assignRoles } from '../../../subjects/roles.js';
import { DEFAULT_HANG_MS } from '../../../workers/hang-detector.js';
import type { WorkerPool } from '../../../workers/pool.js';
import { createStartBarrier } from '../../../workers/start-barrier.js';
import {
  type Benchmark,
  type BenchmarkOptions,
  openBenchmark,
  type Round,
  runContext,
  Unsupported,
} from '../../benchmark.js';
import type { CellMaker } from '../../cell.js';
import { waitOf } from '../../tally.js';
import { createPipe, pipeDepth } from './pipe.js';
import type { AllocatorApi, Purpose } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);

const PRODUCER_NEEDS = { fixed: ['allocate', 'write'], extendable: ['begin', 'append', 'finalize'] };
const CONSUMER_NEEDS = ['read', 'release'];

// The most that the two untimed rounds may take.
const FIRST_ROUND_MS = 3000;
const LAST_ROUND_MS = 100;

const DEFAULT_ROWS: NonNullable<Settings['rows']> = [
  { iterations: 100_000, bufferSize: 64, maxBuffers: 64 },
  { iterations: 100_000, bufferSize: 1024, maxBuffers: 64 },
];

export const allocatorCells: CellMaker = (workload) => {
  const { rows: written = DEFAULT_ROWS, style: usual = 'fixed', bufferSize, maxBuffers } = workload.settings;
  const rows = written.map((row) => ({ ...row, ...withoutUndefined({ bufferSize, maxBuffers } as object) }));
  const ops = countedOps(workload);
  if (rows.some(({ bufferSize, maxBuffers }) => bufferSize * maxBuffers > LIMITS.heldBytes)) {
    throw workload.refuse(
      ['bufferSize', 'maxBuffers', 'rows'],
      `bufferSize times maxBuffers is over the limit of ${LIMITS.heldBytes / 2 ** 20}MiB`,
    );
  }
  const cases = rows.map(({ iterations, bufferSize, maxBuffers, style = usual }) => ({
    style,
    iterations: ops ?? iterations,
    bufferSize,
    maxBuffers,
  }));
  return [...new Map(cases.map((row) => [JSON.stringify(row), row])).values()].map((row) => ({
    threads: 2,
    params: row,
    title: `${row.maxBuffers} buffers of ${row.bufferSize} bytes`,
    ops: row.iterations,
    timesAllOps: true,
    open: (options) => openAllocatorBenchmark(row, options),
  }));
};

/** Starts a producer and a consumer for one subject and one row of an allocator table. */
export function openAllocatorBenchmark(row: AllocatorCase, options: BenchmarkOptions): Promise<Benchmark> {
  const depth = pipeDepth(row.bufferSize);
  const capacity = row.maxBuffers + depth;
  // More buffers than are ever live make any allocator reuse its memory.
  const reusing = Math.ceil(1.25 * capacity);
  const patienceMs = (options.hangMs ?? DEFAULT_HANG_MS) / 5;

  return openBenchmark<AllocatorApi>(options, WORKER, 2, async (pool) => {
    async function runRound(purpose: Purpose, iterations: number, limitMs: number): Promise<Round> {
      const shared = { row, patienceMs, pipe: createPipe(depth), barrier: createStartBarrier() };
      const [producer, consumer] = await pool.all('round', () => [
        { purpose, iterations, limitMs, ...shared },
      ]);
      return {
        operations: consumer.buffers,
        elapsedMs: consumer.end - producer.start,
        waitedMs: waitOf([producer, consumer]),
        opCounts: { allocate: producer.buffers, release: consumer.buffers },
        histogram: producer.histogram === undefined ? undefined : decodeHistogram(producer.histogram),
      };
    }

    await attach(
      pool,
      row,
      runContext(options, { capacity, threads: 2, valueType: 'bytes', valueSize: row.bufferSize }),
    );
    await runRound('first', reusing, FIRST_ROUND_MS);
    return {
      async round(pass, { durationMs = Number.POSITIVE_INFINITY, cutAfterMs = durationMs } = {}) {
        const round = await runRound(pass, row.iterations, Math.min(durationMs, cutAfterMs));
        return { ...round, cutShort: round.operations < row.iterations && cutAfterMs < durationMs };
      },
      async finish() {
        await runRound('last', reusing, LAST_ROUND_MS);
        await pool.close();
      },
    };
  });
}

/** Attaches both threads, and refuses a subject whose threads cannot play their parts. */
async function attach(
  pool: WorkerPool<AllocatorApi>,
  row: AllocatorCase,
  context: CreateContext,
): Promise<void> {
  const needs = [PRODUCER_NEEDS[row.style], CONSUMER_NEEDS];
  const { roles } = pool.info;
  const assigned = assignRoles(roles ?? [], 2);
  if (roles && assigned.length < 2) throw new Unsupported('its roles allow only one thread');
  for (const [thread, role] of assigned.entries()) {
    const barred = needs[thread].find((name) => !role.operations.includes(name));
    if (barred)
      throw new Unsupported(`thread ${thread} needs ${barred}(), which its role "${role.name}" lacks`);
  }
  await pool.open(context);
  const [missing] = (await pool.all('prepare', (thread) => [needs[thread]])).flat();
  if (missing) throw new Unsupported(`it has no ${missing}()`);
}
