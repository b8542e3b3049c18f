// The fields of a scenario. The flags of `run` and the published JSON Schema both come from here.
import { z } from 'zod';
import * as field from './fields.js';
import { choice, count, quote, readPart, record } from './fields.js';
import { LIMITS } from './limits.js';
import { sweepOver } from './sweep.js';
import { DISTRIBUTIONS } from './workload.js';

const text = z.string({ error: ({ input }) => `${quote(input)} is not text. Put it in quotes` }).trim();
const name = text.min(1, 'it is empty').max(100, 'it is longer than 100 characters');
const flag = z.boolean({ error: ({ input }) => `${quote(input)} is not true or false` });

function list<Item extends z.ZodType>(item: Item, most: number) {
  return z
    .array(item, { error: ({ input }) => `${quote(input)} is not a list. Write it as [a, b]` })
    .min(1, 'the list is empty')
    .max(most, `the list is longer than the limit of ${most}`);
}

const batch = count(1, LIMITS.batch).describe(
  "Runs this many operations inside each call of the subject's batch().",
);

const subjectEntry = record({
  subject: text.min(1).describe('A built-in name, or the path of an adapter relative to this file.'),
  label: name.optional().describe('Its name in the results.'),
  options: z.record(z.string(), z.unknown()).optional().describe('Passed to create() and attach().'),
  batch: batch.optional(),
});

// A union would report that nothing matched. Choosing by type keeps the message of the entry's own fault.
const subject = z
  .unknown()
  .meta({ anyOf: [{ type: 'string' }, toJsonSchema(subjectEntry)] })
  .transform((input, context) =>
    readPart(subjectEntry, typeof input === 'string' ? { subject: input } : input, context),
  );

const allocatorRow = record({
  iterations: count(1, LIMITS.ops),
  bufferSize: field.bytes.describe('The most bytes written to one buffer.'),
  maxBuffers: count(1, LIMITS.maxBuffers).describe(
    'How many buffers the consumer holds before it releases them.',
  ),
  style: choice(['fixed', 'extendable']).optional(),
});

const group = record({
  name,
  threads: count(1, LIMITS.threads).optional().describe('One group may leave it out, and gets the rest.'),
  mix: field.mix.optional().describe("Default: the workload's."),
  rate: count(1, LIMITS.rate).optional().describe("Operations a second, all the group's threads together."),
});

const groups = list(group, LIMITS.groups).superRefine((all, context) => {
  const refuse = (at: number, message: string) => context.addIssue({ code: 'custom', path: [at], message });
  for (const [at, { name, threads }] of all.entries()) {
    const earlier = all.slice(0, at);
    if (earlier.some((other) => other.name === name)) refuse(at, `two are named "${name}"`);
    if (threads === undefined && earlier.some((other) => other.threads === undefined))
      refuse(at, `only one group may leave out "threads", and "${name}" is the second`);
  }
  const least = all.reduce((sum, { threads = 1 }) => sum + threads, 0);
  if (least > LIMITS.threads) refuse(0, `they have ${least} threads, over the limit of ${LIMITS.threads}`);
});

