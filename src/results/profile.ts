// The document that `profile` produces. Every figure is for one operation of the workload, unless it says otherwise.
import { z } from 'zod';
import { count, figure, flag, list, name, object, text, word } from './fields.js';
import { runResult } from './run.js';

/** The figures that repeat for a seed. One that could not be seen is absent, never 0. */
const counts = object({
  atomics: figure,
  plainAccesses: figure,
  steps: figure,
  lineTransfers: figure,
}).partial();
export type Counts = z.infer<typeof counts>;

const field = object({
  /** Where it is in what `create` returned, such as `counters[1]`. */
  name: text,
  /** From the start of its line. */
  offset: figure,
  bytes: figure,
  reads: figure,
  writes: figure,
  /** The threads that wrote it. */
  writers: list(figure),
  sites: list(text),
});
export type LineField = z.infer<typeof field>;

const line = object({
  /** Where it starts, in what `create` returned. */
  name: text,
  transfers: figure,
  /** `false` where most of its transfers carried nothing that the thread then used. */
  sharing: word<'true' | 'false'>(),
  /** Each as `file:line`, those that move it most first. */
  sites: list(text),
  /** Its busiest fields, in the order of their addresses. */
  fields: list(field),
  /** For false sharing: what to move apart. */
  mend: text.optional(),
});
export type CacheLine = z.infer<typeof line>;

const hotFunction = object({
  name: text,
  /** Where it is defined. */
  site: text,
  /** Its own part of the subject's time, from 0 to 1. */
  share: figure,
  /** Where most of that went, if the source map can tell. */
  hottestSite: text.optional(),
});
export type HotFunction = z.infer<typeof hotFunction>;

const siteCounts = counts.extend({
  site: text,
  /** The start of the source line, by which a gate finds it again after it has moved. */
  code: text,
});
/** What one source line adds to each count. Here an absent count is 0. */
export type SiteCounts = z.infer<typeof siteCounts>;

export const profile = object({
  scenario: name,
  workload: name,
  subject: name,
  threads: count,
  kind: name,
  /** As in a row of `run`. */
  params: z.record(z.string(), z.unknown()).default({}),
  sweep: z.record(z.string(), z.number()).optional(),
  /** Present when `--ops` chose how many operations were counted. */
  allOps: flag,
  /** How many operations were counted. */
  operations: figure.optional(),
  /** In bytes. */
  lineSize: count.optional(),
  perOperation: counts.extend({ allocatedBytes: figure.optional() }),
  /** What the subject does that the counts leave out, such as `WebAssembly`. */
  unseen: list(name),
  /** The cache lines that move most, busiest first. */
  lines: list(line),
  /** A model: the writes that move one line must follow one another, however many cores there are. */
  scaling: object({ busiestLineWrites: figure, transferNs: figure, mostOpsPerSec: figure }).optional(),
  /** `share` is of the threads' time. */
  garbageCollection: object({ share: figure, ns: figure }).optional(),
  /** The subject's, hottest first. */
  functions: list(hotFunction),
  sites: list(siteCounts),
});
export type Profile = z.infer<typeof profile>;

export const profileResult = runResult
  .pick({ format: true, version: true, date: true, seed: true, system: true, shard: true })
  .extend(runResult.pick({ interrupted: true, scenarios: true, findings: true, skipped: true }).shape)
  .extend({
    profiles: list(profile),
    warnings: list(text),
  });
export type ProfileResult = z.infer<typeof profileResult>;
