// The main thread's side of a benchmark in which every thread repeats the same kind of call.
import { withoutUndefined } from '../../results/without-undefined.js';
import { countedOps, type Workload } from '../../scenario/resolve.js';
import { assignRoles } from '../../subjects/roles.js';
import type { WorkerPool } from '../../workers/pool.js';
import { createStartBarrier } from '../../workers/start-barrier.js';
import { openBenchmark, type Round, type RoundLimits, runContext, Unsupported } from '../benchmark.js';
import type { CellSpec } from '../cell.js';
import { latenciesOf } from '../latencies.js';
import { spanOf, waitOf } from '../tally.js';
import type { LoopApi, Purpose } from './loop.js';

const SHARED_WORDS = 2048;
const CHECKED_MS = 20;

export interface LoopKind {
  /** A module that calls `serveLoop`. */
  worker: URL;
  /** For the loops' streams, which are the same for every subject. */
  seed: number;
  /** What a row says was asked for. The loops get it too. */
  paramsFor(threads: number): { capacity?: number; permits?: number; [name: string]: unknown };
  /** Set where all threads must make the same number of calls. */
  inStep?: boolean;
  /** Set where its loop has nothing to check answers against. */
  unvalidated?: boolean;
  /** Throws a `WorkerFault` if what a timed round left in the shared words is impossible. */
  audit?(words: Int32Array, opCounts: Record<string, number>): void;
}

/** One comparison for each thread count. A checked round comes before the timed ones, and one after them. */
export function loopCells(workload: Workload, kind: LoopKind): CellSpec[] {
  const { threads: counts = [1, 2], latency = true, validate = true, warmup } = workload.settings;
  const length = { durationMs: workload.durationMs, ops: countedOps(workload) };
  const unvalidated = kind.unvalidated || !validate;
  const judged = unvalidated ? { ...kind, audit: () => {} } : kind;
  return counts.map((threads): CellSpec => {
    const params = withoutUndefined({ ...kind.paramsFor(threads), ...length });
    const { permits = 1, capacity = permits } = params;
    return {
      ...{ threads, params, ...length, warmupMs: warmup, latencyPass: latency, unvalidated },
      open: (options) =>
        openBenchmark<LoopApi>(options, kind.worker, threads, async (pool) => {
          const room = pool.info.roles ? assignRoles(pool.info.roles, threads).length : threads;
          if (room < threads) throw new Unsupported(`its roles take at most ${room} threads`);
          await pool.open(runContext(options, { capacity, threads }));
          const obstacle = (await pool.all('prepare', () => [params, kind.seed])).find(Boolean);
          if (obstacle) throw new Unsupported(obstacle);
          const check = () => unvalidated || runRound(pool, kind, 'checked', {}, { durationMs: CHECKED_MS });
          await check();
          return {
            round: (pass, limits = {}) => runRound(pool, judged, pass, length, limits),
            async finish() {
              await check();
              await pool.close();
            },
          };
        }),
    };
  });
}

async function runRound(
  pool: WorkerPool<LoopApi>,
  kind: LoopKind,
  purpose: Purpose,
  length: Pick<CellSpec, 'durationMs' | 'ops'>,
  limits: RoundLimits,
): Promise<Round> {
  const ops = limits.durationMs === undefined ? length.ops : undefined;
  const wantedMs = limits.durationMs ?? length.durationMs ?? Infinity;
  const durationMs = Math.min(wantedMs, limits.cutAfterMs ?? Infinity);
  const words = new Int32Array(new SharedArrayBuffer(4 * SHARED_WORDS));
  const quota = kind.inStep && ops ? Math.ceil(ops / pool.threads.length) : Infinity;
  const unclaimed =
    ops && !kind.inStep ? new BigInt64Array(new SharedArrayBuffer(8)).fill(BigInt(ops)) : undefined;
  const order = { purpose, barrier: createStartBarrier(), words, durationMs, quota, unclaimed };
  const reports = await pool.all('round', () => [order]);

  const opCounts: Record<string, number> = {};
  for (const [name, count] of reports.flatMap((report) => Object.entries(report.opCounts))) {
    opCounts[name] = (Object.hasOwn(opCounts, name) ? opCounts[name] : 0) + count;
  }
  if (purpose !== 'checked') kind.audit?.(words, opCounts);
  const threadOperations = reports.map(({ done }) => done);
  const operations = threadOperations.reduce((sum, done) => sum + done);
  const latencies = reports.flatMap((report) => report.latencies ?? []);
  return {
    ...{ operations, threadOperations, opCounts, elapsedMs: spanOf(reports), waitedMs: waitOf(reports) },
    ...(latencies.length > 0 && latenciesOf(latencies)),
    cutShort: durationMs < wantedMs && operations < (ops ?? Infinity),
  };
}
