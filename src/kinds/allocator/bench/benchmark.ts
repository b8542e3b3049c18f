// The allocator scenario: a producer allocates a buffer, writes a random number of bytes and sends
// it; a consumer holds `maxBuffers` of them, checks them, and releases the batch.

import { decodeHistogram } from '../../../results/histogram.js';
import type { AllocatorCase } from '../../../scenario/workload.js';
import type { CreateContext } from '../../../subjects/contract/index.js';
import { assignRoles } from '../../../subjects/roles.js';
import { DEFAULT_HANG_MS } from '../../../workers/hang-detector.js';
import { Crew } from '../../../workers/pool.js';
import { createStartBarrier } from '../../../workers/start-barrier.js';
import { type Benchmark, type BenchmarkOptions, type Round, Unsupported } from '../../benchmark.js';
import { createPipe, pipeDepth } from './pipe.js';
import type { AllocatorApi, Purpose } from './worker.js';

const WORKER = new URL('./worker.js', import.meta.url);

const PRODUCER_NEEDS = { fixed: ['allocate', 'write'], extendable: ['begin', 'append', 'finalize'] };
const CONSUMER_NEEDS = ['read', 'release'];

// The most that the two untimed rounds may take.
const FIRST_ROUND_MS = 3000;
const LAST_ROUND_MS = 100;

/** Starts a producer and a consumer for one subject and one row of an allocator table. */
export async function openAllocatorBenchmark(
  row: AllocatorCase,
  options: BenchmarkOptions,
): Promise<Benchmark> {
  const crew = await Crew.start<AllocatorApi>({ ...options, entry: WORKER, threads: 2 });
  const depth = pipeDepth(row.bufferSize);
  const capacity = row.maxBuffers + depth;

  async function runRound(purpose: Purpose, iterations: number, limitMs: number): Promise<Round> {
    const patienceMs = (options.hangMs ?? DEFAULT_HANG_MS) / 5;
    const shared = { row, patienceMs, pipe: createPipe(depth), barrier: createStartBarrier() };
    const [producer, consumer] = await crew.all('round', () => [{ purpose, iterations, limitMs, ...shared }]);
    return {
      operations: consumer.buffers,
      elapsedMs: consumer.end - producer.start,
      opCounts: { allocate: producer.buffers, release: consumer.buffers },
      histogram: producer.histogram === undefined ? undefined : decodeHistogram(producer.histogram),
    };
  }

  // More buffers than are ever live make any allocator reuse its memory.
  const lap = Math.ceil(1.25 * capacity);

  try {
    await attach(crew, row, contextOf(row, capacity, options));
    await runRound('first', lap, FIRST_ROUND_MS);
  } catch (thrown) {
    await crew.stop();
    throw thrown;
  }

  return {
    async round(pass, { durationMs = Number.POSITIVE_INFINITY, cutAfterMs = durationMs } = {}) {
      const { iterations } = row;
      const limitMs = Math.min(durationMs, cutAfterMs);
      const round = await runRound(pass, iterations, limitMs);
      return { ...round, cutShort: round.operations < iterations && cutAfterMs < durationMs };
    },
    async finish() {
      await runRound('last', lap, LAST_ROUND_MS);
      await crew.close();
    },
    close: () => crew.stop(),
  };
}

function contextOf(row: AllocatorCase, capacity: number, { seed, options }: BenchmarkOptions): CreateContext {
  return {
    capacity,
    initialCapacity: capacity,
    threads: 2,
    purpose: 'run',
    keyType: 'int',
    valueType: 'bytes',
    valueSize: row.bufferSize,
    seed,
    options,
  };
}

/** Attaches both threads, and refuses a subject whose threads cannot play their parts. */
async function attach(crew: Crew<AllocatorApi>, row: AllocatorCase, context: CreateContext): Promise<void> {
  const needs = [PRODUCER_NEEDS[row.style], CONSUMER_NEEDS];
  const { roles } = crew.info;
  const assigned = assignRoles(roles ?? [], 2);
  if (roles && assigned.length < 2) throw new Unsupported('its roles allow only one thread');
  for (const [thread, role] of assigned.entries()) {
    const barred = needs[thread].find((name) => !role.operations.includes(name));
    if (barred)
      throw new Unsupported(`thread ${thread} needs ${barred}(), which its role "${role.name}" lacks`);
  }
  await crew.open(context);
  const [missing] = (await crew.all('prepare', (thread) => [needs[thread]])).flat();
  if (missing) throw new Unsupported(`it has no ${missing}()`);
}
