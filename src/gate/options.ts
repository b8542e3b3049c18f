// What a gate can be asked, and which requests contradict themselves.
import { InputError } from '../base/errors.js';
import type { PlanOptions } from '../bench/plan.js';
import type { Progress } from '../bench/run.js';

export interface GateOptions extends Omit<PlanOptions, 'shard'> {
  /** Live: the subject to compare with. */
  base?: string | undefined;
  /** Live: the subject to judge. */
  head?: string | undefined;
  /** Live: compares the one adapter of `subjects` with itself at this commit. */
  baseRef?: string | undefined;
  /** A shell command that prepares the worktree of `baseRef`. */
  setup?: string | undefined;
  /** Stored: the result files to compare with. */
  baseline?: readonly string[] | undefined;
  /** Stored: the result files to judge. Without them, a fresh run is made. */
  current?: readonly string[] | undefined;
  /** Stored: compares ratios to this subject in place of absolute times. */
  reference?: string | undefined;
  /** Compares the counts of `profile` in place of times. */
  counts?: boolean | undefined;
  /** With `counts`: the size of a cache line. */
  lineSize?: number | undefined;
  /** The loss of throughput that is tolerated, as a fraction. Default: 0.05. */
  threshold?: number | undefined;
  /** How long a live gate may sample, in milliseconds. Default: 60 s. */
  time?: number | undefined;
  onProgress?: ((progress: Progress) => void) | undefined;
}

export const DEFAULT_THRESHOLD = 0.05;
export const DEFAULT_TIME_MS = 60_000;

export function checkOptions(options: GateOptions): void {
  const { base, head, baseRef, setup, baseline, current, reference, scenarios = [], subjects = [] } = options;
  const ways = [base ?? head, baseRef, baseline].filter((way) => way !== undefined).length;
  const faults: [boolean, string][] = [
    [ways > 1, 'give only one of --base with --head, --base-ref and --baseline'],
    [(base === undefined) !== (head === undefined), '--base and --head go together'],
    [
      base !== undefined && subjects.length > 0,
      '--base and --head name the subjects, so leave --subject out',
    ],
    [
      baseRef !== undefined && subjects.length !== 1,
      '--base-ref needs one --subject: the path of an adapter',
    ],
    [setup !== undefined && baseRef === undefined, '--setup needs --base-ref'],
    [current !== undefined && !baseline, '--current needs --baseline'],
    [reference !== undefined && !baseline, '--reference needs --baseline'],
    [options.lineSize !== undefined && !options.counts, '--line-size needs --counts'],
    [
      reference !== undefined && options.counts === true,
      'counts are the same on every machine, so leave --reference out',
    ],
    [
      ways === 0 && options.counts === true,
      '--counts needs two sides: --base S --head S, --base-ref REF --subject S, or --baseline FILE',
    ],
    [
      ways + scenarios.length === 0,
      'say what to compare: --base S --head S, --base-ref REF --subject S, --baseline FILE, or a scenario with floors',
    ],
  ];
  const fault = faults.find(([found]) => found);
  if (fault) throw new InputError(fault[1]);
}

/** The options that describe the work, less the gate's own. */
export function planOptionsOf(options: GateOptions): PlanOptions {
  const { base, head, baseRef, setup, baseline, current, reference, threshold, time, onProgress, ...rest } =
    options;
  const { counts, lineSize, ...work } = rest;
  return work;
}
