// What `report` and `gate` need of a result of `run`, `profile`, `check` or `stress`. Only the fields that name a
// row and its throughput must be there, so a baseline can be written by hand.
import { z } from 'zod';
import { figures, list, name, object, subjectVerdict, system, text } from './fields.js';
import { profile } from './profile.js';
import * as run from './run.js';

export const anySystem = system.partial();

export const anyParams = run.loopRow.shape.params
  .pick({ capacity: true, criticalSectionNs: true, permits: true })
  .extend(run.mapRow.shape.params.shape)
  .extend(run.allocatorRow.shape.params.shape)
  .extend(run.primitiveRow.shape.params.shape)
  .partial();

const anyLatency = run.latency.partial();

const anyRow = run.mapRow
  .extend({
    kind: name,
    latencyNs: anyLatency,
    latencyByOperation: z.record(z.string(), anyLatency),
    groups: z.array(run.group.extend({ latencyNs: anyLatency.optional() })),
    elapsedMs: run.allocatorRow.shape.elapsedMs,
    nsPerOp: run.primitiveRow.shape.nsPerOp,
    /** Where it was measured, when merged files come from different machines. */
    machine: text,
  })
  .partial()
  .required({ scenario: true, subject: true, threads: true, opsPerSec: true })
  .extend({ params: anyParams.default({}), opCounts: figures().default({}) })
  .transform((row) => ({
    ...row,
    kind: row.kind ?? (row.params.bufferSize === undefined ? 'map' : 'allocator'),
  }));

const anyCheck = run.checkSummary
  .extend(subjectVerdict.pick({ source: true, message: true }).shape)
  .partial()
  .required({ subject: true, verdict: true });

export const savedResults = run.runResult.partial({ version: true, date: true, seed: true }).extend({
  system: anySystem.default({}),
  /** Present when merged files come from different machines: each, and the files that came from it. */
  machines: z.array(object({ system: anySystem, files: list(text) })).optional(),
  /** Such as `run 2/4`. */
  missingShards: z.array(name).optional(),
  scenarios: list(run.scenarioInfo.extend({ workloads: list(run.workloadInfo.partial({ kind: true })) })),
  results: list(anyRow),
  ratios: z.array(run.ratio.partial({ scenario: true })).optional(),
  profiles: list(profile).unwrap().optional(),
  checks: list(anyCheck).unwrap().optional(),
  findings: list(run.finding.partial({ workload: true, kind: true, threads: true })),
  // A skipped check belongs to no scenario.
  skipped: list(run.skip.partial({ workload: true }).extend({ scenario: name.default('check') })),
});
