// The document that `gate` produces.
import { z } from 'zod';
import { figure, figures, list, name, object, text, word } from './fields.js';
import { floor } from './run.js';
import { anyParams, anySystem } from './saved.js';
import type { CountName } from './verdicts.js';

export type GateVerdict = 'pass' | 'regression' | 'inconclusive';

const site = floor
  .pick({ workload: true, threads: true })
  .extend({ scenario: name, params: anyParams.optional(), sweep: figures().optional() });
/** Where in a run a claim or a problem belongs. */
export type Site = z.infer<typeof site>;

const claim = floor.extend(site.shape).extend({
  /** A `change` is the head's throughput against the base's. A `floor` comes from a scenario. */
  kind: word<'change' | 'floor'>(),
  subject: name,
  /** Present when each side was first divided by this subject's figure on the same machine. */
  reference: name.optional(),
});
/** What must hold: bounds on the ratio `subject / of` of one figure. */
export type Claim = z.infer<typeof claim>;

const comparison = claim.extend({
  verdict: word<GateVerdict>(),
  ratio: z.number(),
  /** Present when saved runs were corrected by their reference loops: the ratio as it was measured. */
  uncorrected: z.number().optional(),
  /** With too few samples to bound the ratio, 0 and the largest number that JSON can hold. */
  low: z.number(),
  high: z.number(),
  /** Live, the pairs of fresh workers. Stored, the runs of the side that has fewer. */
  samples: figure,
  /** The smallest slow-down that this much data would have called a regression, as a fraction. */
  detectable: z.number().optional(),
});
export type GateComparison = z.infer<typeof comparison>;

const problem = site.partial().extend({
  /**
   * `failed`: a subject threw, hung or gave a wrong answer. `broken-base`: the base did, which the head may
   * have mended. `missing`: there is nothing to compare.
   */
  kind: word<'failed' | 'broken-base' | 'missing'>(),
  subject: name.optional(),
  message: text,
  stack: text.optional(),
});
/** Something that could not be compared. A gate that has one never passes. */
export type Problem = z.infer<typeof problem>;

const evidence = object({
  comparisons: list(comparison),
  problems: list(problem),
  /** What the reader must know to weigh the verdict. */
  notes: list(text),
  warnings: list(text),
  seed: z.number().optional(),
  system: anySystem,
});
/** What a way of comparing finds. */
export type Evidence = z.infer<typeof evidence>;

export const gateResult = evidence.extend({
  format: z.literal(1),
  verdict: word<GateVerdict>(),
  mode: word<'live' | 'stored'>(),
  /** The loss of throughput that is tolerated, as a fraction. */
  threshold: figure,
  /** The chance that all the intervals together hold their true ratios. */
  confidence: figure,
  seconds: figure,
});
export type GateResult = z.infer<typeof gateResult>;

const grownLine = object({ site: text, code: text, base: figure, head: figure });
/** A line of the head's source, and what it adds to a count on each side. */
export type GrownLine = z.infer<typeof grownLine>;

const countComparison = site.extend({
  subject: name,
  of: name,
  metric: word<CountName>(),
  base: figure,
  head: figure,
  /** The most that the head may have. */
  atMost: figure,
  verdict: word<'pass' | 'regression'>(),
  /** For a regression: the lines that grew most. */
  lines: list(grownLine),
});
/** One count of one profile, for each operation. */
export type CountComparison = z.infer<typeof countComparison>;

const countEvidence = evidence.extend({ comparisons: list(countComparison) });
export type CountEvidence = z.infer<typeof countEvidence>;

/** The document of `gate --counts`. Its threshold is the growth that is tolerated. */
export const countGateResult = gateResult
  .omit({ confidence: true })
  .extend({ ...countEvidence.shape, mode: z.literal('counts') });
export type CountGateResult = z.infer<typeof countGateResult>;
