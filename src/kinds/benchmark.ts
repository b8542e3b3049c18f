// One subject's warm workers, and the rounds that they run.
import type { Histogram } from 'hdr-histogram-js';
import type { ReferenceSample } from '../platform/reference-loop.js';
import type { Placement } from '../platform/scheduler.js';
import type { Memory } from '../results/run.js';
import type { CreateContext } from '../subjects/contract/common.js';
import type { SubjectRef } from '../subjects/reference.js';
import type { LifeCycle } from '../workers/life-cycle.js';
import type { WatchOptions } from '../workers/pool.js';
import { WorkerPool } from '../workers/pool.js';
import type { Methods } from '../workers/serve.js';
import { SETUP_WORKER } from './describe.js';

/** Throughput and latency are taken apart, since reading the clock costs more than many operations. */
export type Pass = 'throughput' | 'latency';

/** What one group of threads did in a round. */
export interface GroupRound extends Pick<Round, 'operations' | 'elapsedMs' | 'waitedMs' | 'histogram'> {
  name: string;
}

/** One timed run. */
export interface Round {
  /** By all threads together. */
  operations: number;
  /** By each thread, where all make the same calls and compete for their turn. */
  threadOperations?: number[] | undefined;
  elapsedMs: number;
  /** The part of `elapsedMs` that the average thread lost for want of a core. */
  waitedMs?: number | undefined;
  opCounts: Record<string, number>;
  /** In nanoseconds. Present after a latency pass, and after any pass of an open-loop run. */
  histogram?: Histogram | undefined;
  /** The parts of `histogram`, by the names of `opCounts`. */
  histogramByOperation?: Record<string, Histogram> | undefined;
  /** Open loop: how late the harness itself started each operation, in nanoseconds. */
  lateness?: Histogram | undefined;
  /** One for each of the cell's groups. */
  groups?: GroupRound[] | undefined;
  memory?: Memory | undefined;
  /** Set when the round ended before its operations or its duration were done. */
  cutShort?: boolean | undefined;
}

export interface RoundLimits {
  /** Replaces the workload's own duration and number of operations. */
  durationMs?: number | undefined;
  /** Ends a round of a fixed number of operations early. */
  cutAfterMs?: number | undefined;
  /** Ignores the workload's rate, as a warm-up must. */
  flatOut?: boolean | undefined;
}

/** The part of a benchmark that its kind writes. */
export interface Rounds {
  /** Set where each round begins on a new structure, so that a very short one would see only its start. */
  readonly startsAfresh?: boolean;
  round(pass: Pass, limits?: RoundLimits): Promise<Round>;
  /** After the last round: validates what is left, and lets the subject close and destroy itself. */
  finish(): Promise<void>;
}

/**
 * One subject's warm workers, for one workload and thread count. Opening a benchmark and running a round
 * reject with a `WorkerFault` for a finding, and with `Unsupported` for a skip.
 */
export interface Benchmark extends Rounds {
  /** Between rounds: times the reference loop on each thread. The first call's shares cover the start-up. */
  reference(): Promise<ReferenceSample[]>;
  /** Where each thread runs, if the system tells. */
  placements(): Promise<(Placement | undefined)[]>;
  /** The tick of the clock that the workers read. */
  clockResolutionNs(): Promise<number>;
  /** Ends the workers. Call it in every case. */
  close(): Promise<void>;
}

/** What every kind of benchmark is opened with. */
export interface BenchmarkOptions extends WatchOptions {
  subject: SubjectRef;
  /** For the subject's `create` and `attach`. */
  options: Record<string, unknown>;
  seed: number;
  /** Makes the pool, where `profile` needs one whose workers it can watch. */
  createPool?: (<Api extends Methods>(options: WatchOptions) => WorkerPool<Api>) | undefined;
}

/** The subject cannot run this workload. The message says why, as in "it has no range()". */
export class Unsupported extends Error {
  override readonly name = 'Unsupported';
}

/** What `create` is told in a run. Keys and values are integers, unless `settings` say otherwise. */
export function runContext(
  { seed, options }: BenchmarkOptions,
  settings: Pick<CreateContext, 'capacity' | 'threads'> & Partial<CreateContext>,
): CreateContext {
  const types = { keyType: 'int', valueType: 'int', valueSize: 4 } as const;
  return {
    purpose: 'run',
    initialCapacity: settings.capacity,
    permits: settings.capacity,
    ...types,
    seed,
    options,
    ...settings,
  };
}

/** Starts `threads` workers of the module `entry`, and has `prepare` make a benchmark of them. */
export async function openBenchmark<Api extends Methods>(
  options: BenchmarkOptions,
  entry: URL,
  threads: number,
  prepare: (pool: WorkerPool<Api>) => Promise<Rounds>,
): Promise<Benchmark> {
  const pool = options.createPool?.<Api>(options) ?? new WorkerPool<Api>(options);
  try {
    pool.setupThread = pool.start(SETUP_WORKER);
    for (let thread = 0; thread < threads; thread++) pool.threads.push(pool.start(entry, thread));
    await pool.load(options.subject);
    const workers = pool as unknown as WorkerPool<LifeCycle>;
    return Object.assign(await prepare(pool), {
      reference: () => workers.all('timeReferenceLoop', () => []),
      placements: () => workers.all('placement', () => []),
      clockResolutionNs: () => workers.watch(workers.threads[0].call('clockResolutionNs', [])),
      close: () => pool.stop(),
    });
  } catch (thrown) {
    await pool.stop();
    throw thrown;
  }
}
