// What passes between the main thread and the workers of a check.
import type { Finding, Performed, Schedule, Switch } from '../../kinds/finding.js';
import type { KindName } from '../../kinds/index.js';
import type { Program } from '../../kinds/program.js';

/** The shared memory of a crew. */
export interface CheckMemory {
  turns: SharedArrayBuffer;
  record: SharedArrayBuffer;
  /** The scheduler's, or the start barrier's. */
  pace: SharedArrayBuffer;
}

/** One program, to be run many times. */
export interface Job {
  kind: KindName;
  program: Program;
  /** The most runs. */
  budget: number;
  /** Decides which schedules are drawn, where not all can be run. */
  seed: number;
  /** The bound of the systematic search. */
  preemptions: number;
  patience: number;
  /** Takes no shortcuts: every run has a `create` of its own, and a livelock gets far longer to end. */
  careful: boolean;
  /** Run only the schedule with these switches. */
  replay?: Switch[] | undefined;
  /** Record the steps of that schedule. */
  trace?: boolean;
}

/** Jobs to do in order. The first is always begun. */
export interface JobBatch {
  jobs: Job[];
  /** The most that any of them has. */
  threads: number;
  /** The most runs and milliseconds for all of them together. */
  runs: number;
  time: number;
}

export type Limits = Partial<Pick<JobBatch, 'runs' | 'time'>>;

/** What came of a job. */
export interface JobReport {
  runs: number;
  /** Calls that returned. */
  operations: number;
  /** Accesses during races to memory from `create`: each was a point where the threads could switch. */
  switchPoints: number;
  /** Whether every schedule within the bound was run. */
  exhausted: boolean;
  /** The longest spin that ended by itself, as one does that goes on to sleep. */
  longestSpin: number;
  /** The subject's `stats().counters`, added up over the runs. */
  counters: Record<string, number>;
  /** The last run of a batch, if it passed. */
  history?: Performed[] | undefined;
  finding?: Finding | undefined;
  /** Why the explorer cannot see all that the subject does. */
  blindSpot?: string | undefined;
}

export function emptyReport(): JobReport {
  return { runs: 0, operations: 0, switchPoints: 0, exhausted: false, longestSpin: 0, counters: {} };
}

export function addCounters(total: Record<string, number>, more: Record<string, number> = {}): void {
  for (const name of Object.keys(more)) total[name] = (total[name] ?? 0) + Number(more[name]);
}

export const DEFAULT_PREEMPTIONS = 2;
export const USUAL_PATIENCE = 12;

/** A job that runs a program once, with whatever `settings` change. */
export function jobFor(kind: KindName, program: Program, settings: Partial<Job> = {}): Job {
  const once = { budget: 1, seed: 0, careful: false };
  return { kind, program, ...once, preemptions: DEFAULT_PREEMPTIONS, patience: USUAL_PATIENCE, ...settings };
}

/** The settings that repeat a schedule. */
export function repeating({ switches, patience }: Schedule): Partial<Job> {
  return { replay: switches, patience, budget: 1 };
}
