// What a result file must hold. Only the fields that name a row and its throughput are needed, so a
// baseline can be written by hand; fields that a later version adds pass through.
import { z } from 'zod';
import { decodeHistogram } from './histogram.js';

const MOST_ROWS = 20_000;
const MOST_RUNS = 10_000;
const MOST_SHARDS = 9_999;

const name = z.string().min(1).max(1000);
const text = z.string().max(100_000);
const figure = z.number().min(0).max(1e18);
const count = z.int().min(1);

function optional<Shape extends Record<string, z.ZodType>>(shape: Shape) {
  return z.looseObject(shape).partial();
}

function list<Item extends z.ZodType>(item: Item) {
  return z.array(item).max(MOST_ROWS).default([]);
}

const estimate = optional({ low: figure, high: figure, runs: z.array(figure).max(MOST_RUNS) })
  .extend({ median: figure })
  .transform(({ median, runs = [], low = Math.min(median, ...runs), high = Math.max(median, ...runs) }) => ({
    median,
    low,
    high,
    runs,
  }));

function isHistogram(base64: string): boolean {
  try {
    return base64 === '' || decodeHistogram(base64).totalCount >= 0;
  } catch {
    return false;
  }
}

const params = optional({
  keys: figure,
  capacity: figure,
  prefill: figure,
  mix: z.record(z.string(), figure),
  distribution: name,
  zipfConstant: figure,
  hotKeys: figure,
  hotOps: figure,
  keyType: name,
  valueType: name,
  valueSize: figure,
  initialCapacity: figure,
  durationMs: figure,
  ops: z.union([figure, z.literal('fill')]),
  rate: figure,
  style: name,
  iterations: figure,
  bufferSize: figure,
  maxBuffers: figure,
  description: text,
});

const row = optional({
  kind: z.enum(['map', 'queue', 'allocator', 'primitive']),
  workload: name,
  latencyNs: optional({
    p50: figure,
    p99: figure,
    p999: figure,
    max: figure,
    histogram: z.string().refine(isHistogram, 'not a whole HdrHistogram in compressed base64'),
    worst: estimate,
  }),
  sharing: name,
  memory: optional({ bytesInUse: figure, peakGarbageBytes: figure }),
  batch: count,
  cutShort: z.boolean(),
  unvalidated: z.boolean(),
  elapsedMs: estimate,
  nsPerOp: estimate,
  machine: text,
})
  .extend({
    scenario: name,
    subject: name,
    threads: count,
    params: params.default({}),
    opCounts: z.record(z.string(), figure).default({}),
    opsPerSec: estimate,
  })
  .transform((read) => ({ kind: read.params.bufferSize === undefined ? 'map' : 'allocator', ...read }));

const floor = optional({
  subject: name,
  atLeast: figure,
  atMost: figure,
  threads: count,
  workload: name,
}).extend({
  of: name,
  metric: z.enum(['throughput', 'p50', 'p99', 'p999', 'max']).default('throughput'),
});

const scenario = optional({ title: text, description: text }).extend({
  name,
  workloads: list(optional({ description: text }).extend({ name, subjects: list(name) })),
  floors: list(floor),
});

const position = optional({ workload: name, threads: count }).extend({ scenario: name, subject: name });

const system = optional({
  node: text,
  cpu: text,
  cores: figure,
  platform: text,
  arch: text,
  memoryBytes: figure,
  clockNs: figure,
});

const check = optional({
  mode: name,
  schedules: figure,
  operations: figure,
  replay: text,
  source: text,
  message: text,
}).extend({
  subject: name,
  verdict: name,
});

export const resultsSchema = optional({
  version: text,
  date: text,
  seed: z.number(),
  machines: z.array(z.object({ system, files: list(text) })),
  shard: z
    .object({ index: count, count: count.max(MOST_SHARDS) })
    .refine((shard) => shard.index <= shard.count, 'its index is past its count'),
  missingShards: z.array(name),
  interrupted: z.boolean(),
  checks: z.array(check).max(MOST_ROWS),
}).extend({
  format: z.literal(1),
  system: system.default({}),
  scenarios: list(scenario),
  results: list(row),
  findings: list(position.extend({ message: text, stack: text.optional() })),
  // A skipped check belongs to no scenario.
  skipped: list(position.extend({ scenario: name.default('check'), reason: text })),
  warnings: list(text),
});
