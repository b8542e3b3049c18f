// What `check` returns, and prints with --json.
import type { Conclusion } from './campaign.js';
import type { Target } from './crew/crew.js';
import type { Mode } from './crew/job.js';
import { type Cause, type Finding, type Performed, type Step, VERDICT_OF } from './finding.js';
import { toJsonValue } from './history/write.js';
import type { Setup } from './program.js';
import { encodeReplay } from './replay.js';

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

function plain<T>(value: T): T {
  return JSON.parse(JSON.stringify(value, toJsonValue));
}

function counterexampleOf({ program, history, culprit, allowed, steps, stack }: Finding): Counterexample {
  const { setup, prefix, race } = program;
  const reported = ({ call, process, op, args, result, start, end }: Performed): ReportedCall =>
    plain({ call, thread: process, op, args: [...args], result, start, end: end === Infinity ? null : end });
  const numbered = (from: number, to: number) =>
    history.filter(({ call }) => call >= from && call < to).map(reported);
  const racing = numbered(prefix.length, prefix.length + race.length);
  const shown = (call: number): boolean =>
    call >= prefix.length ? call < prefix.length + race.length || call === culprit : call === culprit;
  return {
    setup,
    prefix: numbered(0, prefix.length),
    threads: Array.from({ length: setup.threads }, (_, thread) =>
      racing.filter((call) => call.thread === thread),
    ),
    readBack: numbered(prefix.length + race.length, Infinity),
    culprit,
    allowed: allowed && plain(allowed),
    steps: steps?.filter(({ call }) => shown(call)),
    stack: stack || undefined,
  };
}

export function checkOf(
  { ref, info, mode }: Target,
  { kind, tally, notes, finding, doubt }: Conclusion,
  { seed, preemptions, seconds }: { seed: number; preemptions: number; seconds: number },
): SubjectCheck {
  const { programs, programsExhausted, schedules, operations, switchPoints, counters } = tally;
  const exhausted = programs > 0 && programsExhausted === programs;
  const check: SubjectCheck = {
    subject: info.name,
    source: ref.written,
    mode,
    seed,
    verdict: doubt ? 'unknown' : 'pass',
    message: doubt,
    programs,
    schedules,
    operations,
    seconds: Math.round(seconds * 1000) / 1000,
    ...(mode === 'explore' && { preemptions, exhausted, programsExhausted, switchPoints }),
    counters,
    notes,
  };
  if (!finding) return check;
  const { cause, message, program, schedule } = finding;
  const replay = encodeReplay({
    subject: ref.written,
    kinds: [info.kind, kind],
    mode,
    seed,
    program,
    schedule,
  });
  return {
    ...check,
    verdict: VERDICT_OF[cause],
    cause,
    message,
    replay,
    counterexample: counterexampleOf(finding),
  };
}
