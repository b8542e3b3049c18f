// The seam between a kind's workload and those who schedule it, `run` and `gate`.
import type { Workload } from '../scenario/resolve.js';
import type { KnownSubject } from '../subjects/load.js';
import type { WatchOptions } from '../workers/pool.js';
import type { Benchmark, BenchmarkOptions } from './benchmark.js';

/** One column of a comparison. */
export interface Participant extends KnownSubject {
  /** Unique within its workload. */
  label: string;
  options: Record<string, unknown>;
  batch?: number | undefined;
}

/** One comparison, as a kind describes it: a workload at one thread count, or one row of a table. */
export interface CellSpec {
  threads: number;
  /** What was asked for, as the result will hold it. */
  params: Record<string, unknown>;
  /** Tells it from the workload's other cells, where the thread count does not. */
  title?: string;
  /** Without them, the workload's. */
  participants?: Participant[];
  warmupMs?: number | undefined;
  /** The length of a run, unless only a number of operations ends it. */
  durationMs?: number | undefined;
  /** The operations of a run, where they are counted. For a run that fills a map, an estimate. */
  ops?: number | undefined;
  /** Set where the figure is the time for all of `ops`, which a part of them cannot tell. */
  timesAllOps?: boolean;
  /** Set where latency needs a pass of its own. */
  latencyPass?: boolean;
  /** Where the threads do different work. Each round then has figures for each group. */
  groups?: { name: string; threads: number; rate?: number | undefined }[] | undefined;
  unvalidated?: boolean;
  warnings?: string[];
  /** Starts fresh workers for one subject, and fills its structure. It does not warm them up. */
  open(options: BenchmarkOptions, participant: Participant): Promise<Benchmark>;
}

/** One comparison: every subject of a workload, at one thread count or on one row of a table. */
export interface Cell extends Omit<CellSpec, 'open'> {
  kind: string;
  scenario: string;
  workload: string;
  title: string;
  participants: Participant[];
  /** The value of each swept field. */
  sweep?: Record<string, number> | undefined;
  runs: number;
  /** The fresh sets of workers over which the runs are spread. */
  forks: number;
  warmupMs: number;
  /** A `seed` is for the subject's `create`. The operation streams keep the plan's. */
  open(participant: Participant, options?: Pick<BenchmarkOptions, 'seed' | 'createPool'>): Promise<Benchmark>;
}

/** `seed` is for the operation streams, which are the same for every subject. */
export type CellMaker = (
  workload: Workload,
  participants: Participant[],
  seed: number,
  watching: WatchOptions,
) => CellSpec[] | Promise<CellSpec[]>;

/** Whether any of its threads runs at a fixed rate. */
export function isPaced({ params, groups = [] }: Pick<CellSpec, 'params' | 'groups'>): boolean {
  return 'rate' in params || groups.some(({ rate }) => rate !== undefined);
}
