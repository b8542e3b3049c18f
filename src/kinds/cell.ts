import type { Participant } from '../bench/participants.js';
import type { AllocatorRow, MapRow, QueueRow } from '../results/run.js';
import type { Benchmark, BenchmarkOptions } from './benchmark.js';

export interface OpenOptions {
  /** For the subject's `create`. The operation streams keep the plan's seed. */
  seed?: number | undefined;
  signal?: AbortSignal | undefined;
}

type Shape<Row extends { kind: string; params: object }> = Pick<Row, 'kind' | 'params'>;

/** One comparison: every subject of a workload, at one thread count or on one row of a table. */
export type Cell = (Shape<MapRow> | Shape<AllocatorRow> | Shape<QueueRow>) & {
  scenario: string;
  workload: string;
  threads: number;
  participants: Participant[];
  runs: number;
  warmupMs: number;
  /** The length of a run, unless only a number of operations ends it. */
  durationMs: number | undefined;
  /** The operations of a run, where they are counted. For a run that fills a map, an estimate. */
  ops: number | undefined;
  /** Whether latency needs a pass of its own. */
  latencyPass: boolean;
  validated: boolean;
  /** Starts fresh workers for one subject, and fills its structure. It does not warm them up. */
  open(participant: Participant, options?: OpenOptions): Promise<Benchmark>;
};

/** What the cells of one workload have in common. */
export interface CellBasis {
  scenario: string;
  participants: Participant[];
  seed: number;
  hangMs: number | undefined;
  signal: AbortSignal | undefined;
}

export function benchmarkOptions(
  basis: CellBasis,
  participant: Participant,
  { seed, signal }: OpenOptions = {},
): BenchmarkOptions {
  const { ref: subject, options } = participant;
  return { subject, options, seed: seed ?? basis.seed, signal: signal ?? basis.signal, hangMs: basis.hangMs };
}

/** Long enough for the compiler to settle, and in proportion to short runs. */
export function defaultWarmupMs(durationMs = Infinity): number {
  return Math.min(250, Math.max(100, durationMs));
}
