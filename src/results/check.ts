// What `check` returns, and prints with --json.
import type { CreateContext } from '../subjects/contract/index.js';

export type Mode = 'explore' | 'stress';

/** What the subject's `create` is told. */
export type Setup = Omit<CreateContext, 'purpose' | 'options'>;

/** Each cause of a finding, and the verdict that it leads to. */
export const VERDICT_OF = {
  'not-linearizable': 'violation',
  'broken-promise': 'violation',
  corruption: 'violation',
  deadlock: 'deadlock',
  'lost-wake-up': 'deadlock',
  livelock: 'deadlock',
  exception: 'crash',
  exit: 'crash',
} as const;

export type Cause = keyof typeof VERDICT_OF;

/** One access to shared memory, or the start of a call. */
export interface Step {
  thread: number;
  call: number;
  /** `call`, `read`, `write`, or the name of a function of `Atomics`. */
  action: string;
  /** The view and the index, such as `Int32Array[3]`. */
  target?: string;
  /** The element before the access, and after it where that differs. */
  value?: string;
  written?: string;
  /** Source file and line, and the function there. */
  at?: string;
  in?: string;
  /** Where that function was called. */
  from?: string;
  /** The thread gave way before this access, and never made it. */
  unreached?: true;
}

export type CheckVerdict = 'pass' | 'violation' | 'deadlock' | 'crash' | 'unknown';

/** One call of a counterexample. Absence is `null`, and bytes are a list of numbers. */
export interface ReportedCall {
  /** Its number in the program, by which `culprit` and `steps` name it. */
  call: number;
  thread: number;
  op: string;
  args: unknown[];
  result: unknown;
  /** One call came before another if its `end` is less than the other's `start`. */
  start: number;
  /** `null` if it never returned. */
  end: number | null;
}

/** The smallest failing run that was found. Calls that never began are left out. */
export interface Counterexample {
  /** What `create` was told. */
  setup: Setup;
  /** Calls made one at a time before the race. */
  prefix: ReportedCall[];
  /** The racing calls of each thread. */
  threads: ReportedCall[][];
  /** Calls made one at a time after it. */
  readBack: ReportedCall[];
  culprit?: number | undefined;
  /** What the model would have let the culprit return. */
  allowed?: unknown[] | undefined;
  /** The interleaving, access by access. Only the explorer knows it. */
  steps?: Step[] | undefined;
  stack?: string | undefined;
}

/** The check of one subject in one mode. */
export interface SubjectCheck {
  subject: string;
  /** The built-in name or the path, as it was given. */
  source: string;
  mode: Mode;
  seed: number;
  verdict: CheckVerdict;
  cause?: Cause | undefined;
  /** What is wrong, or why the verdict is `unknown`. */
  message?: string | undefined;
  programs: number;
  /** Runs of those programs. */
  schedules: number;
  operations: number;
  seconds: number;
  /** In explore mode: the bound, and whether every schedule within it was run, for all programs and for how many. */
  preemptions?: number;
  exhausted?: boolean;
  programsExhausted?: number;
  /** In explore mode: the accesses at which threads could switch. */
  switchPoints?: number;
  /** The subject's `stats().counters`, added up over all runs. */
  counters: Record<string, number>;
  notes: string[];
  replay?: string | undefined;
  counterexample?: Counterexample | undefined;
}

export interface CheckResult {
  format: 1;
  seed: number;
  system: { node: string; cpu: string; cores: number };
  shard?: { index: number; count: number } | undefined;
  checks: SubjectCheck[];
  /** Checks that do not apply, and were not asked for by name. */
  skipped: { subject: string; mode: Mode; reason: string }[];
  interrupted?: true;
}
