// The document that `gate` produces.

import type { Params, System } from '../results/results.js';
import type { Floor } from '../scenario/workload.js';

export type GateVerdict = 'pass' | 'regression' | 'inconclusive';

/** Where in a run a claim or a problem belongs. */
export interface Site {
  scenario: string;
  workload?: string | undefined;
  threads?: number | undefined;
  params?: Params | undefined;
}

/** What must hold: bounds on the ratio `subject / of` of one figure. */
export interface Claim extends Site {
  /** A `change` is the head's throughput against the base's. A `floor` comes from a scenario. */
  kind: 'change' | 'floor';
  metric: Floor['metric'];
  subject: string;
  of: string;
  atLeast?: number | undefined;
  atMost?: number | undefined;
  /** Present when each side was first divided by this subject's figure on the same machine. */
  reference?: string | undefined;
}

export interface GateComparison extends Claim {
  verdict: GateVerdict;
  ratio: number;
  /** With too few samples to bound the ratio, 0 and the largest number that JSON can hold. */
  low: number;
  high: number;
  /** Live, the pairs of fresh workers. Stored, the runs of the side that has fewer. */
  samples: number;
  /** The smallest slow-down that this much data would have called a regression, as a fraction. */
  detectable?: number | undefined;
}

/** Something that could not be compared. A gate that has one never passes. */
export interface Problem extends Partial<Site> {
  /** `failed`: a subject threw, hung or gave a wrong answer. `missing`: there is nothing to compare. */
  kind: 'failed' | 'missing';
  subject?: string | undefined;
  message: string;
  stack?: string | undefined;
}

/** What a way of comparing finds. */
export interface Evidence {
  comparisons: GateComparison[];
  problems: Problem[];
  /** What the reader must know to weigh the verdict. */
  notes: string[];
  warnings: string[];
  seed?: number | undefined;
  system: System;
}

export interface GateResult extends Evidence {
  format: 1;
  verdict: GateVerdict;
  mode: 'live' | 'stored';
  /** The loss of throughput that is tolerated, as a fraction. */
  threshold: number;
  /** The chance that all the intervals together hold their true ratios. */
  confidence: number;
  seconds: number;
}
