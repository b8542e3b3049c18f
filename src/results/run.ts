// The document that `run` produces. It holds no host name, and no path that the user did not type.
import type { SystemInfo } from '../platform/system.js';
import type { AllocatorCase, Distribution, Floor, Mix, Operation } from '../scenario/workload.js';
import type { FaultKind } from '../workers/fault.js';

export interface RunResult {
  format: 1;
  /** The version of threadmill. */
  version: string;
  /** When the run began, in ISO 8601. */
  date: string;
  seed: number;
  system: SystemInfo;
  /** Present when this is one part of a split run. `index` counts from 1. */
  shard?: { index: number; count: number };
  /** Present when the run was stopped early. The rows hold what had been measured. */
  interrupted?: true;
  scenarios: ScenarioInfo[];
  results: Row[];
  /** The verdicts of the checks that a scenario includes. */
  checks?: CheckSummary[];
  findings: Finding[];
  skipped: Skip[];
  warnings: string[];
}

export interface ScenarioInfo {
  name: string;
  title?: string | undefined;
  description?: string | undefined;
  /** In order. Each is one table. */
  workloads: WorkloadInfo[];
  floors: Floor[];
}

export interface WorkloadInfo {
  name: string;
  kind: Row['kind'] | 'check';
  description?: string | undefined;
  /** The labels of its subjects, in order. The first is the one that the others are compared with. */
  subjects: string[];
}

/** The median of repeated runs, and a confidence interval for it: 95%, or all the runs where they are too few. */
export interface Estimate {
  median: number;
  low: number;
  high: number;
  runs: number[];
}

export interface Latency {
  p50: number;
  p99: number;
  p999: number;
  max: number;
  /** Every run's samples together, as a compressed HdrHistogram in base64. */
  histogram: string;
  /** The slowest operation of each run. */
  worst?: Estimate;
}

/** From a subject's `stats`. */
export interface Memory {
  /** At the end of a run. */
  bytesInUse?: number | undefined;
  /** The most that was seen during any run. */
  peakGarbageBytes?: number | undefined;
}

/** Where in a run something belongs. */
export interface Position {
  scenario: string;
  /** The table within the scenario. For a scenario with one workload, the scenario's name. */
  workload: string;
  /** The subject's label, unique within the workload. */
  subject: string;
}

interface RowBase extends Position {
  threads: number;
  /** The operations of the runs in `opsPerSec`, added up. */
  opCounts: Record<string, number>;
  /** All threads together. */
  opsPerSec: Estimate;
  latencyNs?: Latency;
  /** `none` marks a per-thread reference, which is no shared structure. Without it, `memory`. */
  sharing?: 'messages' | 'none';
  /** The settings that the scenario gave the subject. */
  options?: Record<string, unknown>;
  memory?: Memory;
  /** Present when runs ended before their operations or their duration were done. */
  cutShort?: true;
}

/** What was asked for. It is the same for every subject and thread count of a workload. */
export interface MapParams {
  keys: number;
  prefill: number;
  /** Shares that add up to 1. Operations with none are left out. */
  mix: Partial<Mix>;
  distribution: Distribution;
  zipfConstant?: number;
  hotKeys?: number;
  hotOps?: number;
  maxScanLength?: number;
  keyType: 'int' | 'string';
  valueType: 'int' | 'string' | 'bytes';
  /** In bytes; absent for integers. */
  valueSize?: number;
  initialCapacity?: number;
  durationMs?: number;
  ops?: number | 'fill';
  /** Present for an open-loop run. */
  rate?: number;
  stalledReader?: true;
}

export interface MapRow extends RowBase {
  kind: 'map';
  params: MapParams;
  opCounts: Record<Operation, number>;
  /** Present when operations ran in pinned batches of this size. */
  batch?: number;
  /** Present when the subject's answers were not checked. */
  unvalidated?: true;
}

/** An operation is one buffer allocated, written, sent and released. */
export interface AllocatorRow extends RowBase {
  kind: 'allocator';
  params: AllocatorCase;
  /** The time for all the iterations. */
  elapsedMs: Estimate;
}

/** An operation is one item enqueued and dequeued. */
export interface QueueRow extends RowBase {
  kind: 'queue';
  params: { capacity: number; durationMs?: number; ops?: number };
}

/** `subject` is the name of the primitive, such as `pin`. */
export interface PrimitiveRow extends RowBase {
  kind: 'primitive';
  params: { description?: string };
  nsPerOp: Estimate;
}

export type Row = MapRow | AllocatorRow | QueueRow | PrimitiveRow;

/** A subject failed. It has no row for that workload and thread count. */
export interface Finding extends Position {
  kind: FaultKind;
  threads: number;
  /** Absent when it was the thread that runs `create`. */
  thread?: number | undefined;
  operation?: string | undefined;
  /** Names the thread and the operation, but not the subject. */
  message: string;
  /** The subject's frames, one on each line. */
  stack?: string | undefined;
}

/** A subject that could not run a workload. */
export interface Skip extends Position {
  /** Absent when it holds for every thread count. */
  threads?: number | undefined;
  reason: string;
}

export interface CheckSummary {
  subject: string;
  mode: string;
  verdict: string;
  schedules: number;
  operations: number;
  seed: number;
  replay?: string | undefined;
}