const plainFields = {
  // The registry of kinds lies below this folder, so the name is checked when a run is planned.
  kind: name.describe('What is measured. Default: map.'),
  subjects: list(subject, LIMITS.subjects).describe('Default: every built-in subject of that kind.'),
  threads: field.threadCounts.describe('The thread counts to run. Default: [1, 2].'),
  runs: count(1, LIMITS.runs).describe('How often each measurement is repeated. Default: 5.'),
  forks: count(1, LIMITS.runs).describe(
    'The fresh sets of workers over which the runs are spread. Default: 3, and never more than the runs.',
  ),
  duration: field.duration(1).describe('The length of one run. Default: 300ms.'),
  ops: field.operationCount.describe(
    'The operations of one run, all threads together; "fill" runs until every key is present.',
  ),
  warmup: field.duration(0).describe('How long each subject runs before it is measured.'),
  rate: count(1, LIMITS.rate).describe(
    'Operations a second, all threads together. It makes the run open loop.',
  ),
  keys: count(1, LIMITS.keys).describe('The number of keys. Default: 65536.'),
  prefill: field.fraction.describe('The part of the keys that is present at the start.'),
  initialCapacity: count(1, LIMITS.keys).describe('The room that a map starts with. Default: keys.'),
  mix: field.anyMix.describe(
    "The percentage of each operation. A map's default: read 98, insert 1, remove 1.",
  ),
  reads: field.fraction.describe("The share of reads. The mix's other operations share the rest."),
  groups: groups.describe('Gives groups of threads a mix each, and figures of their own.'),
  distribution: choice(DISTRIBUTIONS).describe('How keys are chosen. Default: uniform.'),
  zipfConstant: field
    .decimal(0, LIMITS.zipfConstant)
    .describe('The exponent of zipfian and latest. Default: 0.99.'),
  hotKeys: field.fraction.describe(
    'The part of the keys that is hot. Default: 20% under hotspot, 85.7% under exponential.',
  ),
  hotOps: field.fraction.describe(
    'The part of the operations that goes to hot keys. Default: 80% under hotspot, 95% under exponential.',
  ),
  minScanLength: count(1, LIMITS.scanLength).describe('The shortest scan. Default: 1.'),
  maxScanLength: count(1, LIMITS.scanLength).describe('The longest scan. Default: 100.'),
  keyType: choice(['int', 'string']).describe('Default: what the subjects and keyStyle need, or else int.'),
  keyStyle: choice(['id', 'ycsb', 'path']).describe('What string keys look like. Default: id.'),
  freshKeys: flag.describe('Builds a string key afresh for each call. Default: false.'),
  valueType: choice(['int', 'string', 'bytes', 'object']).describe(
    'An object has seven fields, and is only for maps. Default: what the subjects need; bytes with a valueSize; or else int.',
  ),
  valueSize: field.bytes.describe('The size of each string or byte value.'),
  batch,
  latency: flag.describe('Whether to take a latency pass. Default: true.'),
  validate: flag.describe("Whether to check the subject's answers. Default: true."),
  stalledReader: flag.describe('Adds a thread that stands still inside a read. Default: false.'),
  capacity: count(1, LIMITS.keys).describe(
    'The most items in a queue (default: 1024) or a custom subject (4096).',
  ),
  criticalSection: field.sectionLength.describe(
    'How long a thread holds a lock or a permit, or works between the rounds of a barrier. Default: 0.',
  ),
  permits: count(1, LIMITS.keys).describe('The permits of a semaphore. Default: half of the threads.'),
  rows: list(allocatorRow, LIMITS.workloads).describe('The rows of an allocator table.'),
  bufferSize: field.bytes.describe('Replaces that of every row.'),
  maxBuffers: count(1, LIMITS.maxBuffers).describe('Replaces that of every row.'),
  style: choice(['fixed', 'extendable']).describe('How buffers are allocated. Default: fixed.'),
  only: list(name, LIMITS.workloads).describe('The primitives to measure. Default: all.'),
  modes: list(choice(['stress', 'explore']), 2).describe('The modes of a check. Default: both.'),
};

const sweep = sweepOver(plainFields);

const settingFields = {
  ...plainFields,
  sweep: sweep.describe('Runs the workload for each value of a numeric field. Two fields make a grid.'),
};

/** What describes a workload. Each field is optional: flags, a workload and its scenario are laid over each other. */
export const settingsSchema = record(settingFields).partial();
export type Settings = z.output<typeof settingsSchema>;

const workloadSchema = record({
  name: name.describe('The name of its table.'),
  description: text,
  use: name.describe('Starts from the settings of this built-in scenario.'),
  ...settingFields,
}).partial();

const floorSchema = record({
  subject: name.optional().describe('A label. Default: the head of the gate.'),
  of: name.describe('The label to compare with, or "base".'),
  metric: choice(['throughput', 'p50', 'p99', 'p999', 'max']).default('throughput'),
  atLeast: field.ratio.optional(),
  atMost: field.ratio.optional(),
  threads: count(1, LIMITS.threads).optional().describe('Only at this thread count.'),
  workload: name.optional().describe('Only in this workload.'),
  sweep: sweep.optional().describe('Only at these swept values.'),
  group: name.optional().describe("Compares this group's figures, in place of the whole."),
}).refine(({ atLeast, atMost }) => (atLeast === undefined) !== (atMost === undefined), {
  error: 'a floor needs one of atLeast and atMost',
});

export const scenarioSchema = record({
  name: name.describe("Default: the file's name."),
  title: text,
  description: text,
  seed: count(0, Number.MAX_SAFE_INTEGER).describe('Fixes the operation streams.'),
  use: workloadSchema.shape.use,
  ...settingFields,
  workloads: list(workloadSchema, LIMITS.workloads),
  floors: z
    .array(floorSchema)
    .max(LIMITS.workloads)
    .describe('Bounds on ratios, which `threadmill gate` enforces.'),
  format: z.literal(1, { error: ({ input }) => `this threadmill reads format 1, not ${quote(input)}` }),
  $schema: text,
}).partial();

export type ScenarioDocument = z.output<typeof scenarioSchema>;

function toJsonSchema(schema: z.ZodType): object {
  const { $schema: _dialect, ...body } = z.toJSONSchema(schema, { io: 'input', target: 'draft-7' });
  return body;
}

/** The JSON Schema of scenario files, for editors. */
export function scenarioJsonSchema(kinds: string[]): object {
  const kind = choice(kinds)
    .describe(settingFields.kind.description ?? '')
    .optional();
  const workloads = list(workloadSchema.extend({ kind }), LIMITS.workloads)
    .describe('Several tables. Each starts from the fields above.')
    .optional();
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'threadmill scenario',
    ...toJsonSchema(scenarioSchema.extend({ kind, workloads })),
  };
}
