// The document that `run` produces. It holds no host name, and no path that the user did not type.
import { z } from 'zod';
import type { AllocatorCase, Distribution, Floor, Mix, Operation } from '../scenario/workload.js';
import type { KeyType, RunValueType, ValueType } from '../subjects/contract/index.js';
import type { FaultKind } from '../workers/fault.js';
import {
  count,
  envelope,
  figure,
  figures,
  flag,
  list,
  name,
  object,
  required,
  subjectVerdict,
  system,
  text,
  word,
} from './fields.js';
import { isHistogram } from './histogram.js';

const MOST_RUNS = 10_000;

const givenEstimate = object({
  low: figure,
  high: figure,
  runs: z.array(figure).max(MOST_RUNS),
  /** How many of the runs each fresh set of workers made, in order. */
  forks: z.array(count).max(MOST_RUNS),
})
  .partial()
  .extend({ median: figure });
const estimate = required(
  givenEstimate.transform(
    ({ median, runs = [], low = Math.min(median, ...runs), high = Math.max(median, ...runs), forks }) => ({
      median,
      low,
      high,
      runs,
      // Where runs were edited by hand, their forks are no longer known.
      ...(forks?.reduce((sum, each) => sum + each, 0) === runs.length && { forks }),
    }),
  ),
);
/** The median of repeated runs, and an interval for it. docs/method.md says what the interval covers. */
export type Estimate = z.infer<typeof estimate>;

export const latency = object({
  p50: figure,
  p99: figure,
  p999: figure,
  max: figure,
  /** Every run's samples together, as a compressed HdrHistogram in base64. */
  histogram: z.string().refine(isHistogram, 'not a whole HdrHistogram in compressed base64'),
  /** The slowest operation of each run. */
  worst: estimate.optional(),
});
export type Latency = z.infer<typeof latency>;

const memory = object({
  /** At the end of a run. */
  bytesInUse: figure.optional(),
  /** The most that was seen during any run. */
  peakGarbageBytes: figure.optional(),
});
/** From a subject's `stats`. */
export type Memory = z.infer<typeof memory>;

const position = object({
  scenario: name,
  /** The table within the scenario. For a scenario with one workload, the scenario's name. */
  workload: name,
  /** The subject's label, unique within the workload. */
  subject: name,
  /** The value of each swept field, in its base unit. */
  sweep: figures().optional(),
});

export const group = object({
  name,
  threads: count,
  /** Present for a paced group: the operations a second that were asked of it. */
  rate: figure.optional(),
  opsPerSec: estimate,
  latencyNs: latency.optional(),
});

/** The reference loop, as one thread ran it after each run. */
const reference = object({
  loopNs: z.array(figure).max(MOST_RUNS),
  /** Of the time in which the thread was ready to run, the part in which it ran. */
  processorShare: z.array(figure).max(MOST_RUNS),
});

const rowBase = position.extend({
  threads: count,
  /** The operations of the runs in `opsPerSec`, added up. */
  opCounts: figures().default({}),
  /** All threads together. */
  opsPerSec: estimate,
  latencyNs: latency.optional(),
  latencyByOperation: z.record(z.string(), latency).optional(),
  /** Present where groups of threads had work of their own. */
  groups: z.array(group).optional(),
  /** Where all threads make the same calls: each one's part of the operations. They add up to 1. */
  threadShares: z.array(figure).optional(),
  /** At a fixed rate: how late the harness itself started operations. It is no part of their latency. */
  latenessNs: latency.pick({ p50: true, p99: true, max: true }).optional(),
  /** One for each thread. */
  reference: z.array(reference).optional(),
  /** `none` marks a per-thread reference, which is no shared structure. Without it, `memory`. */
  sharing: word<'messages' | 'none'>().optional(),
  /** The settings that the scenario gave the subject. */
  options: z.record(z.string(), z.unknown()).optional(),
  memory: memory.optional(),
  /** Present when runs ended before their operations or their duration were done. */
  cutShort: flag,
});

export const mapRow = rowBase.extend({
  kind: z.literal('map'),
  /** What was asked for. It is the same for every subject and thread count of a workload. */
  params: object({
    keys: figure,
    prefill: figure,
    /** Shares that add up to 1. Operations with none are left out. */
    mix: figures<Partial<Mix>>(),
    /** As the scenario gave them. `mix` is then empty. */
    groups: z
      .array(
        object({ name, threads: count.optional(), mix: figures<Partial<Mix>>(), rate: figure.optional() }),
      )
      .optional(),
    distribution: word<Distribution>(),
    zipfConstant: figure.optional(),
    hotKeys: figure.optional(),
    hotOps: figure.optional(),
    keyType: word<KeyType>(),
    /** Present when each call's key was built afresh. */
    freshKeys: flag,
    valueType: word<RunValueType>(),
    /** In bytes; absent for integers and objects. */
    valueSize: figure.optional(),
    initialCapacity: figure.optional(),
    durationMs: figure.optional(),
    ops: z.union([figure, z.literal('fill')]).optional(),
    /** Present for an open-loop run. */
    rate: figure.optional(),
    minScanLength: figure.optional(),
    maxScanLength: figure.optional(),
    stalledReader: flag,
  }),
  opCounts: figures<Record<Operation, number>>(),
  /** Present when operations ran in pinned batches of this size. */
  batch: count.optional(),
  /** Present when the subject's answers were not checked. */
  unvalidated: flag,
});

export const allocatorRow = rowBase.extend({
  kind: z.literal('allocator'),
  params: object({
    style: word<AllocatorCase['style']>(),
    iterations: figure,
    bufferSize: figure,
    maxBuffers: figure,
  }),
  /** The time for all the iterations. */
  elapsedMs: estimate,
});

export const queueRow = rowBase.extend({
  kind: z.literal('queue'),
  params: object({ valueType: word<ValueType>(), valueSize: figure, durationMs: figure, ops: figure })
    .partial()
    .extend({ capacity: figure }),
});

/** For the kinds whose threads all repeat the same calls. The latency of the first three is the wait to get in. */
export const loopRow = rowBase.extend({
  kind: z.enum(['lock', 'semaphore', 'barrier', 'custom']),
  params: object({
    criticalSectionNs: figure,
    permits: figure,
    capacity: figure,
    /** Shares by name. Without it, a custom subject's operations have equal shares. */
    mix: figures(),
    durationMs: figure,
    ops: figure,
  }).partial(),
  unvalidated: flag,
});

export const primitiveRow = rowBase.extend({
  kind: z.literal('primitive'),
  params: object({ description: text.optional() }),
  nsPerOp: estimate,
});
/** `subject` is the name of the primitive, such as `pin`. */
export type PrimitiveRow = z.infer<typeof primitiveRow>;

const row = z.discriminatedUnion('kind', [mapRow, allocatorRow, queueRow, loopRow, primitiveRow]);
export type Row = z.infer<typeof row>;

export const ratio = position.extend({
  threads: count,
  of: name,
  /** The throughput of `subject` over that of `of`. After a single run, `low` and `high` equal it. */
  ratio: z.number(),
  low: z.number(),
  high: z.number(),
  /** Those of the two rows. */
  params: z.record(z.string(), z.unknown()).optional(),
});
export type Ratio = z.infer<typeof ratio>;

export const finding = position.extend({
  kind: word<FaultKind>(),
  threads: count,
  /** Absent when it was the thread that runs `create`. */
  thread: figure.optional(),
  operation: text.optional(),
  /** Names the thread and the operation, but not the subject. */
  message: text,
  /** The subject's frames, one on each line. */
  stack: text.optional(),
});

export const skip = position.extend({
  /** Absent when it holds for every thread count. */
  threads: count.optional(),
  reason: text,
});
/** A subject that could not run a workload. */
export type Skip = z.infer<typeof skip>;

export const checkSummary = subjectVerdict
  .pick({ subject: true, mode: true, verdict: true, schedules: true, operations: true, seed: true })
  .extend({ replay: text.optional() });

/** The values of each swept field, in order. */
const sweep = z.record(z.string(), z.array(figure));

export const workloadInfo = object({
  name,
  kind: word<Row['kind'] | 'check'>(),
  description: text.optional(),
  /** The labels of its subjects, in order. The first is the one that the others are compared with. */
  subjects: list(name),
  sweep: sweep.optional(),
});
export type WorkloadInfo = z.infer<typeof workloadInfo>;

export const floor = object({
  subject: name.optional(),
  atLeast: figure.optional(),
  atMost: figure.optional(),
  threads: count.optional(),
  workload: name.optional(),
  sweep: sweep.optional(),
  group: name.optional(),
  of: name,
  metric: z.enum(['throughput', 'p50', 'p99', 'p999', 'max']).default('throughput'),
}) satisfies z.ZodType<Floor>;

export const scenarioInfo = object({
  name,
  title: text.optional(),
  description: text.optional(),
  /** In order. Each is one table. */
  workloads: list(workloadInfo),
  floors: list(floor),
});
export type ScenarioInfo = z.infer<typeof scenarioInfo>;

export const runResult = envelope.extend({
  /** The version of threadmill. */
  version: text,
  /** When the run began, in ISO 8601. */
  date: text,
  system,
  scenarios: list(scenarioInfo),
  results: list(row),
  /** The first subject of each table against every other. */
  ratios: z.array(ratio).optional(),
  /** The verdicts of the checks that a scenario includes. */
  checks: z.array(checkSummary).optional(),
  findings: list(finding),
  skipped: list(skip),
  warnings: list(text),
});
export type RunResult = z.infer<typeof runResult>;
